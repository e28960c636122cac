import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { driverEnv, eventually, exampleProgram, realDrivers, run, runOk, start, validation } from '.';

test.each([
  ['lavapipe', /llvmpipe/],
  ['swiftshader', /SwiftShader/],
  ['null', /Mock/],
] as const)('the environment of %s selects that driver', async (driver, name) => {
  const { stderr } = await runOk(await exampleProgram('healthy'), [], { env: driverEnv(driver) });
  expect(stderr).toMatch(name);
});

test.each(realDrivers)('synchronization validation catches a missing barrier on %s', async (driver) => {
  const checker = validation();
  const env = { ...driverEnv(driver), ...checker.env };
  await runOk(await exampleProgram('healthy'), ['--forget-barrier'], { env });
  expect(checker.ids()).toEqual(['SYNC-HAZARD-WRITE-AFTER-WRITE']);
});

test('a validation layer that never ran does not pass for a silent one', () => {
  expect(() => validation().messages()).toThrow('did not run');
});

test('a run that overstays fails', async () => {
  await expect(run('sleep', ['60'], { timeoutMs: 50 })).rejects.toThrow('timed out');
});

test('killing a process kills what it started', async () => {
  const shell = start('sh', ['-c', 'sleep 60 & echo "child $!."; wait']);
  const [, pid] = await shell.waitFor(/child (\d+)\./);
  expect((await shell.kill()).signal).toBe('SIGKILL');
  await eventually('the child to end', () => !existsSync(`/proc/${pid}/fd/0`));
});
