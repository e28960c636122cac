// Builders of dumps in the layout of LunarG's layer, oddities included. Each gives lines of YAML.
const indent = (lines: string[], by = 2) => lines.map((line) => ' '.repeat(by) + line);
const hex = (value: number, digits: number) => `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
const list = (key: string, items: string[]) => [`${key}:`, ...indent(items.length > 0 ? items : ['[]'])];

export const handle = (value: number, name = '') => `${hex(value, 16)}[${name}]`;

export interface CommandSpec {
  name: string;
  labels?: string[];
  parameters?: string[];
  more?: string[];
}

export const blur = handle(0x51, 'blur');
export const begin: CommandSpec = {
  name: 'vkBeginCommandBuffer',
  parameters: ['pBeginInfo:', '  pNext:', '    - nullptr', '  flags: 0', '  pInheritanceInfo: nullptr'],
};
export const end: CommandSpec = { name: 'vkEndCommandBuffer' };
export const barrier: CommandSpec = { name: 'vkCmdPipelineBarrier', parameters: ['srcStageMask: 2048'] };
export const bind: CommandSpec = {
  name: 'vkCmdBindPipeline',
  parameters: ['pipelineBindPoint: VK_PIPELINE_BIND_POINT_COMPUTE', `pipeline: ${blur}`],
};
export const push: CommandSpec = {
  name: 'vkCmdPushConstants',
  parameters: ['size: 2', 'pValues:', '  - 0x0A', '  - 0xFF'],
};
export const label = (name: string): CommandSpec => ({
  name: 'vkCmdBeginDebugUtilsLabelEXT',
  labels: [name],
  parameters: ['pLabelInfo:', `  pLabelName: ${name}`, '  color:  # float', ...indent(['- 0.5', '- 1'], 4)],
});

const knownPipeline = [
  `handle: ${blur}`,
  'bindPoint: compute',
  'shaderInfos:',
  '  - stage: cs',
  `    module: ${handle(0x52, 'blur.comp')}`,
  '    entry: main',
];

export function dispatch(groupCountX: number, labels: string[] = [], pipeline = knownPipeline): CommandSpec {
  const sets = ['-  # descriptorSet', '  index: 1', `  set: ${handle(0x53, 'textures')}`];
  return {
    name: 'vkCmdDispatch',
    labels,
    parameters: [`groupCountX: ${groupCountX}`, 'groupCountY: 25', 'groupCountZ: 1'],
    more: ['internalState:', ...indent([...list('pipeline', pipeline), ...list('descriptorSets', sets)])],
  };
}

export function execute(...secondaries: BufferSpec[]): CommandSpec {
  const buffers = secondaries.flatMap((spec) => buffer({ ...spec, level: 'Secondary' }));
  return {
    name: 'vkCmdExecuteCommands',
    parameters: [`? commandBufferCount: ${secondaries.length}`, ...indent(list('pCommandBuffers', buffers))],
  };
}

export interface BufferSpec {
  handle?: string;
  state?: string;
  level?: string;
  simultaneousUse?: boolean;
  /** The id that each stage reached; absent where it left no mark. */
  top?: number;
  bottom?: number | 'end';
  /** Numbered from 1, or by their keys. */
  commands: CommandSpec[] | Record<number, CommandSpec>;
}

export const frame = handle(0x40, 'frame');

export function buffer(spec: BufferSpec): string[] {
  const { state = 'INCOMPLETE', top, bottom, commands } = spec;
  const numbered = Object.entries(commands).map(([key, command]) => ({
    id: Number(key) + Number(Array.isArray(commands)),
    ...command,
  }));
  const completed = bottom === 'end' ? numbered.length : (bottom ?? 1);
  const checkpoint = (id?: number | 'end') => hex(id === 'end' ? 0xffff : id === undefined ? 0 : id + 1, 8);
  const lines = numbered.flatMap(({ id, name, labels = [], parameters = ['{}'], more = [] }) => [
    '-  # Command:',
    ...indent([
      `id: ${id}`,
      `checkpointValue: ${checkpoint(id)}`,
      `name: ${name}`,
      `state: ${id <= completed ? 'COMPLETED' : id <= (top ?? 0) ? 'INCOMPLETE' : 'NOT_STARTED'}`,
      ...(labels.length > 0 ? ['labels:', ...labels.map((each) => `  - ${each}`)] : []),
      ...list('parameters', parameters),
      ...more,
      ...(state === 'INCOMPLETE' && (id === top || id === bottom) ? [`message: "'>>> HERE <<<'"`] : []),
    ]),
  ]);
  return [
    '-  # CommandBuffer',
    ...indent([
      `state: ${state}`,
      `handle: ${spec.handle ?? frame}`,
      `commandPool: ${handle(0x30)}`,
      `queue: ${handle(0x20)}`,
      `fence: ${handle(0)}`,
      'queueSeq: 9',
      `level: ${spec.level ?? 'Primary'}`,
      `simultaneousUse: ${spec.simultaneousUse ?? false}`,
      'beginValue: 0x00000001',
      'endValue: 0x0000FFFF',
      `topCheckpointValue: ${checkpoint(top)}`,
      `bottomCheckpointValue: ${checkpoint(bottom)}`,
      `lastStartedCommand: ${top ?? 1}`,
      `lastCompletedCommand: ${completed}`,
      ...list('Commands', lines),
    ]),
  ];
}

export interface DumpSpec {
  version?: string;
  vendor?: number;
  filter?: string;
  buffers?: BufferSpec[];
  /** Items of the batch's `CommandBuffers`; by default, the buffers. */
  mentions?: string[];
  /** More lines of the batch, of `SubmitInfos` and of the device. */
  batch?: string[];
  submitInfos?: string[];
  device?: string[];
}

export function dump(spec: DumpSpec): string {
  const { buffers = [], batch = [], submitInfos = [], device = [] } = spec;
  const mentions =
    spec.mentions ?? buffers.map((each) => `${each.handle ?? frame} ${each.state ?? 'INCOMPLETE'} 9`);
  const items = mentions.map((each) => `- ${each}`);
  const info = ['endSeq: 10', 'state: INCOMPLETE', ...list('CommandBuffers', items), ...batch];
  const submit = [
    'startSeq: 7',
    'endSeq: 10',
    ...list('SubmitInfos', ['- startSeq: 7', ...indent(info), ...submitInfos]),
  ];
  const queue = [
    `handle: ${handle(0x20, 'render')}`,
    'queueFamilyIndex: 2',
    'index: 1',
    ...list('flags', ['- compute']),
    'completedSeq: 7',
    'submittedSeq: 10',
    ...list('IncompleteSubmits', ['- type: vkQueueSubmit2', ...indent(submit)]),
  ];
  return [
    '# ------------------------------',
    '# -   CRASH DIAGNOSTIC LAYER   -',
    '',
    `version: ${spec.version ?? '1.4.341'}`,
    'startTime: 2025-03-04 05:06:07',
    'timeSinceStart: 00:01:02.030',
    ...list('Settings', ['dump_shaders: off', `dump_commands: ${spec.filter ?? 'running'}`]),
    ...list('SystemInfo', ['osName: Plan 9', 'numCpus: 16', 'totalRam: 31 GB']),
    'Instance:',
    '  handle: 0x0000000000000001 []',
    ...indent(list('applicationInfo', ['application: Kart', 'apiVersion: 1.2.0 (0x00402000)'])),
    ...indent(list('extensions', [])),
    'Device:',
    ...indent([
      `handle: ${handle(0x10)}`,
      'deviceName: Test GPU',
      'driverVersion: 0x00000102 (258)',
      `vendorID: ${hex(spec.vendor ?? 0x1234, 8)}`,
      ...list('extensions', []),
      ...list('Queues', ['-  # Queue', ...indent(queue)]),
      ...device,
      ...list('CommandBuffers', buffers.flatMap(buffer)),
    ]),
  ].join('\n');
}

/** The dispatch at 6 hangs under that label, which is YAML. Only the running commands are listed. */
export function hang(name = 'Bloom'): string {
  const inside = { ...push, labels: [name] };
  const commands = { 3: dispatch(1), 4: label(name), 5: inside, 6: dispatch(777, [name]) };
  return dump({ buffers: [{ bottom: 3, top: 6, commands }] });
}

/** The dispatch in the second of three secondaries hangs, and NV checkpoints show it. */
export function hangInSecondary(): string {
  const body = (count: number) => [begin, bind, dispatch(count), end];
  const call = execute(
    { handle: handle(0x41, 'first'), state: 'NOT_STARTED', bottom: 'end', commands: body(1) },
    { handle: handle(0x42, 'second'), bottom: 2, top: 3, commands: body(777) },
    { handle: handle(0x43, 'third'), state: 'NOT_STARTED', commands: body(3) },
  );
  const commands = [begin, label('Skin'), { ...call, labels: ['Skin'] }, end];
  return dump({ filter: 'all', buffers: [{ state: 'NOT_STARTED', bottom: 2, commands }] });
}
