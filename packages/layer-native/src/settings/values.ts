import { err, ok, type Result } from 'neverthrow';
import type { LayerError } from '../errors';
import type { Environment } from '../names';
import { FALSE_WORDS, SETTINGS, type Setting, TRUE_WORDS, VARIABLE_PREFIXES } from './table';

/** The values that a setting takes, in words. */
export function allowedValues(setting: Setting): string {
  switch (setting.type) {
    case 'bool':
      return 'true, false';
    case 'enum':
      return setting.values.join(', ');
    case 'flags':
      return `a list of ${setting.values.join(', ')}`;
    case 'integer':
      return `a whole number from ${setting.min} to ${setting.max}`;
    case 'pairs':
      return 'key=value pairs separated by commas';
    case 'folder':
      return 'a folder';
    case 'string':
      return 'text';
  }
}

/** The setting with this key, provided that the layer would accept the value. */
export function checkSetting(key: string, value: string): Result<Setting, LayerError> {
  const setting = findSetting(key);
  if (!setting) {
    const keys = SETTINGS.map((known) => known.key).join(', ');
    return err({
      kind: 'bad-setting',
      message: `There is no setting ${JSON.stringify(key)}. The settings are: ${keys}.`,
    });
  }
  if (accepts(setting, value)) return ok(setting);
  return err({
    kind: 'bad-setting',
    message:
      `Bad value ${JSON.stringify(value)} for ${setting.key}. ` +
      `Allowed: ${allowedValues(setting)}. The default is ${JSON.stringify(setting.default)}.`,
  });
}

/** The text that the environment gives a setting under any of its names, or undefined if it gives none. */
export function settingInEnvironment(key: string, env: Environment): string | undefined {
  const setting = findSetting(key);
  const variable = setting && variablesOf(setting).find((name) => env[name] !== undefined);
  return variable === undefined ? undefined : env[variable];
}

/** The variable through which a new value beats whatever `env` already holds. */
export function winningVariable(setting: Setting, env: Environment): string {
  return variablesOf(setting).find((name) => env[name] !== undefined) ?? `CDL_${setting.key.toUpperCase()}`;
}

function findSetting(key: string): Setting | undefined {
  return SETTINGS.find((setting) => setting.key === key || setting.alias === key);
}

function variablesOf(setting: Setting): string[] {
  const keys = setting.alias ? [setting.key, setting.alias] : [setting.key];
  return VARIABLE_PREFIXES.flatMap((prefix) => keys.map((key) => prefix + key.toUpperCase()));
}

function accepts(setting: Setting, value: string): boolean {
  const word = value.trim().toLowerCase();
  if (word === '') return true;
  switch (setting.type) {
    case 'bool':
      return TRUE_WORDS.includes(word) || FALSE_WORDS.includes(word);
    case 'enum':
      return setting.values.includes(word);
    case 'flags':
      return (
        /[^,\s]/.test(word) &&
        word.split(/[, \t]+/).every((flag) => flag === '' || setting.values.includes(flag))
      );
    case 'integer':
      return /^(\d+|0x[\da-f]+)$/.test(word) && Number(word) >= setting.min && Number(word) <= setting.max;
    case 'pairs':
      return word.split(',').every((pair) => pair.trim() === '' || pair.trim().indexOf('=') > 0);
    case 'folder':
    case 'string':
      return true;
  }
}
