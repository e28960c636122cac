import { diagnose } from '@cdl/analyze';
import { describe, expect, it } from 'vitest';
import { begin, bind, dispatch, dump, end, handle, hang } from './dumps';
import { executionsOf, read, suspectsOf } from './support';

function parametersOf(...parameters: string[]) {
  const text = dump({
    buffers: [{ bottom: 1, top: 2, commands: [begin, { name: 'vkCmdNew', parameters }] }],
  });
  return executionsOf(read(text))[0].recording.commands[1].parameters;
}

describe('the header', () => {
  it('is read into the model', () => {
    expect(read(hang())).toMatchObject({
      source: { format: 'yaml', version: '1.4.341' },
      trigger: { kind: 'unknown' },
      startTime: '2025-03-04 05:06:07',
      elapsedMs: 62_030,
      system: { osName: 'Plan 9', cpuCount: 16, totalRam: 31 * 2 ** 30 },
      instances: [{ application: 'Kart', apiVersion: 0x402000, settings: { dump_shaders: 'off' } }],
      devices: [
        { name: 'Test GPU', driverVersion: 258, vendorId: 0x1234, queues: [{ family: 2, index: 1 }] },
      ],
      warnings: [],
    });
  });

  it('may be followed by several devices', () => {
    const second = hang('Other').slice(hang().indexOf('Device:')).replace('Test GPU', 'Second GPU');
    const crash = read(`${hang()}\n${second}`);
    expect(crash.devices.map(({ name }) => name)).toEqual(['Test GPU', 'Second GPU']);
    expect(crash.warnings).toEqual([]);
  });
});

describe('parameters', () => {
  it('never round a 64-bit value', () => {
    const lines = [
      'size: 18446744073709551615',
      'offset: 9007199254740993',
      'low: -9007199254740993',
      'count: 7',
    ];
    expect(parametersOf(...lines, 'deviceAddress: 0xFFFF800000000001')).toEqual({
      size: 2n ** 64n - 1n,
      offset: 2n ** 53n + 1n,
      low: -(2n ** 53n) - 1n,
      count: 7,
      deviceAddress: { $type: 'address', value: 0xffff800000000001n },
    });
  });

  it('have floats, bytes, nulls and typed handles', () => {
    const lines = ['depth: -1.5e-3', 'bias: .nan', 'pData:', '  - 0x01', '  - 254', 'pRegions: nullptr'];
    expect(parametersOf(...lines, `dstImage: ${handle(0)}`, `srcBuffer: ${handle(9, 'a] [b')}`)).toEqual({
      depth: -0.0015,
      bias: Number.NaN,
      pData: Uint8Array.of(1, 254),
      pRegions: null,
      dstImage: null,
      srcBuffer: { $type: 'object', type: 'VkBuffer', handle: 9n, name: 'a] [b' },
    });
  });

  it.each(['0x10', 'off', 'nullptr', '1e3', handle(5)])('keep the label %s as text', (name) => {
    expect(parametersOf(`pLabelName: ${name}`)).toEqual({ pLabelName: name });
    expect(suspectsOf(read(hang(name)))[0].labels).toEqual([name]);
  });

  it('link a listed chain', () => {
    expect(parametersOf('pNext:', '  - sType: A', '    a: 1', '  - sType: B', '  - nullptr')).toEqual({
      pNext: { sType: 'A', a: 1, pNext: { sType: 'B', pNext: null } },
    });
  });

  it('drop the inactive arms of a union', () => {
    const arms = [
      'triangles: {stride: 99}',
      'aabbs: {data: {deviceAddress: 16, hostAddress: NOT_AVAILABLE}}',
    ];
    const { geometry } = parametersOf('geometryType: VK_GEOMETRY_TYPE_AABBS_KHR', `geometry: {${arms}}`);
    expect(geometry).toEqual({ aabbs: { data: { deviceAddress: { $type: 'address', value: 16n } } } });
  });

  it('cannot touch a prototype', () => {
    const parameters = parametersOf('__proto__:', '  polluted: 1');
    expect(Object.keys(parameters)).toEqual(['__proto__']);
    expect(parameters.polluted).toBeUndefined();
  });
});

describe('pipelines', () => {
  const withCommands = (commands) => read(dump({ buffers: [{ bottom: 8, top: 9, commands }] }));

  it('are one object, described at their bind too', () => {
    const [bound, run] = executionsOf(withCommands({ 8: bind, 9: dispatch(1) }))[0].recording.commands;
    expect(bound.parameters.pipeline).toBe(run.stated?.pipeline);
    expect(bound.parameters.pipeline).toMatchObject({
      pipeline: {
        bindPoint: 'compute',
        shaders: [{ stage: 'compute', entry: 'main', module: { name: 'blur.comp' } }],
      },
    });
  });

  it('are recovered from a listed bind where the dump says {}', () => {
    expect(suspectsOf(withCommands({ 8: bind, 9: dispatch(1, [], ['{}']) }))).toMatchObject([
      { id: 9, pipeline: 'blur' },
    ]);
  });

  it('are unknown where the bind is not listed either', () => {
    const [suspect] = diagnose(withCommands({ 9: dispatch(1, [], ['{}']) })).suspects;
    expect(suspect.command.id).toBe(9);
    expect(suspect.pipeline).toBeNull();
  });
});

describe('what a later version adds', () => {
  const buffer = 'Device.CommandBuffers[0]';

  it('is kept under its path, and changes nothing else', () => {
    const text = hang()
      .replace('Device:', 'Plugins:\n  - overlay\nDevice:')
      .replace('id: 6', 'id: 6\n          gpuTime: 18446744073709551615')
      .replace('frame] INCOMPLETE', 'frame] PREEMPTED')
      .replace(/(CommandBuffer\n +state:) INCOMPLETE/, '$1 PREEMPTED')
      .replace('state: COMPLETED', 'state: SKIPPED');
    const crash = read(text);
    expect(crash.unrecognized).toMatchObject({
      Plugins: ['overlay'],
      [`${buffer}.state`]: 'PREEMPTED',
      [`${buffer}.Commands[0].state`]: 'SKIPPED',
      [`${buffer}.Commands[3].gpuTime`]: 2n ** 64n - 1n,
    });
    expect(crash.warnings).toEqual([]);
    expect(suspectsOf(crash)).toEqual(suspectsOf(read(hang())));
  });

  it('gets a warning where a known key has another form, or comes twice', () => {
    const crash = read(
      hang().replace('index: 1', 'index: first').replace('Test GPU', 'Test GPU\n  deviceName: Other'),
    );
    expect(crash.warnings).toEqual([
      '"Device.deviceName" is given twice; the first was used.',
      'Device.Queues[0].index was skipped: expected a count, found "first".',
    ]);
    expect(Object.values(crash.unrecognized ?? {})).toEqual(['Other', 'first']);
  });
});

describe('queues', () => {
  const semaphore = (lastValue: string) => [
    'WaitSemaphores:',
    `  - handle: ${handle(0x60, 'upload')}`,
    '    type: Timeline',
    '    value: 9007199254740993',
    `    lastValue: ${lastValue}`,
  ];
  const queueOf = (text: string) => read(text).devices[0].queues[0];

  it('count submissions by one, and one more for any that are not listed', () => {
    expect(queueOf(hang())).toMatchObject({
      completed: 7,
      submitted: 8,
      submissions: [{ sequence: 8, call: 'vkQueueSubmit2' }],
    });
    expect(queueOf(hang().replace('submittedSeq: 10', 'submittedSeq: 16')).submitted).toBe(9);
  });

  it('take a fence from two stray items', () => {
    const crash = read(dump({ submitInfos: ['- Fence', `- ${handle(0x70, 'frame done')}`] }));
    expect(crash.devices[0].queues[0].submissions).toMatchObject([
      { fence: { name: 'frame done' }, batches: [{}] },
    ]);
    expect(crash.warnings).toEqual([]);
  });

  it('tell semaphore values apart beyond 53 bits', () => {
    expect(diagnose(read(dump({ batch: semaphore('9007199254740992') }))).verdict.kind).toBe(
      'semaphore-deadlock',
    );
    expect(diagnose(read(dump({ batch: semaphore('9007199254740993') }))).verdict.kind).not.toBe(
      'semaphore-deadlock',
    );
  });

  it('do not believe counters that a lost device gave', () => {
    const allOnes = '18446744073709551615';
    const queue = queueOf(
      dump({ batch: semaphore(allOnes) }).replace('completedSeq: 7', `completedSeq: ${allOnes}`),
    );
    expect(queue).toMatchObject({ completed: 0, submitted: 1 });
    expect(queue.submissions[0].batches[0].waits[0]).not.toHaveProperty('current');
  });

  it('leave a buffer that no submission names with the device', () => {
    const crash = read(dump({ mentions: [], buffers: [{ state: 'END_CALLED', commands: [begin, end] }] }));
    expect(crash.devices[0].otherCommandBuffers).toMatchObject([
      { progress: { state: 'not-submitted' }, recording: { whole: true } },
    ]);
  });
});
