import { describe, expect, test } from 'vitest';
import { diagnose } from '../src/index';
import {
  crash,
  crashOf,
  crashOn,
  device,
  fault,
  hostWait,
  hungDispatch,
  lost,
  named,
  object,
  pipeline,
  queue,
  submission,
  timeline,
} from './support';

const request = { trigger: { kind: 'request' } };
const kindOf = (input) => diagnose(input).verdict.kind;
const busy = (name, more) => device([queue([submission([hungDispatch(pipeline(name))])])], more);
const pipelines = (input) => diagnose(input).suspects.map((suspect) => suspect.pipeline.name);

describe('a live process', () => {
  test('is idle, running or hung by how long nothing advanced', () => {
    expect(kindOf(crash([device([queue([])])], request))).toBe('idle');
    expect(kindOf(crash([], request))).toBe('idle');
    expect(kindOf(crashOn([hungDispatch()], { stalledMs: 40 }, request))).toBe('running');
    expect(kindOf(crashOn([hungDispatch()], { stalledMs: 6000 }, request))).toBe('hang');
  });

  test('is hung sooner under a shorter watchdog', () => {
    const instance = {
      object: object('VkInstance'),
      extensions: [],
      layers: [],
      settings: { watchdog_timeout_ms: '500' },
    };
    expect(kindOf(crashOn([hungDispatch()], { stalledMs: 600, instance }, request))).toBe('hang');
  });

  test('is deadlocked only once a thread has waited long', () => {
    const waiting = (ms) => {
      const hostWaits = [
        hostWait({ since: { ms, frame: 0 }, semaphores: [timeline(object('VkSemaphore'), 2n)] }),
      ];
      return crash([device([queue([])], { hostWaits })], { ...request, elapsedMs: 10_000 });
    };
    expect(kindOf(waiting(9900))).toBe('running');
    expect(kindOf(waiting(1000))).toBe('semaphore-deadlock');
  });
});

test('a death with work outstanding is a process crash with suspects', () => {
  const result = diagnose(
    crashOf([hungDispatch()], { trigger: { kind: 'process-death', signal: 'SIGSEGV' } }),
  );
  expect(result.verdict).toMatchObject({
    kind: 'process-crash',
    summary: 'The process died of SIGSEGV while the GPU was in vkCmdDispatch with pipeline "blur".',
  });
  expect(named(result)).toEqual(['vkCmdDispatch#3']);
});

test('the idle watchdog on an idle device finds it idle', () => {
  expect(kindOf(crash([device([queue([])])], { trigger: { kind: 'idle-watchdog' } }))).toBe('idle');
});

test('instruction pointers alone are no page fault', () => {
  const addresses = [{ type: 'instruction-unknown', begin: 16n, end: 16n }];
  expect(kindOf(crashOn([hungDispatch()], { fault: fault({ addresses }) }, lost))).toBe('device-lost');
});

test('input that is cut off is neither idle nor deadlocked', () => {
  const cut = { trigger: { kind: 'unknown' }, cutOff: 'queues' };
  const hostWaits = [hostWait({ semaphores: [timeline(object('VkSemaphore'), 2n)] })];
  expect(kindOf(crash([device([queue([])])], cut))).toBe('unknown');
  expect(kindOf(crash([device([queue([])], { hostWaits })], cut))).toBe('unknown');
});

describe('several devices', () => {
  test('only the one that the trigger names is suspect', () => {
    const devices = [busy('innocent'), busy('guilty')];
    expect(
      pipelines(crash(devices, { trigger: { kind: 'device-lost', device: devices[1].object.handle } })),
    ).toEqual(['guilty']);
  });

  test('a look at a live process picks the stalled one', () => {
    expect(
      pipelines(crash([busy('fine', { stalledMs: 3 }), busy('stuck', { stalledMs: 9000 })], request)),
    ).toEqual(['stuck']);
  });

  test('a death leaves the work of all suspect', () => {
    const devices = [device([queue([])]), busy('a'), busy('b')];
    expect(pipelines(crash(devices, { trigger: { kind: 'process-death' } }))).toEqual(['a', 'b']);
  });
});

test.each([
  [{ vendorId: 0x10de, driverVersion: 535 * 2 ** 22 + (104 << 14) + (5 << 6) }, '535.104.05'],
  [{ vendorId: 0x1002, driverVersion: (2 << 22) | 279 }, '2.0.279'],
  [{ driverName: 'llvmpipe', driverInfo: 'Mesa 22.3.6', driverVersion: 1 }, 'llvmpipe Mesa 22.3.6'],
])('spells the driver as its vendor does: %o', (more, driver) => {
  expect(diagnose(crashOn([], more)).context.driver).toBe(driver);
});

test('advises validation after a loss, unless it was on', () => {
  const advises = (...layers) => {
    const instance = { object: object('VkInstance'), extensions: [], layers, settings: {} };
    return diagnose(crashOn([hungDispatch()], { instance }, lost))
      .nextSteps.join()
      .includes('validation layer');
  };
  expect([advises(), advises('libVkLayer_khronos_validation.so')]).toEqual([true, false]);
});
