import { mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { repoRoot } from './paths';
import { runOk } from './process';

export interface NativeOptions {
  /** Relative to the project; `build` by default. Git ignores `build` and `build-*`. */
  readonly buildDir?: string;
  /** CMake variables. They take effect when the build folder is first made. */
  readonly defines?: Readonly<Record<string, string>>;
  readonly targets?: readonly string[];
}

const configureOnce = 'test -e "$0/configured" || { cmake -B "$0" "$@" && touch "$0/configured"; }';
const builds = new Map<string, Promise<string>>();

async function build(source: string, options: NativeOptions): Promise<string> {
  const folder = resolve(source, options.buildDir ?? 'build');
  mkdirSync(folder, { recursive: true });
  const locked = (...command: string[]) =>
    runOk('flock', [join(folder, 'lock'), ...command], { timeoutMs: 600_000 });
  const defines = Object.entries(options.defines ?? {}).map(([key, value]) => `-D${key}=${value}`);
  await locked('sh', '-c', configureOnce, folder, '-S', source, ...defines);
  const targets = options.targets ? ['--target', ...options.targets] : [];
  await locked('cmake', '--build', folder, '--parallel', String(availableParallelism()), ...targets);
  return folder;
}

/**
 * Brings a CMake project (absolute, or relative to the repository) up to date and returns its build folder.
 * Test files in other processes wait on a lock, and then find nothing left to do.
 */
export function buildNative(project: string, options: NativeOptions = {}): Promise<string> {
  const key = JSON.stringify([project, options]);
  const started = builds.get(key) ?? build(resolve(repoRoot, project), options);
  builds.set(key, started);
  return started;
}

/** The path of a program of `examples/programs`, built if need be. */
export async function exampleProgram(name: string): Promise<string> {
  return join(await buildNative('examples/programs', { defines: { CDL_WERROR: 'ON' } }), name);
}
