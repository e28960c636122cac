// Runs the example programs under cdl, and reads what that leaves behind.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DiagnosisJson } from '@cdl/analyze';
import { readCapture } from '@cdl/capture';
import type { Crash } from '@cdl/core';
import { expect, onTestFinished } from 'vitest';
import {
  cdl,
  cdlScript,
  type DriverName,
  driverEnv,
  type Env,
  exampleProgram,
  type Finished,
  type Running,
  runOk,
  type Sandbox,
  sandbox,
  start,
} from '../support';

/** A program of examples/programs with its arguments: `'hang draw'`, or a list if they hold spaces. */
export type Example = string | readonly string[];

export async function commandOf(example: Example): Promise<[string, ...string[]]> {
  const [name = '', ...args] = typeof example === 'string' ? example.split(' ') : example;
  return [await exampleProgram(name), ...args];
}

/** A sandbox whose environment also selects the driver. */
export function machine(driver: DriverName, env: Env = {}): Sandbox {
  const box = sandbox();
  // With one thread, a hung driver leaves a core for everything else. SwiftShader reads its working folder.
  writeFileSync(join(box.home, 'SwiftShader.ini'), '[Processor]\nThreadCount=1\n');
  return { ...box, env: { ...box.env, ...driverEnv(driver), LP_NUM_THREADS: '1', ...env } };
}

/** Starts a process that ends with the test at the latest. */
export function launch(box: Sandbox, [command, ...args]: readonly string[], env: Env = {}): Running {
  const running = start(command ?? '', args, { env: { ...box.env, ...env }, cwd: box.home });
  onTestFinished(async () => void (await running.kill().catch(() => {})));
  return running;
}

export function underCdl(command: readonly string[], flags: readonly string[] = []): string[] {
  return [process.execPath, cdlScript, 'run', ...flags, '--', ...command];
}

export async function dump(args: readonly string[], env?: Env): Promise<string> {
  return (await runOk(process.execPath, [cdlScript, 'dump', ...args], { env })).stdout;
}

export async function diagnosis(...args: string[]): Promise<DiagnosisJson> {
  return JSON.parse(await dump([...args, '--format', 'json']));
}

export function crashIn(capture: string): Crash {
  return readCapture(readFileSync(capture))._unsafeUnwrap({ withStackTrace: true });
}

export interface Attempt {
  readonly box: Sandbox;
}

function caughtCompiling({ box }: Attempt): boolean {
  const queues = box
    .captures()
    .slice(0, 1)
    .flatMap((capture) => crashIn(capture).devices.flatMap((device) => device.queues));
  return queues.some(
    ({ submissions }) =>
      submissions[0]?.batches[0]?.executions[0]?.recording.commandBuffer.name === 'warm-up',
  );
}

/**
 * Tries a short watchdog, to be quick. A software driver compiles a shader inside the first submission that uses
 * it, which the examples name "warm-up". On a busy machine that alone can outlast the short watchdog, which is then
 * right to fire; only in that case is the attempt repeated with a long one.
 */
export async function withWatchdog<T extends Attempt>(attempt: (ms: number) => Promise<T>): Promise<T> {
  const quick = await attempt(700);
  return caughtCompiling(quick) ? attempt(5000) : quick;
}

export interface Failure extends Finished, Attempt {
  readonly capture: string;
  readonly json: DiagnosisJson;
}

export interface Options {
  readonly flags?: readonly string[];
  readonly env?: Env;
}

async function runToEnd(
  driver: DriverName,
  example: Example,
  { flags, env }: Options,
): Promise<Finished & Attempt> {
  const box = machine(driver, env);
  const command = await commandOf(example);
  return {
    box,
    ...(await cdl(['run', ...(flags ?? []), '--', ...command], { env: box.env, cwd: box.home })),
  };
}

/** Checks that a run left one capture and no journal, and diagnoses it. */
export async function failureOf(run: Finished & Attempt): Promise<Failure> {
  const [capture = '', ...others] = run.box.captures();
  expect(capture, run.stderr).toMatch(/\/\d{4}-\d\d-\d\d-\d{6}\/capture\.cdl$/);
  expect(others).toEqual([]);
  expect(run.box.journals()).toEqual([]);
  return { ...run, capture, json: await diagnosis(capture) };
}

/** Runs an example that hangs, until `--kill-on-hang` ends it. */
export async function hang(driver: DriverName, example: Example, options: Options = {}): Promise<Failure> {
  const run = await withWatchdog((ms) => {
    const flags = ['--kill-on-hang', '--watchdog', String(ms), ...(options.flags ?? [])];
    return runToEnd(driver, example, { ...options, flags });
  });
  expect(run.status, run.stderr).toBe(124);
  return failureOf(run);
}

/** Runs an example that dies. */
export async function die(driver: DriverName, example: Example, options: Options = {}): Promise<Failure> {
  return failureOf(await runToEnd(driver, example, options));
}

/** Runs an example that must end well and leave nothing behind. */
export async function survive(
  driver: DriverName,
  example: Example,
  options: Options = {},
): Promise<Finished> {
  const run = await runToEnd(driver, example, options);
  expect(run.status, run.stderr).toBe(0);
  expect([...run.box.captures(), ...run.box.journals()]).toEqual([]);
  return run;
}

/** Standard error without what the examples and lavapipe always print. */
export function complaints(stderr: string): string[] {
  return stderr.split('\n').filter((line) => line !== '' && !/^(Running on |WARNING: lavapipe)/.test(line));
}

/** The dispatch that `Blur::dispatchEndless` records. */
export const endlessDispatch = {
  name: 'vkCmdDispatch',
  parameters: { groupCountX: 4242, groupCountY: 1024, groupCountZ: 1 },
  pipeline: { name: 'blur' },
};

/** That dispatch in `crash abort`, `crash give-up` and `crash await-kill`. */
export const physics = { ...endlessDispatch, id: 9, labels: ['physics'] };

/** The `vkCmdWaitEvents` of `deadlock event`. */
export const stuckWait = {
  name: 'vkCmdWaitEvents',
  id: 9,
  labels: ['streaming'],
  parameters: { pEvents: [{ name: 'textures streamed' }] },
};
