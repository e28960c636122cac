import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { allowedValues, SETTINGS } from '../src/index';
import { VARIABLE_PREFIXES } from '../src/settings/table';

const page = readFileSync(join(import.meta.dirname, '../../../docs/settings.md'), 'utf8');

test('the settings page has a row for each setting, as the table gives it', () => {
  const rows = SETTINGS.map((setting) => {
    const fallback = setting.default === '' ? 'none' : `\`${setting.default}\``;
    const alias = setting.alias ? ` Also spelt \`${setting.alias}\`.` : '';
    return `| \`${setting.key}\` | ${allowedValues(setting)} | ${fallback} | ${setting.description}${alias} |`;
  });
  expect(page.match(/^\| `[a-z_]+` \|.*$/gm)).toEqual(rows);
});

test('the settings page gives the variables in their order of strength', () => {
  expect(page.match(/(?<=`)\w+(?=<KEY>`)/g)).toEqual(VARIABLE_PREFIXES);
});
