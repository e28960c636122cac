import { fileURLToPath } from 'node:url';
import { createGenerator, type Schema } from 'ts-json-schema-generator';

const at = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/**
 * The JSON Schema of `DiagnosisJson`. The published one allows unknown members, since later versions add some;
 * tests use the `strict` one, which does not.
 */
export function makeSchema({ strict }: { readonly strict: boolean }): Schema {
  return createGenerator({
    path: at('../src/json/format.ts'),
    tsconfig: at('../../../tsconfig.json'),
    type: 'DiagnosisJson',
    additionalProperties: !strict,
    skipTypeCheck: true,
  }).createSchema('DiagnosisJson');
}
