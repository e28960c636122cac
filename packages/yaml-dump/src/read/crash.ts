import type { Crash, Device, Instance } from '@cdl/core';
import type { Dump, DumpDevice } from '../schema';
import { isMapping, type Mapping, repeatedKey } from '../syntax/tree';
import { bufferKeys, readBuffer } from './buffers';
import { defined, Entry, type Keys, parseCount, type Reading } from './entry';
import { readFault } from './faults';
import {
  nullObject,
  parseDuration,
  parseStartTime,
  parseVersion,
  readInstance,
  readSettings,
  readSystem,
} from './header';
import { BufferPool, queueKeys, readHostWait, readQueue, threadKeys } from './queues';
import type { Marking } from './wrap';

const rootKeys: Keys<Dump> = [
  'version',
  'startTime',
  'timeSinceStart',
  'Settings',
  'SystemInfo',
  'Instance',
  'Device',
];
const deviceKeys: Keys<DumpDevice> = [
  'handle',
  'deviceName',
  'apiVersion',
  'driverVersion',
  'vendorID',
  'deviceID',
  'extensions',
  'DeviceFaultInfo',
  'Queues',
  'WaitingThreads',
  'CommandBuffers',
];

/** Further ones are kept as unrecognized, with a warning. */
const mostDevices = 256;

const vendors = { amd: 0x1002, nvidia: 0x10de };

/** `Device` and each repeat of it. */
export function deviceKeysOf(root: Mapping): 'Device'[] {
  return Object.keys(root).filter((key): key is 'Device' => (repeatedKey(key) ?? key) === 'Device');
}

export function readCrash(mapping: Mapping, reading: Reading): Crash {
  const keys = deviceKeysOf(mapping).slice(0, mostDevices);
  const root = new Entry<Dump>(reading, mapping, [...rootKeys, ...keys]);
  const version = root.text('version') ?? '';
  const instance = readInstance(root, readSettings(root));
  const entries = keys.flatMap((key) => root.child(key, deviceKeys) ?? []);
  const devices = entries.map((entry) => readDevice(entry, instance, version));
  const processId = entries.map(processOf).find((id) => id);
  return defined({
    source: { format: 'yaml', version },
    trigger: { kind: 'unknown' },
    startTime: root.parsed('startTime', 'a time', parseStartTime),
    elapsedMs: root.parsed('timeSinceStart', 'a duration', parseDuration),
    process: processId === undefined ? undefined : { id: processId, executable: '' },
    system: readSystem(root),
    instances: instance ? [instance] : [],
    devices,
    annotations: {},
    messages: [],
    shaderCode: new Map(),
    warnings: reading.warnings,
    unrecognized: Object.keys(reading.unrecognized).length > 0 ? reading.unrecognized : undefined,
  });
}

function processOf({ mapping: { WaitingThreads } }: Entry<DumpDevice>): number | undefined {
  const thread = Array.isArray(WaitingThreads) ? WaitingThreads[0] : undefined;
  return isMapping(thread) && typeof thread.PID === 'string' ? parseCount(thread.PID) : undefined;
}

/** MAYBE_COMPLETE came after 1.4.335. */
function lacksMaybeComplete(version: string): boolean {
  const [major = 2, minor = 0, patch = 0] = /^\d+\.\d+\.\d+/.exec(version)?.[0].split('.').map(Number) ?? [];
  return major === 1 && (minor < 4 || (minor === 4 && patch <= 335));
}

function readDevice(entry: Entry<DumpDevice>, instance: Instance | undefined, version: string): Device {
  const vendorId = entry.number('vendorID');
  const extensions = entry.texts('extensions');
  const isNvidia = vendorId === vendors.nvidia || extensions.includes('VK_NV_device_diagnostic_checkpoints');
  const marking: Marking = {
    nvCheckpoints: isNvidia ? 'yes' : vendorId === vendors.amd ? 'no' : 'maybe',
    everyCommand: instance?.settings.instrument_all_commands === 'true',
  };
  const pool = new BufferPool(entry.each('CommandBuffers', bufferKeys, (item) => readBuffer(item, marking)));
  const context = { pool, overstatesCompletion: lacksMaybeComplete(version) };
  const queues = entry.each('Queues', queueKeys, (item) => readQueue(item, context));
  return defined({
    object: entry.object('handle', 'VkDevice') ?? nullObject('VkDevice'),
    instance,
    name: entry.text('deviceName') ?? '',
    apiVersion: entry.parsed('apiVersion', 'a version', parseVersion),
    driverVersion: entry.parsed('driverVersion', 'a version', parseVersion),
    vendorId,
    deviceId: entry.number('deviceID'),
    extensions,
    markers: 'unknown',
    precise: false,
    queues,
    hostWaits: entry.each('WaitingThreads', threadKeys, readHostWait),
    otherCommandBuffers: pool.rest(),
    ...readFault(entry),
  });
}
