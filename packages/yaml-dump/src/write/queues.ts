import type { Batch, Device, Queue, SemaphoreOperation, Submission } from '@cdl/core';
import { hasStarted } from '../read/progress';
import type { DumpQueue, DumpSemaphore, DumpSubmit, DumpSubmitInfo, DumpWaitingThread } from '../schema';
import { bufferStates } from '../spellings';
import { type Fields, handle, handleText, scalar, unlessEmpty } from './text';

const knownFlags = ['graphics', 'compute', 'transfer', 'sparse', 'protected'];

export function isUnmet({ value, current }: SemaphoreOperation): boolean {
  return current === undefined || current < value;
}

/** Lists the first `count` submissions. */
export function queueBlock(queue: Queue, count: number): Fields<DumpQueue> {
  const submits = queue.submissions
    .slice(0, count)
    .map((submission, index) => submitBlock(submission, index === 0));
  return {
    handle: handle(queue.object),
    queueFamilyIndex: queue.family,
    index: queue.index,
    flags: queue.flags.filter((flag) => knownFlags.includes(flag)),
    completedSeq: queue.completed,
    submittedSeq: queue.submitted,
    IncompleteSubmits: submits.length > 0 || queue.submitted > queue.completed ? submits : undefined,
  };
}

function submitBlock({ call, sequence, batches }: Submission, isOldest: boolean): Fields<DumpSubmit> {
  const range = { startSeq: Math.max(sequence - 1, 0), endSeq: sequence };
  return {
    type: scalar(call),
    ...range,
    SubmitInfos: batches.map((batch, index): Fields<DumpSubmitInfo> => {
      const mentions = batch.executions.map(({ recording, progress }) =>
        scalar(`${handleText(recording.commandBuffer)} ${bufferStates[progress.state]} ${sequence}`),
      );
      return {
        ...range,
        state: batchState(batch, isOldest && index === 0),
        CommandBuffers: unlessEmpty(mentions),
        WaitSemaphores: unlessEmpty(batch.waits.map(waitBlock)),
        SignalSemaphores: unlessEmpty(batch.signals.map(signalBlock)),
      };
    }),
  };
}

function batchState({ waits, executions }: Batch, isOldest: boolean): DumpSubmitInfo['state'] {
  const isMarked = executions.some((each) => hasStarted(each) && each.progress.state !== 'unknown');
  if (!isMarked && waits.some(isUnmet)) return 'WAITING_ON_SEMAPHORES';
  return executions.some(hasStarted) || (isOldest && executions.length === 0) ? 'INCOMPLETE' : 'NOT_STARTED';
}

function semaphoreBlock({ semaphore, type, value }: SemaphoreOperation): Fields<DumpSemaphore> {
  return { handle: handle(semaphore), type: type === 'binary' ? 'Binary' : 'Timeline', value };
}

/** A signal that has been reached proves that its batch is done. */
function signalBlock(signal: SemaphoreOperation): Fields<DumpSemaphore> {
  return { ...semaphoreBlock(signal), lastValue: isUnmet(signal) ? undefined : signal.current };
}

function waitBlock(wait: SemaphoreOperation): Fields<DumpSemaphore> {
  // A dump cannot say that another process may signal it, and its last value would pass for a deadlock.
  return { ...semaphoreBlock(wait), lastValue: wait.external && isUnmet(wait) ? undefined : wait.current };
}

/** A dump has keys only for semaphores. Other waits are listed, bare, where the device would else pass for idle. */
export function threadBlocks({ hostWaits, queues }: Device, processId: number): Fields<DumpWaitingThread>[] {
  const hasWork = queues.some(({ submitted, completed }) => submitted > completed);
  return hostWaits
    .filter(({ semaphores }) => semaphores.length > 0 || !hasWork)
    .map(({ threadId, mode, semaphores }) => ({
      PID: processId,
      TID: threadId,
      waitType: mode === 'any' ? 'WaitForAny' : 'WaitForAll',
      WaitSemaphores: semaphores.map(waitBlock),
    }));
}
