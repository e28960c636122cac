import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { layerEnvironment } from '@cdl/layer-native';
import { parse } from 'yaml';
import {
  buildNative,
  cdlScript,
  driverEnv,
  findFiles,
  layerLibrary,
  newLoaderEnv,
  runOk,
  sandbox,
  withLayer,
} from '../support/index';

export const CRASH_MESSAGE = 'Device error encountered and log being recorded';
export const OURS = 'VK_LAYER_CDL_crash_diagnostic';
export const LUNARG = 'VK_LAYER_LUNARG_crash_diagnostic';

export const loaders = [
  ["the system's loader", () => ({})],
  ['the 1.4 loader', newLoaderEnv],
];

const built = () => buildNative('test/standin/program');

export const program = async () => join(await built(), 'standin');

/** The layer that the `lose` steps need, above whatever `below` enables. */
export async function losingLayer(below = {}) {
  return withLayer(
    { name: 'VK_LAYER_TEST_losing', library: join(await built(), 'liblosing_layer.so') },
    below,
  );
}

/** A home folder and lavapipe, with no layer. */
export function machine(env = {}) {
  const box = sandbox();
  return { ...box, env: { ...box.env, ...driverEnv('lavapipe'), ...env } };
}

export function eventsOf(stdout) {
  return stdout
    .split('\n')
    .filter((line) => line.startsWith('{"event"'))
    .map((line) => JSON.parse(line));
}

/** Runs program/standin.cpp in the home folder of `box`, with just the given environment added. */
export async function runBare(box, args, env = {}) {
  const result = await runOk(await program(), args, { cwd: box.home, env: { ...box.env, ...env } });
  const events = eventsOf(result.stdout);
  const heardBy = (name) => events.filter((event) => event.to === name);
  return { ...box, ...result, events, heardBy };
}

/** Runs it with the layer and its converter enabled through the environment, and the losing layer below. */
export async function standin(args, env = {}, box = machine()) {
  const below = { ...box.env, ...(await losingLayer(env)) };
  const enabled = layerEnvironment({
    library: layerLibrary,
    converter: cdlScript,
    env: below,
  })._unsafeUnwrap();
  return runBare(box, args, { ...below, ...enabled });
}

export function crashFolders(output) {
  const names = readdirSync(output).filter((name) => /^\d{4}-\d\d-\d\d-\d{6}$/.test(name));
  return names.sort().map((name) => join(output, name));
}

/** The only cdl_dump.yaml under `output`, as any YAML parser reads it. */
export function onlyDump(output) {
  const files = findFiles(output, 'cdl_dump.yaml');
  if (files.length !== 1) throw new Error(`Expected one dump under ${output}, and found ${files.length}`);
  return parse(readFileSync(files[0], 'utf8'));
}
