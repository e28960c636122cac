import { join } from 'node:path';
import { createGenerator } from 'ts-json-schema-generator';

/** The JSON Schema of `cdl_dump.yaml`, from the types in `src/schema.ts` under that package folder. */
export function makeJsonSchema(packageFolder: string): object {
  const path = join(packageFolder, 'src/schema.ts');
  return createGenerator({ path, type: 'Dump', skipTypeCheck: true }).createSchema('Dump');
}
