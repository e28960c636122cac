import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diagnose } from '../src/index';
import {
  batch,
  cmd,
  crash,
  device,
  execution,
  hostWait,
  hungDispatch,
  lost,
  named,
  object,
  queue,
  submission,
  timeline,
} from './support';

const semaphore = (name) => object('VkSemaphore', name);
const work = (state = 'not-started') => execution([cmd.begin(), cmd.dispatch()], state);
const step = (waits, signals = [], run = work(), more = {}) =>
  submission([], { batches: [batch([run], { waits, signals })], ...more });
const on = (name, ...submissions) => queue(submissions, { object: object('VkQueue', name) });
const look = (queues, hostWaits = [], more = {}) => diagnose(crash([device(queues, { hostWaits })], more));

function rootsOf({ waitGraph: { nodes, roots } }) {
  const labels = (ids) => ids.map((id) => nodes[id].label).sort();
  return roots.map((root) => [root.kind, labels(root.nodes), labels(root.victims)]);
}

test('names the value that nothing will signal, and blames no command', () => {
  const [s, t] = [semaphore('upload'), semaphore('frame')];
  const fence = object('VkFence', 'present');
  const queues = [
    on('copy', step([timeline(s, 5n, 3n)], [timeline(t, 1n)])),
    on('main', step([timeline(t, 1n)], [], work(), { fence })),
    on('low', step([timeline(t, 1n)], [timeline(s, 4n, 3n)])),
  ];
  const result = look(queues, [hostWait({ call: 'vkWaitForFences', fences: [{ fence }] })]);
  expect(result.verdict.kind).toBe('semaphore-deadlock');
  expect(result.verdict.summary).toContain(
    'semaphore "upload" to reach 5 (it is at 3), which nothing submitted will signal',
  );
  expect(rootsOf(result)).toEqual([
    [
      'unsignalled',
      ['semaphore "upload" = 5'],
      ['queue "copy"', 'queue "low"', 'queue "main"', 'thread 100'],
    ],
  ]);
  expect(result.suspects).toEqual([]);
});

test.each(['not-started', 'unknown'])('finds a cycle across queues whose work is %s', (state) => {
  const [a, b] = [semaphore('a'), semaphore('b')];
  const result = look([
    on('x', step([timeline(a, 1n)], [timeline(b, 1n)], work(state))),
    on('y', step([timeline(b, 1n)], [timeline(a, 1n)], work(state))),
  ]);
  expect(result.verdict.summary).toBe(
    'The waits form a cycle: queue "x" waits for semaphore "a" = 1, signalled by queue "y", which waits for semaphore "b" = 1, signalled by queue "x".',
  );
  expect(result.suspects).toEqual([]);
});

test('finds a queue that waits for its own later work', () => {
  const s = semaphore('s');
  const result = look([on('q', step([timeline(s, 1n)]), step([], [timeline(s, 1n)]))]);
  expect(result.verdict.summary).toBe(
    'Queue "q" waits for semaphore "s" = 1, which only its own later work signals.',
  );
});

test('hung work is the root of those that wait for it, ahead of a value that the host has yet to signal', () => {
  const [s, host] = [semaphore('s'), semaphore('host')];
  const queues = [
    on('later', step([timeline(host, 1n)])),
    on('victim', step([timeline(s, 1n)])),
    on('hung', step([], [timeline(s, 2n)], hungDispatch())),
  ];
  const result = look(queues, [hostWait({ call: 'vkQueueWaitIdle', queues: [queues[1].object] })]);
  expect([result.verdict.kind, named(result)]).toEqual(['hang', ['vkCmdDispatch#3']]);
  expect(rootsOf(result)[0]).toEqual(['work', ['queue "hung"'], ['queue "victim"', 'thread 100']]);
  expect(result.findings.map(({ severity }) => severity)).toEqual(['warning', 'info']);
});

test('markers that show a batch running outweigh a counter that lags', () => {
  const result = look([on('q', step([timeline(semaphore('s'), 9n)], [], hungDispatch()))], [], lost);
  expect([named(result), rootsOf(result)]).toEqual([['vkCmdDispatch#3'], []]);
});

test('a signal that the markers show to be past makes no false cycle', () => {
  const [a, never] = [semaphore('a'), semaphore('never')];
  const batches = [
    batch([work('maybe-complete')], { signals: [timeline(a, 1n)] }),
    batch([work()], { waits: [timeline(a, 1n), timeline(never, 1n)] }),
  ];
  const result = look([on('q', submission([], { batches }))]);
  expect(rootsOf(result)).toEqual([['unsignalled', ['semaphore "never" = 1'], ['queue "q"']]]);
  expect(result.suspects).toEqual([]);
});

test('without markers, a counter shows which batch is through', () => {
  const batches = [
    batch([work('unknown')], { signals: [timeline(semaphore('a'), 1n, 1n)] }),
    batch([work('unknown')], { waits: [timeline(semaphore('never'), 1n)] }),
  ];
  expect(look([on('q', submission([], { batches }))]).verdict.kind).toBe('semaphore-deadlock');
});

test('an unreadable counter proves no deadlock', () => {
  const result = look([on('q', step([{ ...timeline(semaphore('s'), 1n), current: undefined }]))], [], lost);
  expect(rootsOf(result)).toEqual([]);
});

test('a thread that needs any one semaphore is held only by the one that can come', () => {
  const [s, never] = [semaphore('s'), semaphore('never')];
  const roots = (mode) =>
    rootsOf(
      look(
        [on('q', step([], [timeline(s, 1n)], hungDispatch()))],
        [hostWait({ mode, semaphores: [timeline(s, 1n), timeline(never, 1n)] })],
      ),
    ).map(([kind]) => kind);
  expect(roots('any')).toEqual(['work']);
  expect(roots('all')).toEqual(['work', 'unsignalled']);
});

test('names a fence that was never submitted', () => {
  const fences = [
    { fence: object('VkFence', 'done', { signalled: true }) },
    { fence: object('VkFence', 'forgotten') },
  ];
  const result = look([on('q')], [hostWait({ call: 'vkWaitForFences', threadName: 'render', fences })]);
  expect(result.verdict).toMatchObject({
    kind: 'semaphore-deadlock',
    summary: 'Thread 100 "render" waits for fence "forgotten", which nothing submitted will signal.',
  });
});

test('allows that a shared semaphore may be signalled unseen', () => {
  const result = look([on('q', step([{ ...timeline(semaphore('s'), 1n), external: true }]))]);
  expect(rootsOf(result)[0][0]).toBe('external');
  expect(result.verdict.summary).toContain('another process');
});

test('allows that work which a dump does not list may signal', () => {
  const result = look(
    [queue([], { submitted: 4, completed: 0 })],
    [hostWait({ semaphores: [timeline(semaphore('s'), 1n)] })],
    { trigger: { kind: 'unknown' } },
  );
  expect([result.verdict.kind, rootsOf(result)[0][0]]).toEqual(['unknown', 'work']);
});

test('agrees with a simulation of random queues on which are stuck, and on whether hung work is why', () => {
  const operation = fc.tuple(fc.nat(2), fc.integer({ min: 1, max: 3 }));
  const operations = fc.array(operation, { maxLength: 2 });
  const plan = fc.record({ waits: operations, signals: operations, hangs: fc.nat(5).map((n) => n === 0) });
  const program = fc.array(fc.array(plan, { maxLength: 4 }), { minLength: 1, maxLength: 3 });
  const property = fc.property(program, (plans) => {
    const counters = [0, 0, 0];
    const left = plans.map((each) => [...each]);
    const ready = (next) => next?.waits.every(([id, value]) => counters[id] >= value);
    for (let round = 0; round < 12; round++) {
      for (const rest of left) {
        if (!ready(rest[0]) || rest[0].hangs) continue;
        for (const [id, value] of rest.shift().signals) counters[id] = Math.max(counters[id], value);
      }
    }
    const semaphores = ['a', 'b', 'c'].map(semaphore);
    const model = (list) =>
      list.map(([id, value]) => timeline(semaphores[id], BigInt(value), BigInt(counters[id])));
    const queues = left.map((rest, index) =>
      on(
        `q${index}`,
        ...rest.map((each, at) =>
          step(model(each.waits), model(each.signals), at === 0 && ready(each) ? hungDispatch() : work()),
        ),
      ),
    );
    const result = look(queues);
    const hung = left.filter((rest) => ready(rest[0])).length;
    const blocked = left.flatMap((rest, index) => (rest[0] && !ready(rest[0]) ? [`queue "q${index}"`] : []));
    expect(result.verdict.kind).toBe(hung > 0 ? 'hang' : blocked.length > 0 ? 'semaphore-deadlock' : 'idle');
    expect(result.suspects.length).toBe(hung);
    expect([...new Set(rootsOf(result).flatMap(([, , victims]) => victims))].sort()).toEqual(blocked);
  });
  fc.assert(property, { seed: 7, numRuns: 1000 });
});
