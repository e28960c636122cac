// Writes format version 1 from its description in docs/capture-format.md, sharing nothing with the reader.
// It stays as it is when the format moves on: what it writes must always open.

const u32 = (...values) => Buffer.from(new Uint32Array(values).buffer);
const u64 = (...values) => Buffer.from(new BigUint64Array(values.map(BigInt)).buffer);
const pad = (bytes, to) => Buffer.concat([bytes], Math.ceil(bytes.length / to) * to);
const text = (value) => pad(Buffer.concat([u32(Buffer.byteLength(value)), Buffer.from(value)]), 4);
const NULL = 0xffffffff;

const scalar = (name, type, offset) => ({ name, type, offset });
const command = (name, tasks, size = 0, members = []) => ({ name, tasks, size, members });
const table = {
  registry: '1.9.999',
  commands: [
    command('vkBeginCommandBuffer', []),
    command('vkEndCommandBuffer', []),
    command('vkCmdBindPipeline', ['state'], 12, [
      scalar('pipelineBindPoint', 'VkPipelineBindPoint', 0),
      scalar('pipeline', 'VkPipeline', 4),
    ]),
    command('vkCmdDispatch', ['action'], 4, [scalar('groupCountX', 'u32', 0)]),
    command('vkCmdExecuteCommands', ['indirection']),
    command('vkCmdFromTheFuture', ['action'], 8, [
      scalar('size', 'u64', 0),
      { name: 'pInfo', type: 'VkFutureInfo', offset: 8, pointer: 'one' },
    ]),
  ],
  types: {
    VkPipelineBindPoint: { kind: 'enum', size: 4, names: { 1: 'VK_PIPELINE_BIND_POINT_COMPUTE' } },
    VkStructureType: { kind: 'enum', size: 4, names: { 77: 'VK_STRUCTURE_TYPE_FUTURE_INFO' } },
    VkFutureFlags: { kind: 'flags', size: 4, names: { 1: 'VK_FUTURE_NEAR_BIT', 4: 'VK_FUTURE_FAR_BIT' } },
    VkQueue: { kind: 'handle', size: 8, objectType: 4 },
    VkSemaphore: { kind: 'handle', size: 8, objectType: 5 },
    VkCommandBuffer: { kind: 'handle', size: 8, objectType: 6 },
    VkPipeline: { kind: 'handle', size: 8, objectType: 19 },
    VkFutureInfo: {
      kind: 'struct',
      size: 32,
      sType: 77,
      members: [
        scalar('sType', 'VkStructureType', 0),
        { name: 'pNext', type: 'u8', offset: 8, pointer: 'chain' },
        { name: 'pName', type: 'char', offset: 16, pointer: 'string' },
        scalar('flags', 'VkFutureFlags', 24),
        scalar('weight', 'f32', 28),
      ],
    },
  },
};

const record = (opcode, marks, ...parts) => {
  const body = Buffer.concat(parts);
  return Buffer.concat([u32(opcode | (marks << 10) | ((body.length / 4 + 1) << 12)), body]);
};
const futureInfo = (flags) => Buffer.concat([u32(77, 0), u64(1, 1), u32(flags, 0x3dcccccd)]);

/** `marks`: 1 if a completion marker follows it, 2 if a start marker precedes it. */
export const commands = {
  bind: (handle) => record(2, 0, u32(1), u64(handle)),
  dispatch: (groups, marks = 1) => record(3, marks, u32(groups)),
  execute: (marks = 1) => record(4, marks),
  future: () => {
    const chain = [u32(77), futureInfo(1), text('inner'), u32(123456, NULL)];
    return record(5, 1, u64(2n ** 64n - 1n), u32(1), futureInfo(7), ...chain, text('outer'));
  },
};

export class Version1 {
  blocks = [];
  clock = 0;

  constructor(markers = 'core') {
    this.block(1, table, { device: 0 });
    const settings = { markers: 'auto' };
    const instance = this.block(3, { apiVersion: 4206592, application: 'app', settings }, { device: 0 });
    const versions = { apiVersion: 1, driverVersion: 2, vendorId: 3, deviceId: 4 };
    const device = { instance, name: 'GPU', driverName: '', driverInfo: '', markers, precise: false };
    this.block(4, { ...device, ...versions }, { owner: 0xd });
    const object = this.object(4, 0x40, 'queue');
    this.queue = this.block(5, { object, family: 0, index: 0, flags: 7 });
    this.counts = this.blocks.at(-1);
  }

  block(kind, payload, { device = 1, owner = 0, index = 0, a = 0, b = 0 } = {}) {
    const bytes = Buffer.isBuffer(payload) ? payload : Buffer.from(JSON.stringify(payload));
    const head = [u32(48 + pad(bytes, 8).length, bytes.length), u64(++this.clock, owner)];
    this.blocks.push(Buffer.concat([...head, u32(kind | (device << 16), index), u64(a, b), pad(bytes, 8)]));
    return this.clock;
  }

  object(type, handle, name, record = {}, words = {}) {
    const id = this.block(6, { at: '0', ...record }, { owner: handle, index: type, ...words });
    this.block(7, { name }, { owner: id });
    return id;
  }

  /** `words` are its markers; without them it has none. Commands count from 2. */
  recording(name, body, { words, runs = 0, flags = 0, mirrored = false, epoch = 1 } = {}) {
    const all = [record(0, 0), ...body, record(1, 0)];
    const ring = words && Array.from({ length: 64 }, (_, i) => (i === 32 ? runs : (words[i] ?? 0)));
    const page = ring ? this.block(11, u32(...ring), { index: Number(mirrored) }) : 0;
    const lastWork = all.findLastIndex((each) => (each.readUInt32LE(0) & 0x3ff) >= 3) + 1;
    const object = this.object(6, 0x1000 + this.clock, name);
    const head = [u64(object, 0, this.clock + 1, page), u32(0, flags, all.length, lastWork, epoch, 0)];
    return this.block(9, Buffer.concat([...head, ...all]));
  }

  /** Each batch is `[waits, runs, signals]`. */
  submit(batches, words = {}) {
    const sequence = Number(this.counts.readBigUInt64LE(32)) + 1;
    this.counts.writeBigUInt64LE(BigInt(sequence), 32);
    return this.block(
      12,
      { sequence, call: 'vkQueueSubmit', at: '0', batches },
      { owner: this.queue, ...words },
    );
  }

  /** With no trigger, a journal. */
  bytes(trigger) {
    if (trigger) this.block(23, trigger, { device: 0 });
    const body = Buffer.concat(this.blocks);
    let checksum = 0x811c9dc5;
    for (let at = 0; at < body.length; at += 4)
      checksum = Math.imul(checksum ^ body.readUInt32LE(at), 0x01000193);
    const magic = Buffer.from('\x89CDL\r\n\x1a\n', 'latin1');
    const header = [magic, u32(1, 64), u64(64 + body.length), u32(trigger ? 1 : 0, checksum)];
    return new Uint8Array(Buffer.concat([...header, u64(5000, 0, 1, this.clock), body]));
  }
}

export const run = (recording, { ordinal = 1, by = 0, secondaries = [] } = {}) => [
  recording,
  1,
  ordinal,
  by,
  ...secondaries,
];
export const hang = { kind: 'watchdog', device: 1, stalledMs: 2000 };
export const loss = { kind: 'device-lost', device: 1, call: 'vkWaitForFences' };
