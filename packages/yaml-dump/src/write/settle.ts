// A dump cannot say why it was written, so what the trigger proves goes into the states that it gives.
import type { Crash, Device, Execution, Submission } from '@cdl/core';
import { forced } from '../read/progress';

/** Work that advanced within this time is running, not stuck. */
const stallMs = 5000;

/** Whether the device was only looked at while it ran. */
export function isHealthy({ trigger }: Crash, { fault, stalledMs = 0, instance }: Device): boolean {
  const timeout = Number(instance?.settings.watchdog_timeout_ms) || stallMs;
  const isLook = trigger.kind === 'request' || trigger.kind === 'idle-watchdog';
  return isLook && !fault && stalledMs < Math.min(timeout, stallMs);
}

export function settle(crash: Crash, device: Device): Device {
  if (device.fault || crash.trigger.kind === 'device-lost' || crash.trigger.kind === 'unknown') return device;
  const isDeath = crash.trigger.kind === 'process-death';
  const believesMarkers = isDeath || isHealthy(crash, device);

  const settleExecution = (execution: Execution, isBehind: boolean): Execution => {
    const { progress } = execution;
    // Markers run on only after a fault.
    if (believesMarkers && progress.state === 'maybe-complete') return forced(execution, 'complete');
    // In a stall the oldest submission is the stuck one, and without markers nothing says that others began.
    const isUnmarked = progress.state === 'unknown' && progress.lastCompleted === 0;
    return !believesMarkers && isBehind && isUnmarked ? forced(execution, 'not-started') : execution;
  };
  const settleQueue = (submissions: readonly Submission[]): Submission[] => {
    const stuck = submissions.findIndex(({ batches }) =>
      batches.some(({ executions }) => executions.some(({ progress }) => progress.state === 'unknown')),
    );
    return submissions.map((submission, index) => ({
      ...submission,
      batches: submission.batches.map((batch) => ({
        ...batch,
        executions: batch.executions.map((execution) => settleExecution(execution, index > stuck)),
      })),
    }));
  };
  return {
    ...device,
    queues: device.queues.map((queue) => ({ ...queue, submissions: settleQueue(queue.submissions) })),
  };
}
