import { readFileSync } from 'node:fs';
import { readCapture } from '@cdl/capture';
import { expect, test } from 'vitest';
import { standin } from './standin';

const QUICK = { CDL_WATCHDOG_TIMEOUT_MS: '200' };

test('an idle program is left alone', async () => {
  expect((await standin(['idle'], QUICK)).captures()).toEqual([]);
});

test("with watchdog_on_idle it gets a capture, as under LunarG's layer", async () => {
  const { captures } = await standin(['await-crash'], { ...QUICK, CDL_WATCHDOG_ON_IDLE: 'true' });
  expect(captures()).toHaveLength(1);
  expect(readCapture(readFileSync(captures()[0])).value.trigger.kind).toBe('idle-watchdog');
});

test.each([
  ['trigger_watchdog_timeout is false', { ...QUICK, CDL_TRIGGER_WATCHDOG_TIMEOUT: 'false' }],
  ['the timeout is 0', { CDL_WATCHDOG_TIMEOUT_MS: '0' }],
])('a stall gives no capture when %s', async (_, env) => {
  expect((await standin(['stall'], env)).captures()).toEqual([]);
});
