import { join } from 'node:path';
import { buildNative, runOk } from '../../../test/support/index';
import { writeWhole } from '../src/folders';
import { settingsHeader } from '../src/settings-header';

const project = join(import.meta.dirname, 'native');

/** Runs test/native/harness.cpp in `home`, which is also its home folder. */
export async function harness(home, args, env = {}) {
  writeWhole(join(project, 'build/settings_table.h'), settingsHeader());
  const program = join(await buildNative(project), 'harness');
  return runOk(program, args, { cwd: home, env: { HOME: home, XDG_DATA_HOME: undefined, ...env } });
}
