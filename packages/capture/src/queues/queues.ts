// A device's queues with their outstanding submissions, and the threads that wait for them.
import type { Device, HostWait, Queue, QueueLabel, SemaphoreOperation, Submission, Trigger } from '@cdl/core';
import type { MarkedRecording, Recordings } from '../commands/recordings';
import { type Contents, groupBy } from '../format/contents';
import { type Block, Kind, viewOf } from '../format/file';
import * as records from '../format/records';
import type { Objects } from '../objects';
import { applyCheckpoints } from './checkpoints';
import { Markers } from './markers';
import { applyOrder, readMarkers, resolveSecondaries } from './order';
import { finished, hasStarted, isDone, type Run, toExecution, unknown } from './run';

// By bit of VkQueueFlagBits.
const QUEUE_FLAGS = [
  'graphics',
  'compute',
  'transfer',
  'sparse',
  'protected',
  'video-decode',
  'video-encode',
  undefined,
  'optical-flow',
];
const MAX_NESTING = 32;
/** A device that has stood still for less than this may simply be at work. */
const STALL_MS = 1000;

export interface DeviceContext {
  readonly contents: Contents;
  readonly objects: Objects;
  readonly recordings: Recordings;
  readonly id: number;
  readonly trigger: Trigger['kind'];
  /** Whether the trigger concerns this device. */
  readonly triggered: boolean;
  readonly fromOutside: boolean;
  readonly stalledMs: number;
}

interface PendingBatch {
  readonly waits: readonly records.SemaphoreRecord[];
  readonly runs: readonly Run[];
  readonly signals: readonly records.SemaphoreRecord[];
}

interface Pending {
  readonly record: records.SubmissionRecord;
  readonly batches: readonly PendingBatch[];
}

const runsOf = (submissions: readonly Pending[]): Run[] =>
  submissions.flatMap(({ batches }) => batches.flatMap(({ runs }) => runs));
const isTimeline = ([, , flags]: records.SemaphoreRecord): boolean => (flags & 1) !== 0;
const isExternal = ([, , flags]: records.SemaphoreRecord): boolean => (flags & 2) !== 0;

function toLabel([id, name, color]: records.LabelRecord): QueueLabel {
  if (color.length !== 16 || color.every((byte) => byte === 0)) return { id, name };
  const at = (index: number): number => viewOf(color).getFloat32(4 * index, true);
  return { id, name, color: [at(0), at(1), at(2), at(3)] };
}

export class QueueReader {
  private readonly markers: Markers;
  private readonly misuses: Map<number, Block[]>;
  private readonly inferred = new Map<number, bigint>();
  private readonly submitted = new Set<number>();
  private readonly lost: boolean;
  /** The watchdog asked the driver about fences and semaphores just before. */
  private readonly polled: boolean;
  /** Nothing says that the device is in trouble, so markers that say done are believed. */
  private readonly healthy: boolean;

  constructor(private readonly context: DeviceContext) {
    const { contents, id, trigger, triggered, fromOutside, stalledMs } = context;
    this.markers = new Markers(contents.blocks(Kind.markers, id), fromOutside || !triggered);
    this.misuses = groupBy(contents.blocks(Kind.misuse, id), ({ ownerId }) => ownerId);
    this.lost = triggered && trigger === 'device-lost';
    this.polled = !this.lost && ((triggered && trigger === 'watchdog') || stalledMs >= STALL_MS);
    this.healthy = !this.lost && !this.polled;
  }

  read(): Pick<Device, 'queues' | 'hostWaits' | 'otherCommandBuffers'> {
    const { contents, id, recordings } = this.context;
    const byQueue = groupBy(
      contents.records(records.SubmissionRecord, Kind.submission, id),
      ([, b]) => b.ownerId,
    );
    const queues = contents.records(records.QueueRecord, Kind.queue, id).map(([record, block]) => {
      // The fence of a doubtful submission was signalled, which means nothing only if the device was lost.
      const listed = (byQueue.get(block.stamp) ?? []).filter(([, each]) => each.a === 0n || this.lost);
      return { record, block, pending: listed.map(([submission, each]) => this.pending(submission, each)) };
    });
    for (const { pending } of queues) {
      readMarkers(this.markers, runsOf(pending), runsOf(this.polled ? pending.slice(0, 1) : pending));
      this.inferSemaphores(pending);
    }
    return {
      queues: queues.map(({ record, block, pending }): Queue => {
        const submissions = this.submissions(block.stamp, pending);
        return {
          object: this.context.objects.require(record.object, 'VkQueue'),
          family: record.family,
          index: record.index,
          flags: QUEUE_FLAGS.flatMap((name, bit) => (name && (record.flags >> bit) & 1 ? [name] : [])),
          submitted: Number(block.a),
          completed: this.completed(block, pending.length, submissions.length),
          submissions,
        };
      }),
      hostWaits: this.hostWaits(),
      otherCommandBuffers: [...recordings.byId.values()]
        .filter((marked) => !this.submitted.has(marked.id))
        .map((marked) => ({
          recording: marked.recording,
          progress: marked.epoch > 0 ? finished(marked, 'queue') : { ...unknown, state: 'not-submitted' },
          secondaries: new Map(),
        })),
    };
  }

  /** A live journal's counts are read at another instant than its submissions, so they follow the list. */
  private completed({ a, b }: Block, found: number, listed: number): number {
    const missing = this.context.trigger === 'request' ? 0 : Math.max(0, Number(a - b) - found);
    return Math.max(0, Number(a) - listed - missing);
  }

  private pending(record: records.SubmissionRecord, block: Block): Pending {
    const misuses = this.misuses.get(block.stamp) ?? [];
    const run = (value: unknown, depth: number): Run[] => {
      const parsed = depth < MAX_NESTING ? this.context.contents.check(records.RunRecord, value) : undefined;
      if (!parsed) return [];
      const [id, epoch, ordinal, executedBy, ...inner] = parsed;
      const misuse = misuses.find(({ a }) => Number(a) === id);
      const suspectedMisuse = misuse && (misuse.index === 1 ? 'reset' : 'freed');
      const secondaries = inner.flatMap((each) => run(each, depth + 1));
      const marked = this.recording(id, depth > 0);
      return [{ marked, epoch, ordinal, executedBy, secondaries, suspectedMisuse, progress: unknown }];
    };
    const batches = record.batches.map(([waits, runs, signals]) => ({
      waits,
      runs: runs.flatMap((each) => run(each, 0)),
      signals,
    }));
    return { record, batches };
  }

  private recording(id: number, secondary: boolean): MarkedRecording {
    const { contents, recordings, objects } = this.context;
    const known = recordings.byId.get(id);
    this.submitted.add(id);
    if (!known?.recording.whole) contents.warnings.add('Some commands of the outstanding work are missing.');
    const commandBuffer = objects.require(0, 'VkCommandBuffer');
    const level = secondary ? 'secondary' : 'primary';
    return (
      known ?? {
        id,
        recording: { commandBuffer, level, simultaneousUse: false, commands: [], whole: false },
        flags: 0,
        count: 0,
        lastWork: 0,
        epoch: 0,
        markerPage: 0,
        markerOffset: 0,
        marks: [],
      }
    );
  }

  private current(id: number): bigint | undefined {
    const [recorded, inferred] = [this.context.objects.semaphoreValue(id), this.inferred.get(id)];
    return inferred !== undefined && inferred > (recorded ?? 0n) ? inferred : recorded;
  }

  private isReached([id, value]: records.SemaphoreRecord): boolean {
    return (this.current(id) ?? -1n) >= value;
  }

  /** The host knows a semaphore's value only as of its last look, and a binary one's not even then. */
  private inferSemaphores(pending: readonly Pending[]): void {
    const reach = (operation: records.SemaphoreRecord): void => {
      const [id, value] = operation;
      if (!(this.polled && isTimeline(operation)) && !this.isReached(operation)) this.inferred.set(id, value);
    };
    const batches = pending.flatMap(({ record, batches }) =>
      record.call === 'vkQueueBindSparse' ? [] : batches,
    );
    const lastStarted = batches.findLastIndex(({ runs }) => runs.some(hasStarted));
    for (const [index, { waits, runs, signals }] of batches.entries()) {
      if (index <= lastStarted) waits.forEach(reach);
      const done = runs.every((run) => isDone(run) || run.marked.lastWork === 0);
      if (done && (index < lastStarted || (index === lastStarted && !this.lost))) signals.forEach(reach);
    }
  }

  private submissions(queue: number, pending: readonly Pending[]): Submission[] {
    const { contents, id, objects } = this.context;
    const blocked = new Set<Run>();
    const confirmed = new Set<Run>();
    for (const { batches } of pending) {
      const waiting = batches.map(({ waits }) =>
        waits.some((wait) => !this.isReached(wait) && !isExternal(wait)),
      );
      const lastWaiting = this.lost ? -1 : waiting.lastIndexOf(true);
      for (const [index, { runs, signals }] of batches.entries()) {
        const signalled = signals.some(
          (signal) => this.isReached(signal) && (isTimeline(signal) || this.lost),
        );
        // Unlike one that was inferred, a value that the host saw proves that the batch is done.
        const seen = signals.some(
          (signal) => !isExternal(signal) && (objects.semaphoreValue(signal[0]) ?? -1n) >= signal[1],
        );
        for (const run of runs) {
          if (seen && run.progress.state === 'unknown') run.progress = finished(run.marked, 'queue');
          if (waiting[index] && this.polled) blocked.add(run);
          if (this.healthy || index < lastWaiting || signalled) confirmed.add(run);
        }
      }
    }
    const runs = runsOf(pending);
    applyOrder(runs, { isBlocked: (run) => blocked.has(run), isConfirmed: (run) => confirmed.has(run) });
    for (const run of runs) resolveSecondaries(this.markers, run);
    for (const [record] of contents.records(records.CheckpointsRecord, Kind.checkpoints, id)) {
      if (record.queue === queue) applyCheckpoints(runs, record.checkpoints);
    }

    // The host learns late that work is done. On a healthy device, what the markers show done is not outstanding.
    const isOver = ({ batches }: Pending): boolean =>
      batches.every(
        ({ waits, runs }) => runs.every(isDone) && waits.every((w) => this.isReached(w) || isExternal(w)),
      );
    const firstOutstanding = this.healthy ? pending.findIndex((each) => !isOver(each)) : 0;
    return pending
      .slice(firstOutstanding < 0 ? pending.length : firstOutstanding)
      .map(({ record, batches }) => ({
        sequence: record.sequence,
        call: record.call,
        at: record.at,
        fence: objects.byId(record.fence),
        queueLabels: record.queueLabels.map(toLabel),
        insertedLabels: record.insertedLabels.map(toLabel),
        openLabels: record.openLabels.map(toLabel),
        batches: batches.map(({ waits, runs, signals }) => ({
          waits: waits.map((each) => this.operation(each)),
          executions: runs.map((run) => toExecution(run, !this.healthy)),
          signals: signals.map((each) => this.operation(each)),
        })),
      }));
  }

  private operation(record: records.SemaphoreRecord): SemaphoreOperation {
    const [id, value] = record;
    return {
      semaphore: this.context.objects.require(id, 'VkSemaphore'),
      type: isTimeline(record) ? 'timeline' : 'binary',
      value,
      current: this.current(id),
      external: isExternal(record),
    };
  }

  private hostWaits(): HostWait[] {
    const { contents, id, objects } = this.context;
    return contents.records(records.HostWaitRecord, Kind.hostWait, id).map(([record]) => ({
      threadId: record.threadId,
      threadName: record.threadName || undefined,
      call: record.call,
      since: record.at,
      mode: record.all ? 'all' : 'any',
      semaphores: record.semaphores.map((each) => this.operation(each)),
      fences: record.fences.map(([fence, external]) => ({
        fence: objects.require(fence, 'VkFence'),
        external,
      })),
      queues: record.queues.map((queue) => objects.require(queue, 'VkQueue')),
    }));
  }
}
