import { writeFile } from 'node:fs/promises';
import type { Options } from 'tsup';
import { library } from '../../tsup.base';
import { makeSchema } from './scripts/schema';

export default {
  ...library,
  onSuccess: () =>
    writeFile('dist/schema.json', `${JSON.stringify(makeSchema({ strict: false }), null, 2)}\n`),
} satisfies Options;
