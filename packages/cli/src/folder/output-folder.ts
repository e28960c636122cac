import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { settingInEnvironment } from '@cdl/layer-native';

/** An output folder as the layer reads it: empty means `~/cdl`, and `~` is the home folder. */
export function outputFolder(setting = settingInEnvironment('output_path', process.env)): string {
  const path = setting || '~/cdl';
  return /^~(\/|$)/.test(path) ? join(homedir(), path.slice(1)) : resolve(path);
}
