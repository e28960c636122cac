import type {
  Progress,
  Queue,
  ReplayedCommand,
  ReplayedDevice,
  ReplayedExecution,
  ReplayedQueue,
} from '@cdl/core';
import { hasStarted } from '../read/progress';
import type { Placement } from './buffers';
import { earlierWork } from './earlier-work';
import type { Filters } from './options';
import { isUnmet } from './queues';

const shownStates: Readonly<Record<'running' | 'pending', readonly Progress['state'][]>> = {
  running: ['in-flight', 'maybe-complete', 'unknown'],
  pending: ['in-flight', 'maybe-complete', 'unknown', 'not-started'],
};

function executionsOf({ submissions }: ReplayedQueue): ReplayedExecution[] {
  return submissions.flatMap(({ executions }) => executions);
}

function isInFlight({ execution }: ReplayedExecution): boolean {
  return execution.progress.state === 'in-flight';
}

/** What a dump lists: what its filters ask for, and what a reader needs to reach the same suspects. */
export class Selection {
  /** The first command to list of an execution, where that is earlier than the filter's. */
  private readonly firstIds = new Map<ReplayedExecution, number>();
  /** To tell a deadlock from a wait, a reader must see every signal that is still to come. */
  private readonly needsEverySubmission: boolean;

  constructor(
    private readonly replayed: ReplayedDevice,
    private readonly filters: Filters,
    isHealthy: boolean,
  ) {
    const { device, queues } = replayed;
    const isBlocked = (each: ReplayedQueue): boolean =>
      !executionsOf(each).some(isInFlight) &&
      each.queue.submissions.some(({ batches }) => batches.some(({ waits }) => waits.some(isUnmet)));
    this.needsEverySubmission =
      queues.some(isBlocked) || device.hostWaits.some(({ semaphores }) => semaphores.some(isUnmet));
    if (!isHealthy) for (const queue of queues) this.addEarlierWork(executionsOf(queue));
  }

  /** How many of a queue's submissions to list, from the oldest. */
  submissionCount({ submissions }: Queue): number {
    if (this.filters.queueSubmits === 'pending' || this.needsEverySubmission) return submissions.length;
    const lastStarted = submissions.findLastIndex(({ batches }) =>
      batches.some(({ executions }) => executions.some(hasStarted)),
    );
    return Math.max(lastStarted + 1, 1);
  }

  buffers(): (Placement & { replayed: ReplayedExecution })[] {
    const { commandBuffers } = this.filters;
    const shows = ({ state }: Progress): boolean =>
      commandBuffers === 'all' || shownStates[commandBuffers].includes(state);
    const submitted = this.replayed.queues.flatMap(({ queue, submissions }) =>
      submissions.flatMap(({ submission, executions }) =>
        executions.map((replayed) => ({ replayed, queue: queue.object, submission })),
      ),
    );
    // They are replayed when first read.
    const needsOthers = this.replayed.device.otherCommandBuffers.some(({ progress }) => shows(progress));
    const others = needsOthers ? this.replayed.otherCommandBuffers.map((replayed) => ({ replayed })) : [];
    return [...submitted, ...others].filter(
      ({ replayed }) => shows(replayed.execution.progress) || this.firstIds.has(replayed),
    );
  }

  commands(replayed: ReplayedExecution): readonly ReplayedCommand[] {
    if (this.filters.commands === 'all') return replayed.commands;
    const { state, lastCompleted, lastStarted } = replayed.execution.progress;
    const first = Math.min(lastCompleted, this.firstIds.get(replayed) ?? lastCompleted);
    const last =
      this.filters.commands === 'pending' || state === 'unknown' ? Infinity : Math.max(lastStarted, 1);
    return replayed.commands.filter(({ id }) => id >= first && id <= last);
  }

  private addEarlierWork(executions: readonly ReplayedExecution[]): void {
    const isRunning = executions.some(isInFlight);
    if (isRunning) for (const command of earlierWork(executions)) this.include(command);
    if (isRunning && !this.replayed.device.fault) return;
    // Markers can run on after a fault, so any of the work that only they call done may be to blame.
    for (const each of executions)
      if (each.execution.progress.state === 'maybe-complete') this.includeWhole(each);
  }

  private include({ id, owner }: ReplayedCommand): void {
    if (id >= (this.firstIds.get(owner) ?? Infinity)) return;
    this.firstIds.set(owner, id);
    if (owner.caller) this.include(owner.caller);
  }

  private includeWhole(replayed: ReplayedExecution): void {
    this.firstIds.set(replayed, 0);
    for (const { secondaries } of replayed.commands) for (const each of secondaries) this.includeWhole(each);
  }
}
