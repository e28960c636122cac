import { FALSE_WORDS, SETTINGS, type Setting, TRUE_WORDS, VARIABLE_PREFIXES } from './settings/table';
import { allowedValues } from './settings/values';

const TYPES: Record<Setting['type'], string> = {
  bool: 'kBool',
  integer: 'kInteger',
  enum: 'kEnum',
  flags: 'kFlags',
  pairs: 'kPairs',
  folder: 'kText',
  string: 'kText',
};

/** The settings table as C++, for native/settings. The table is ASCII, so JSON strings are C++ strings. */
export function settingsHeader(): string {
  const quote = (text: string): string => JSON.stringify(text);
  const list = (name: string, words: readonly string[]): string =>
    `inline constexpr const char* ${name}[] = {${words.map(quote).join(', ')}};`;
  const row = (setting: Setting): string => {
    const values = 'values' in setting ? setting.values.join(',') : '';
    const range = setting.type === 'integer' ? `${setting.min}u, ${setting.max}u` : '0, 0';
    const texts = [setting.default, values, allowedValues(setting)].map(quote).join(', ');
    return `    {${quote(setting.key)}, ${quote(setting.alias ?? '')}, Type::${TYPES[setting.type]}, ${texts}, ${range}},`;
  };
  const identifier = (setting: Setting): string =>
    `k_${setting.key}`.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase());

  return [
    '// Generated from src/settings/table.ts.',
    '#pragma once',
    '',
    '#include "settings/definition.h"',
    '',
    'namespace cdl::settings {',
    '',
    `enum Key { ${SETTINGS.map(identifier).join(', ')}, kKeyCount };`,
    '',
    'inline constexpr Definition kDefinitions[kKeyCount] = {',
    ...SETTINGS.map(row),
    '};',
    '',
    list('kVariablePrefixes', VARIABLE_PREFIXES),
    list('kTrueWords', TRUE_WORDS),
    list('kFalseWords', FALSE_WORDS),
    '',
    '}  // namespace cdl::settings',
    '',
  ].join('\n');
}
