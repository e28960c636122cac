import { expect } from 'vitest';
import { cdl, cdlScript, driverEnv, type RunOptions, run, sandbox } from '../../../test/support';

export * from '../../../test/support';
export * from './dumps';

const quote = (word: string) => `'${word.replaceAll("'", `'\\''`)}'`;

/** Runs a bash script in which `cdl` is the built command and `$1`, `$2`… are `args`. */
export function shell(script: string, args: string[] = [], options?: RunOptions) {
  const define = `cdl() { ${quote(process.execPath)} ${quote(cdlScript)} "$@"; }`;
  return run('bash', ['-o', 'pipefail', '-c', `${define}\n${script}`, 'bash', ...args], options);
}

/** The arguments of script(1) that run cdl with a terminal as all its streams. */
export function terminalArguments(args: string[]) {
  return ['-qec', `exec ${[process.execPath, cdlScript, ...args].map(quote).join(' ')}`, '/dev/null'];
}

export function onTerminal(args: string[], env = {}) {
  return run('script', terminalArguments(args), { env: { TERM: 'xterm', SHELL: '/bin/sh', ...env } });
}

export async function dumpJson(args: string[], options?: RunOptions) {
  const { status, stdout, stderr } = await cdl(['dump', '--format', 'json', ...args], options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** A sandbox in which Vulkan programs run on lavapipe, with one thread to keep hangs cheap. */
export function vulkanSandbox(env = {}) {
  const box = sandbox();
  return { ...box, env: { ...box.env, ...driverEnv('lavapipe'), LP_NUM_THREADS: '1', ...env } };
}

/** The lines that cdl itself wrote. */
export const ownLines = (stderr: string) => stderr.split('\n').filter((line) => line.startsWith('cdl: '));
