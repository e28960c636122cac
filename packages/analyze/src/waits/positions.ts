import type {
  Batch,
  Execution,
  Queue,
  ReplayedDevice,
  ReplayedExecution,
  ReplayedQueue,
  SemaphoreOperation,
  Submission,
} from '@cdl/core';
import { keyOf } from '../identity';

/** One batch in the order of its queue. */
export interface Step {
  readonly submission: Submission;
  readonly batch: Batch;
  readonly executions: readonly ReplayedExecution[];
}

/** How far a queue got through its outstanding batches. */
export interface Position {
  readonly queue: Queue;
  readonly steps: readonly Step[];
  /** The last step that markers show to have started, so that its waits are over; -1 for none. */
  readonly lastStarted: number;
  /** The first step that is not known to be through; `steps.length` for none. */
  readonly frontier: number;
}

export interface Signaller {
  readonly position: Position;
  readonly index: number;
  readonly value: bigint;
}

/** Submitted and unfinished, with nothing to tell how much of it has run. */
export function isUnmarked({ progress }: Execution): boolean {
  if (isFinished(progress.state)) return false;
  const vague = progress.state === 'in-flight' && progress.evidence === 'queue';
  return vague || progress.state === 'unknown' || progress.stale === true;
}

export function isFinished(state: Execution['progress']['state']): boolean {
  return state === 'complete' || state === 'maybe-complete';
}

function hasStarted(execution: Execution): boolean {
  const { state, lastCompleted } = execution.progress;
  return isUnmarked(execution) ? lastCompleted > 0 : state === 'in-flight' || isFinished(state);
}

const isReached = ({ current, value }: SemaphoreOperation): boolean =>
  current !== undefined && current >= value;

/** After a loss a counter may read as all ones, which proves nothing. */
const provesCompletion = (signal: SemaphoreOperation): boolean =>
  signal.type === 'timeline' && signal.value > 0n && isReached(signal) && signal.current !== 2n ** 64n - 1n;

function positionOf({ queue, submissions }: ReplayedQueue): Position {
  const steps = submissions.flatMap(({ submission, batches }) =>
    submission.batches.map((batch, index) => ({ submission, batch, executions: batches[index] ?? [] })),
  );
  const lastStarted = steps.findLastIndex(({ batch }) => batch.executions.some(hasStarted));
  const signalled = new Map<string, bigint>();
  const isMet = (wait: SemaphoreOperation): boolean =>
    isReached(wait) || (signalled.get(keyOf(wait.semaphore)) ?? -1n) >= wait.value;

  let frontier = 0;
  for (const { batch } of steps) {
    if (frontier > lastStarted && !batch.waits.every(isMet)) break;
    const proven = batch.signals.some(provesCompletion);
    const isDone = (each: Execution): boolean =>
      isFinished(each.progress.state) || (proven && isUnmarked(each));
    if (!batch.executions.every(isDone)) break;
    for (const { semaphore, value } of batch.signals) signalled.set(keyOf(semaphore), value);
    frontier++;
  }
  return { queue, steps, lastStarted, frontier };
}

/** Where each queue of a device stands, and which of its semaphore waits still hold it. */
export class Positions {
  readonly all: readonly Position[];
  /** By semaphore, then by queue: the signals that raise it further than any before them on that queue. */
  private readonly signals = new Map<string, Map<Position, Signaller[]>>();

  constructor(device: ReplayedDevice) {
    this.all = device.queues.map(positionOf);
    for (const position of this.all) {
      for (const [index, { batch }] of position.steps.entries()) {
        for (const { semaphore, value } of batch.signals)
          this.addSignal(keyOf(semaphore), { position, index, value });
      }
    }
  }

  /** The first outstanding batch of each queue that would satisfy a wait. */
  signallers(wait: SemaphoreOperation): Signaller[] {
    const lists = this.signals.get(keyOf(wait.semaphore))?.values() ?? [];
    return [...lists].flatMap((rising) => {
      let [low, high] = [0, rising.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if ((rising[middle]?.value ?? 0n) < wait.value) low = middle + 1;
        else high = middle;
      }
      return rising[low] ?? [];
    });
  }

  /** A counter may lag behind the markers, so a wait is also over when its signaller is known to be through. */
  isSatisfied(wait: SemaphoreOperation): boolean {
    return isReached(wait) || this.signallers(wait).some((signaller) => this.isThrough(signaller));
  }

  /** The waits that keep a step from starting, leaving aside those that earlier steps of its queue satisfy. */
  blockers(position: Position, index: number): SemaphoreOperation[] {
    if (index <= position.lastStarted) return [];
    return this.foreignWaits(position, index).filter((wait) => !this.isSatisfied(wait));
  }

  private foreignWaits(position: Position, index: number): SemaphoreOperation[] {
    return (position.steps[index]?.batch.waits ?? []).filter((wait) => {
      const signallers = this.signallers(wait);
      if (isReached(wait) || signallers.some((each) => each.position === position && each.index < index))
        return false;
      // With no counter and no signal to come, it may have been signalled long ago.
      return wait.current !== undefined || signallers.length > 0;
    });
  }

  private isThrough({ position, index }: Signaller): boolean {
    if (index >= position.frontier) return false;
    return index < position.lastStarted || this.foreignWaits(position, position.frontier).length > 0;
  }

  private addSignal(key: string, signaller: Signaller): void {
    const byQueue = this.signals.get(key) ?? new Map<Position, Signaller[]>();
    const rising = byQueue.get(signaller.position) ?? [];
    if (signaller.value > (rising.at(-1)?.value ?? -1n)) rising.push(signaller);
    this.signals.set(key, byQueue.set(signaller.position, rising));
  }
}
