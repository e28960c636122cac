import { type Crash, type Device, type ReplayedDevice, replayCrash } from '@cdl/core';
import type { DumpDevice } from '../schema';
import { bufferLines } from './buffers';
import { faultBlock } from './faults';
import { apiVersion, headerLines } from './header';
import { resolveFilters, type WriteOptions } from './options';
import { queueBlock, threadBlocks } from './queues';
import { Selection } from './selection';
import { isHealthy, settle } from './settle';
import { type Fields, handle, hex32, mappingLines, scalar, unlessEmpty } from './text';

const chunkLength = 64 * 1024;

/** A `cdl_dump.yaml` with LunarG's keys and spellings. It holds one device: the one that failed. */
export function writeDump(crash: Crash, options: WriteOptions = {}): string {
  return [...writeDumpChunks(crash, options)].join('');
}

/** The same text in pieces of about 64 KB, each made when it is asked for and ending with a line. */
export function* writeDumpChunks(crash: Crash, options: WriteOptions = {}): Iterable<string> {
  let chunk = '';
  for (const lines of dumpLines(crash, options)) {
    chunk += lines;
    if (chunk.length < chunkLength) continue;
    // Reading a character makes the engine join the pieces, which would else be kept at many times the size.
    chunk.charCodeAt(0);
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}

function* dumpLines(crash: Crash, options: WriteOptions): Generator<string, void, undefined> {
  const device = failedDevice(crash);
  const instance = device?.instance ?? crash.instances[0];
  const filters = resolveFilters(options, instance?.settings ?? {});
  yield headerLines(crash, instance, filters);
  const [replayed] = replayCrash({ ...crash, devices: device ? [settle(crash, device)] : [] }).devices;
  if (replayed) {
    const selection = new Selection(replayed, filters, isHealthy(crash, replayed.device));
    yield* deviceLines(crash, replayed, selection, options);
  }
  // The end of the document tells a reader that nothing is missing.
  if (!crash.cutOff) yield '...\n';
}

/** A repeated `Device` key would stop most parsers. */
function failedDevice({ devices, trigger }: Crash): Device | undefined {
  const stalled = devices.toSorted((a, b) => (b.stalledMs ?? 0) - (a.stalledMs ?? 0));
  const isRunning = ({ queues }: Device): boolean =>
    queues.some(({ submissions }) =>
      submissions.some(({ batches }) =>
        batches.some(({ executions }) => executions.some(({ progress }) => progress.state === 'in-flight')),
      ),
    );
  return (
    devices.find(({ object }) => object.handle === trigger.device) ??
    devices.find(({ fault }) => fault) ??
    stalled.find(isRunning) ??
    stalled.find(({ queues }) => queues.some(({ submitted, completed }) => submitted > completed)) ??
    devices.find(({ hostWaits }) => hostWaits.length > 0) ??
    devices[0]
  );
}

function* deviceLines(
  crash: Crash,
  { device, queues }: ReplayedDevice,
  selection: Selection,
  options: WriteOptions,
): Generator<string, void, undefined> {
  const { driverVersion, vendorId, deviceId, fault } = device;
  const block: Fields<DumpDevice> = {
    handle: handle(device.object),
    deviceName: scalar(device.name),
    apiVersion: apiVersion(device.apiVersion),
    driverVersion: driverVersion === undefined ? undefined : `${hex32(driverVersion)} (${driverVersion})`,
    vendorID: vendorId === undefined ? undefined : hex32(vendorId),
    deviceID: deviceId === undefined ? undefined : hex32(deviceId),
    extensions: device.extensions.map(scalar),
    DeviceFaultInfo: fault && faultBlock(fault, device.addressRanges, options.vendorBinaryFile),
    Queues: queues.map(({ queue }) => queueBlock(queue, selection.submissionCount(queue))),
    WaitingThreads: unlessEmpty(threadBlocks(device, crash.process?.id ?? 0)),
  };
  yield mappingLines({ Device: block }, '');
  // What was cut off before its command buffers must not come out as a whole dump with none.
  if (crash.cutOff === 'queues') return;
  const buffers = selection.buffers();
  yield buffers.length > 0 ? '  CommandBuffers:\n' : '  CommandBuffers:\n    []\n';
  for (const { replayed, ...placement } of buffers)
    yield* bufferLines(replayed, placement, selection, '    ');
}
