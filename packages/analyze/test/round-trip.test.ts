import { readDump, writeDump } from '@cdl/yaml-dump';
import { expect, test } from 'vitest';
import { diagnose } from '../src/index';
import {
  batch,
  buffer,
  cmd,
  command,
  crash,
  crashOf,
  crashOn,
  device,
  execution,
  gone,
  hostWait,
  hungDispatch,
  inFlight,
  lost,
  named,
  object,
  pipeline,
  queue,
  range,
  secondary,
  submission,
  timeline,
  writeAt,
} from './support';

const blur = pipeline('blur', 'compute', {
  shaders: [{ stage: 'compute', entry: 'main', hash: '0123456789abcdef' }],
});
const start = [cmd.begin(), cmd.bindPipeline(blur), cmd.beginLabel('post')];
const draws = [...'abcdef'].flatMap((name) => [cmd.bindPipeline(pipeline(name, 'graphics')), cmd.draw()]);
const never = timeline(object('VkSemaphore', 'never'), 2n);
const [a, b] = ['a', 'b'].map((name) => timeline(object('VkSemaphore', name), 1n));
const held = (waits, signals = []) =>
  queue([submission([], { batches: [batch([execution([...start, cmd.dispatch()])], { waits, signals })] })]);
const target = object('VkImageView', 'shadow map');

test.each([
  [
    'a dispatch',
    crash([
      device([
        queue([
          submission([hungDispatch(blur, [cmd.beginLabel('post'), cmd.dispatch()])], {
            queueLabels: [{ id: 1, name: 'frame 3' }],
          }),
        ]),
      ]),
    ]),
  ],
  [
    'a copy',
    crashOf(
      [
        execution(
          [cmd.begin(), command('vkCmdCopyBuffer', { srcBuffer: object('VkBuffer', 'from') })],
          inFlight(1, 2),
        ),
      ],
      lost,
    ),
  ],
  [
    'a render pass',
    crashOf([
      execution(
        [
          ...start,
          cmd.beginRendering({ pDepthAttachment: { imageView: target } }),
          ...draws,
          cmd.endRendering(),
        ],
        inFlight(3, 17),
      ),
    ]),
  ],
  [
    'a secondary',
    crashOf([
      execution(
        [...start, cmd.execute(secondary([...start, cmd.dispatch(), cmd.endLabel()], inFlight(3, 4)))],
        inFlight(3, 4),
      ),
    ]),
  ],
  [
    'a wait for an event',
    crashOf([execution([...start, cmd.dispatch(), cmd.waitEvents(object('VkEvent', 'e'))], inFlight(4, 5))]),
  ],
  [
    'a barrier',
    crashOf(
      [execution([...start, cmd.dispatch(), cmd.dispatch(), cmd.barrier()], inFlight(5, 6, 'amd'))],
      lost,
    ),
  ],
  [
    'markers that ran on',
    crashOf([execution([...start, cmd.dispatch(), cmd.end()], 'maybe-complete')], lost),
  ],
  ['no markers', crashOf([execution([...start, cmd.dispatch(), cmd.end()], 'unknown', buffer('streaming'))])],
  [
    'a use after free',
    crashOn(
      [hungDispatch(blur)],
      { fault: writeAt(0x1008n), addressRanges: [range(object('VkBuffer', 'old', gone), 0x1000n, 64n)] },
      lost,
    ),
  ],
  [
    'an overrun',
    crashOn(
      [hungDispatch(blur)],
      { fault: writeAt(0x1040n), addressRanges: [range(object('VkBuffer', 'small'), 0x1000n, 64n)] },
      lost,
    ),
  ],
  ['a queue that waits', crash([device([held([never])])])],
  ['a thread that waits', crash([device([queue([])], { hostWaits: [hostWait({ semaphores: [never] })] })])],
  ['a cycle', crash([device([held([a], [b]), held([b], [a])])])],
  ['a death', crashOf([hungDispatch(blur)], { trigger: { kind: 'process-death', signal: 'SIGSEGV' } })],
])('%s has the same suspects and fingerprint in a capture and in its YAML dump', (_, capture) => {
  const [before, after] = [capture, readDump(writeDump(capture))._unsafeUnwrap()].map((each) =>
    diagnose(each),
  );
  expect(named(after)).toEqual(named(before));
  expect(after.verdict.fingerprint).toBe(before.verdict.fingerprint);
});
