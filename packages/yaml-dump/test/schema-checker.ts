import { fileURLToPath } from 'node:url';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { makeJsonSchema } from '../scripts/json-schema';

/** Gives a function that lists how a dump departs from the published schema. */
export function schemaChecker() {
  const schema = makeJsonSchema(fileURLToPath(new URL('..', import.meta.url)));
  const validate = new Ajv({ allowUnionTypes: true }).compile(schema);
  return (text: string) => (validate(parse(text, { logLevel: 'error' })) ? [] : validate.errors);
}
