import Ajv from 'ajv';
import { expect, test, vi } from 'vitest';
import { makeSchema } from '../scripts/schema';
import { diagnose, toJson } from '../src/index';
import {
  batch,
  buffer,
  cmd,
  command,
  compile,
  crash,
  crashOf,
  device,
  execution,
  flags,
  gone,
  holding,
  hostWait,
  hungDispatch,
  inFlight,
  object,
  pipelineLayout,
  pipelineOf,
  queue,
  range,
  SOURCES,
  secondary,
  submission,
  timeline,
  writeAt,
} from './support';

const code = compile(SOURCES, '-g');
const validate = new Ajv({ allowUnionTypes: true }).compile(makeSchema({ strict: true }));
const NAME = 'a "b": [c]\n\x1b[31m 影';

function checked(input, options, jsonOptions) {
  const json = toJson(diagnose(input, options), jsonOptions);
  expect(validate(json) || validate.errors).toBe(true);
  expect(JSON.parse(JSON.stringify(json))).toStrictEqual(json);
  return json;
}

test('a crash with everything in it follows the schema', () => {
  const layout = pipelineLayout(['a']);
  const old = object('VkBuffer', 'old', { ...gone, description: { size: 64n } });
  const set = object('VkDescriptorSet', 'set', {
    descriptors: [{ binding: 0, element: 0, type: 'x', objects: [old] }],
  });
  const stack = [{ module: '/bin/game', offset: 0x10n }];
  const drafts = [
    cmd.begin(),
    cmd.bindPipeline(pipelineOf(code, NAME)),
    cmd.bindSets('compute', layout, 0, [set]),
    cmd.pushConstants(layout, 32, 0, [1, 2, 3, 255]),
    { ...cmd.dispatch(64), stack },
  ];
  const inner = secondary(drafts, inFlight(4, 5), {
    commandBuffer: object('VkCommandBuffer', 'inner', { handle: 2n ** 64n - 1n }),
  });
  const signals = [timeline(object('VkSemaphore', 's'), 2n ** 63n + 1n)];
  const batches = [
    batch(
      [
        execution(
          [cmd.begin(), cmd.beginLabel(NAME), cmd.execute(inner), cmd.endLabel()],
          inFlight(1, 3),
          buffer('outer'),
        ),
      ],
      { signals },
    ),
  ];
  const fault = {
    ...writeAt(8n),
    vendorRecords: [{ description: 'x', code: 1n, data: 2n }],
    vendorBinary: new Uint8Array(3),
    abortMessages: [Uint8Array.of(1)],
  };
  const gpu = device([queue([submission([], { batches })])], {
    frame: 12,
    fault,
    addressRanges: [range(old, 0n, 64n)],
    hostWaits: [hostWait({ semaphores: signals })],
  });
  const input = crash([gpu], {
    ...holding(code),
    trigger: { kind: 'device-lost', call: 'vkQueueSubmit', device: gpu.object.handle },
    system: { osName: 'Linux' },
    annotations: { level: NAME },
    messages: [{ severity: 'error', id: 'VUID', text: 'bad', at: { ms: 1, frame: 0 } }],
    warnings: ['Cut off.'],
    unrecognized: { 'Device.new': 1n },
  });
  const options = {
    disassemble: () => 'OpNop',
    resolveStack: (frames) => frames.map((frame) => ({ ...frame, function: 'record', line: 3 })),
  };
  const json = checked(input, options, { commands: 'all' });

  expect(json.suspects).toMatchObject([
    {
      commandBuffer: { handle: '0xFFFFFFFFFFFFFFFF', name: 'inner' },
      id: 5,
      name: 'vkCmdDispatch',
      labels: [NAME],
      parameters: { groupCountX: 64 },
      pipeline: { name: NAME },
      shaders: [
        {
          stage: 'compute',
          entry: 'main',
          file: 'blur.comp',
          source: SOURCES['blur.comp'],
          disassembly: 'OpNop',
        },
      ],
      callers: [{ commandBuffer: { name: 'outer' }, id: 3 }],
      state: { descriptorSets: [{ index: 0, set: { name: 'set' } }], pushConstants: [{ bytes: '010203ff' }] },
      stack: [{ module: '/bin/game', function: 'record', line: 3 }],
    },
  ]);
  expect(json.context).toMatchObject({
    trigger: { call: 'vkQueueSubmit' },
    frame: 12,
    markers: 'core',
    annotations: { level: NAME },
  });
  expect(json.fault.addresses).toMatchObject([
    { relation: 'freed', offset: '8', resource: { object: { name: 'old', destroyed: true } } },
  ]);
  expect(json.waitGraph.nodes[1].value).toBe('9223372036854775809');
  expect(json.commandBuffers[0].commands[2].secondaries[0].commands).toHaveLength(5);
  expect(json.warnings).toEqual(['Cut off.']);
});

test('the schema refuses what is not a diagnosis, and the published one allows new members', () => {
  const json = checked(crash([]));
  const published = new Ajv({ allowUnionTypes: true }).compile(makeSchema({ strict: false }));
  expect(published({ ...json, later: 1 })).toBe(true);
  expect(published({ ...json, verdict: { ...json.verdict, kind: 'melted' } })).toBe(false);
  expect(published({ ...json, suspects: [{ id: 1 }] })).toBe(false);
});

test('spells every kind of value', () => {
  const parameters = {
    size: 2n ** 64n - 1n,
    layout: 'VK_IMAGE_LAYOUT_GENERAL',
    known: flags(3, 'A_BIT', 'B_BIT'),
    unknown: flags(0x81, 'A_BIT'),
    address: { $type: 'address', value: 255n },
    image: object('VkImage', 'i', { ...gone, handle: 1n }),
    nested: [{ pNext: null, depth: Number.NaN }],
    ['__proto__']: 1,
  };
  const [suspect] = checked(
    crashOf([execution([command('vkCmdCopyImage', parameters)], inFlight(0, 1))]),
  ).suspects;
  expect(suspect.pipeline).toBeNull();
  expect(suspect.parameters).toEqual({
    size: '18446744073709551615',
    layout: 'VK_IMAGE_LAYOUT_GENERAL',
    known: ['A_BIT', 'B_BIT'],
    unknown: ['A_BIT', '0x81'],
    address: '0x00000000000000FF',
    image: { handle: '0x0000000000000001', name: 'i', destroyed: true },
    nested: [{ pNext: null, depth: 'NaN' }],
    ['__proto__']: 1,
  });
});

test('lists commands only when asked, by the filter', () => {
  const input = crashOf([
    execution([cmd.begin(), cmd.barrier(), cmd.barrier(), cmd.barrier()], inFlight(2, 3)),
  ]);
  const ids = (commands) => checked(input, {}, { commands }).commandBuffers?.[0].commands.map(({ id }) => id);
  expect([undefined, 'running', 'pending', 'all'].map(ids)).toEqual([
    undefined,
    [2, 3],
    [2, 3, 4],
    [1, 2, 3, 4],
  ]);
});

test('a very long range is counted whole, and its source is not repeated', () => {
  const drafts = [cmd.begin(), cmd.bindPipeline(pipelineOf(code)), ...Array(12_000).fill(cmd.dispatch())];
  const json = toJson(diagnose(crashOf([execution(drafts, 'unknown')], holding(code))));
  expect([json.suspectCount, json.suspects.length]).toEqual([12_000, 10_000]);
  expect(json.suspects.filter(({ shaders }) => shaders[0].source)).toHaveLength(32);
});

test('reads the parameters of no dispatch but the suspect', () => {
  const run = hungDispatch(undefined, Array(50).fill(cmd.dispatch()));
  const get = vi.fn(() => ({}));
  for (const each of run.recording.commands.slice(2, -1)) Object.defineProperty(each, 'parameters', { get });
  expect(toJson(diagnose(crashOf([run]))).suspects[0].id).toBe(53);
  expect(get).not.toHaveBeenCalled();
});
