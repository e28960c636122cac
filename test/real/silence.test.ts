import { describe, expect, test } from 'vitest';
import { layerName, ownOutput, realDrivers, runOk, validation, validationLayerName } from '../support';
import { commandOf, complaints, hang, launch, machine, survive, underCdl, withWatchdog } from './harness';

describe.each(realDrivers)('on %s', (driver) => {
  test.each(['idle', 'slow', 'patient'])(
    'a program that is %s for three watchdog periods leaves nothing',
    async (scenario) => {
      const run = await withWatchdog(async (ms) => {
        const box = machine(driver);
        const command = await commandOf(`healthy ${scenario} --ms ${3 * ms}`);
        return { box, ...(await launch(box, underCdl(command, ['--watchdog', String(ms)])).finished) };
      });
      expect(complaints(run.stderr)).toEqual([]);
      expect(run.status).toBe(0);
      expect([...run.box.captures(), ...run.box.journals()]).toEqual([]);
    },
  );

  test.each([
    ['default settings', []],
    ['precise mode', ['--precise']],
    [
      'a barrier and a marker for every command',
      ['--set', 'instrument_all_commands=true', '--set', 'sync_after_commands=true'],
    ],
  ])('validation below the layer says nothing, and results are the same, with %s', async (_, flags) => {
    const [program, ...args] = await commandOf('healthy varied');
    const bare = await runOk(program, args, { env: machine(driver).env });
    const checker = validation();
    const { stdout, stderr } = await survive(driver, 'healthy varied', { flags, env: checker.env });
    expect(checker.messages()).toEqual([]);
    expect(ownOutput(stdout)).toBe(bare.stdout);
    expect(complaints(stderr)).toEqual([]);
  });

  test('control: that validation layer lies below ours, and catches a missing barrier there', async () => {
    const checker = validation();
    const env = { ...checker.env, VK_LOADER_DEBUG: 'layer' };
    const { stderr } = await survive(driver, 'healthy quick --forget-barrier', { env });
    const fromApplicationToDriver = stderr.slice(stderr.lastIndexOf('vkCreateDevice layer callstack'));
    expect(fromApplicationToDriver.match(/VK_LAYER_\w+$/gm)).toEqual([layerName, validationLayerName]);
    expect(checker.ids()).toEqual(['SYNC-HAZARD-WRITE-AFTER-WRITE']);
  });

  test('the watchdog and saving a capture give validation nothing to say', async () => {
    const checker = validation();
    await hang(driver, 'deadlock behind-work', { env: checker.env });
    expect(checker.messages()).toEqual([]);
  });
});

describe('validation messages go where they would without the layer', () => {
  const careless = 'healthy quick --forget-barrier';

  test('to a log file, and then not into standard output', async () => {
    const checker = validation();
    const { stdout } = await survive('lavapipe', careless, { env: checker.env });
    expect(checker.ids()).toEqual(['SYNC-HAZARD-WRITE-AFTER-WRITE']);
    expect(ownOutput(stdout)).toMatch(/^result \w+\n$/);
  });

  test('by default to the terminal, once', async () => {
    const defaults = {
      VK_KHRONOS_VALIDATION_DEBUG_ACTION: undefined,
      VK_KHRONOS_VALIDATION_LOG_FILENAME: undefined,
    };
    const { stdout, stderr } = await survive('lavapipe', careless, {
      env: { ...validation().env, ...defaults },
    });
    expect((stdout + stderr).match(/SYNC-HAZARD-WRITE-AFTER-WRITE/g)).toHaveLength(1);
  });
});

test('control: with watchdog_on_idle, the idle program does leave a capture', async () => {
  const { json } = await hang('lavapipe', 'healthy idle --ms 60000', {
    flags: ['--set', 'watchdog_on_idle=true'],
  });
  expect(json.verdict.kind).toBe('idle');
  expect(json.context.trigger.kind).toBe('idle-watchdog');
  expect(json.suspects).toEqual([]);
});
