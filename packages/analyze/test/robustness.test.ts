import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diagnose, toJson } from '../src/index';
import {
  batch,
  cmd,
  command,
  crash,
  device,
  execution,
  gone,
  hostWait,
  object,
  pipeline,
  queue,
  range,
  submission,
  writeAt,
} from './support';

const event = object('VkEvent', 'e');
const semaphores = [object('VkSemaphore', 'a'), object('VkSemaphore')];
const plain = fc.constantFrom(
  cmd.begin(),
  cmd.bindPipeline(pipeline('p')),
  cmd.bindPipeline(pipeline('g', 'graphics')),
  cmd.dispatch(),
  cmd.draw(),
  cmd.barrier(),
  cmd.waitEvents(event),
  command('vkCmdSetEvent', { event }),
  cmd.beginRendering(),
  cmd.endRendering(),
  cmd.beginLabel('l'),
  cmd.endLabel(),
  command('vkCmdSetCheckpointNV'),
  command('vkCmdWaitEvents'),
  command('vkCmdInvented', { buffer: object('VkBuffer', 'b', gone) }),
);
const progress = fc.record({
  state: fc.constantFrom(
    'not-submitted',
    'not-started',
    'in-flight',
    'in-flight',
    'maybe-complete',
    'complete',
    'unknown',
  ),
  lastCompleted: fc.nat(4),
  lastStarted: fc.nat(9),
  evidence: fc.constantFrom('core', 'amd', 'nv', 'dump', 'queue'),
  stale: fc.nat(5).map((n) => n === 0),
});
const runOf = (draft) =>
  fc
    .tuple(fc.array(draft, { maxLength: 8 }), progress, fc.boolean())
    .map(([drafts, how, whole]) => execution(drafts, how, { whole }));
const few = (item) => fc.array(item, { maxLength: 2 });
const primary = runOf(
  fc.oneof(
    { weight: 6, arbitrary: plain },
    few(runOf(plain)).map((runs) => cmd.execute(...runs)),
  ),
);
const operations = few(
  fc.record({
    semaphore: fc.constantFrom(...semaphores),
    type: fc.constantFrom('binary', 'timeline'),
    value: fc.bigInt(0n, 2n),
    current: fc.option(fc.bigInt(0n, 2n), { nil: undefined }),
  }),
);
const batches = few(
  fc
    .tuple(few(primary), operations, operations)
    .map(([runs, waits, signals]) => batch(runs, { waits, signals })),
);
const gpu = fc
  .tuple(
    few(few(batches.map((each) => submission([], { batches: each }))).map((each) => queue(each))),
    few(operations),
    fc.constantFrom(undefined, undefined, writeAt(8n)),
    few(primary),
  )
  .map(([queues, waits, fault, otherCommandBuffers]) =>
    device(queues, {
      fault,
      otherCommandBuffers,
      hostWaits: waits.map((each) => hostWait({ semaphores: each })),
      addressRanges: [range(object('VkBuffer'), 0n, 4n)],
    }),
  );
const kind = fc.constantFrom(
  'watchdog',
  'idle-watchdog',
  'device-lost',
  'process-death',
  'request',
  'unknown',
);

test('any crash, however inconsistent, gives a whole diagnosis that its markers support', () => {
  const property = fc.property(few(gpu), kind, (devices, kind) => {
    const result = diagnose(crash(devices, { trigger: { kind } }));
    const prose = [
      result.verdict.summary,
      ...result.regions.map((each) => each.explanation),
      ...result.findings.map((each) => each.message),
      ...result.nextSteps,
    ];
    expect(prose.join('\n')).not.toMatch(/undefined|NaN|failed:|\b0 commands| {2}/);
    expect(new Set(result.suspects.map(({ replayed }) => replayed)).size).toBe(result.suspects.length);
    for (const { command, reason, replayed, region } of result.suspects) {
      expect(command.name).not.toMatch(/Bind|Label|Checkpoint|CommandBuffer/);
      const finished = reason === 'before-wait' || reason === 'marked-complete';
      const { status } = finished && replayed.status === 'unknown' ? replayed.owner.caller : replayed;
      expect(finished ? ['complete', 'maybe-complete'] : ['in-flight', 'unknown']).toContain(status);
      expect(result.regions).toContain(region);
    }
    expect(toJson(result, { commands: 'all' }).suspectCount).toBe(result.suspects.length);
  });
  fc.assert(property, { seed: 3, numRuns: Number(process.env.CDL_FUZZ_RUNS ?? 300) });
});
