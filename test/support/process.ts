import { type ChildProcess, spawn } from 'node:child_process';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { cdlScript } from './paths';

export type Env = Readonly<Record<string, string | undefined>>;

export interface RunOptions {
  /** Added to this process's environment, from which every Vulkan and cdl setting is first removed. */
  readonly env?: Env;
  readonly cwd?: string;
  /** Written to standard input, which is then closed. Without it, `run` closes it and `start` leaves it open. */
  readonly input?: string | Uint8Array;
  /** After this long the process and its children are killed, and the run fails. 90 s by default. */
  readonly timeoutMs?: number;
}

export interface Finished {
  /** The exit code, or 128 plus the signal's number. */
  readonly status: number;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface Running {
  readonly pid: number;
  readonly finished: Promise<Finished>;
  /** Resolves once standard output or standard error matches; fails if the process ends first. */
  waitFor(pattern: RegExp): Promise<RegExpMatchArray>;
  write(text: string): void;
  /** Kills the process and its children. */
  kill(): Promise<Finished>;
}

const running = new Set<ChildProcess>();
const inheritedSettings = new Set(['CDL_LAYER_LIBRARY', 'CDL_VULKAN_REGISTRY']);

function environment(extra: Env = {}): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(
    ([key]) => inheritedSettings.has(key) || !/^(VK_|CDL_|NO_COLOR$|FORCE_COLOR$)/.test(key),
  );
  return { ...Object.fromEntries(inherited), ...extra };
}

function killGroup(child: ChildProcess): void {
  try {
    if (child.pid !== undefined) process.kill(-child.pid, 'SIGKILL');
  } catch {
    // The group has already gone.
  }
}

/** Starts a program in a process group of its own, so that nothing it starts can outlive the test. */
export function start(command: string, args: readonly string[] = [], options: RunOptions = {}): Running {
  const child = spawn(command, args, { env: environment(options.env), cwd: options.cwd, detached: true });
  running.add(child);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => {
      output[stream] += text;
    });
  }
  child.stdin.on('error', () => {});
  if (options.input !== undefined) child.stdin.end(options.input);
  const failure = (what: string) =>
    new Error(
      `${[command, ...args].join(' ')} ${what}\n${output.stdout.slice(-4000)}\n${output.stderr.slice(-4000)}`,
    );

  const finished = new Promise<Finished>((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(failure('timed out'));
      killGroup(child);
    }, options.timeoutMs ?? 90_000);
    child.on('error', reject);
    child.on('close', (code, signal) => {
      clearTimeout(timer);
      killGroup(child);
      running.delete(child);
      resolve({ status: signal ? 128 + constants.signals[signal] : (code ?? 1), signal, ...output });
    });
  });
  // Whoever awaits the result sees the failure; a process that nobody awaits must not end the test run.
  finished.catch(() => {});

  return {
    pid: child.pid ?? Number.NaN,
    finished,
    async waitFor(pattern) {
      for (;;) {
        const match = output.stdout.match(pattern) ?? output.stderr.match(pattern);
        if (match) return match;
        if (!running.has(child)) throw failure(`ended without printing ${pattern}`);
        await sleep(10);
      }
    },
    write: (text) => void child.stdin.write(text),
    kill() {
      if (running.has(child)) killGroup(child);
      return finished;
    },
  };
}

export function run(
  command: string,
  args: readonly string[] = [],
  options: RunOptions = {},
): Promise<Finished> {
  return start(command, args, { input: '', ...options }).finished;
}

/** Like `run`, but fails with the program's output unless it exits with 0. */
export async function runOk(
  command: string,
  args: readonly string[] = [],
  options?: RunOptions,
): Promise<Finished> {
  const result = await run(command, args, options);
  if (result.status === 0) return result;
  throw new Error(
    `${[command, ...args].join(' ')} exited with ${result.status}\n${result.stdout}\n${result.stderr}`,
  );
}

/** Runs the built command line. */
export function cdl(args: readonly string[], options?: RunOptions): Promise<Finished> {
  return run(process.execPath, [cdlScript, ...args], options);
}

export function startCdl(args: readonly string[], options?: RunOptions): Running {
  return start(process.execPath, [cdlScript, ...args], options);
}

/** Polls until `probe` gives something truthy. */
export async function eventually<T>(
  what: string,
  probe: () => T | Promise<T>,
  timeoutMs = 60_000,
): Promise<NonNullable<T>> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const value = await probe();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${what}`);
    await sleep(25);
  }
}

export function killProcesses(): void {
  for (const child of running) killGroup(child);
}

process.once('exit', killProcesses);
