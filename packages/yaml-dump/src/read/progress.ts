// How far a command buffer got. Its `state` cannot be taken at its word: with NV checkpoints, which give only
// the last marker at each stage of the queue, a buffer that the top of the pipe has left claims NOT_STARTED.
import type { Execution, Progress, Recording } from '@cdl/core';
import type { DumpBufferState } from '../schema';

/** What a dump says of one command buffer. */
export interface Claims {
  /** Undefined for a state from a later version. */
  readonly state: DumpBufferState | undefined;
  /** The id that each stage of the pipe reached; undefined where the stage left no mark. */
  readonly top: number | undefined;
  readonly bottom: number | undefined;
  /** The bottom of the pipe passed the end. */
  readonly ended: boolean;
}

export type Secondaries = Execution['secondaries'];

export function progressOf(
  state: Progress['state'],
  lastCompleted = 0,
  lastStarted = lastCompleted,
): Progress {
  return { state, lastCompleted, lastStarted, evidence: 'dump' };
}

export function lastId(recording: Recording): number {
  return recording.commands.at(-1)?.id ?? 0;
}

export function hasStarted({ progress }: Execution): boolean {
  return progress.state !== 'not-started' && progress.state !== 'not-submitted';
}

export function weighClaims(claims: Claims, recording: Recording, secondaries: Secondaries): Progress {
  const { state, top, bottom } = claims;
  const end = Math.max(lastId(recording), top ?? 0, bottom ?? 0);
  switch (state) {
    case 'CREATED':
    case 'BEGIN_CALLED':
    case 'END_CALLED':
    case 'RESET':
    case 'INVALID':
      return progressOf('not-submitted');
    case 'COMPLETED':
      return progressOf('complete', end);
    case 'MAYBE_COMPLETE':
      return progressOf('maybe-complete', end);
    case 'SUBMITTED':
      return progressOf('unknown', bottom, Math.max(bottom ?? 0, top ?? 0));
  }
  if (claims.ended && (state !== 'INCOMPLETE' || top === undefined))
    return progressOf(recording.level === 'secondary' ? 'complete' : 'maybe-complete', end);
  if (top !== undefined && top >= (bottom ?? 0)) return progressOf('in-flight', bottom, top);

  // The top of the pipe is somewhere else, perhaps in a secondary.
  const inside = insideSecondaries(secondaries, bottom);
  if (inside) return inside;
  return progressOf(state === 'NOT_STARTED' && bottom === undefined ? 'not-started' : 'unknown', bottom);
}

function insideSecondaries(secondaries: Secondaries, bottom: number | undefined): Progress | undefined {
  // A secondary that others use too may show their progress, so it counts only once the primary has begun.
  const isRunning = ({ progress, recording }: Execution): boolean =>
    progress.state === 'in-flight' && (bottom !== undefined || !recording.simultaneousUse);
  const running = [...secondaries].filter(([id, all]) => id > (bottom ?? 0) && all.some(isRunning));
  const [firstId, firstAll] = running[0] ?? [];
  const [lastRunningId] = running.at(-1) ?? [];
  if (firstId === undefined) return undefined;
  const bottomIsInside = firstAll?.some((each) => isRunning(each) && each.progress.lastCompleted > 0);
  return progressOf('in-flight', bottomIsInside ? firstId - 1 : bottom, lastRunningId);
}

/** Holds secondaries to what their primary proves: their own markers may be those of another run. */
export function constrain(secondaries: Secondaries, primary: Progress): Secondaries {
  const constrainCall = (id: number, all: readonly Execution[]): readonly Execution[] => {
    const { state, lastCompleted, lastStarted } = primary;
    if (state !== 'in-flight' && state !== 'unknown') return all.map((each) => forced(each, state));
    if (id <= lastCompleted) return all.map((each) => forced(each, 'complete'));
    if (state === 'in-flight' && id > lastStarted) return all.map((each) => forced(each, 'not-started'));
    // The bottom of the pipe has passed whatever comes before the secondary that it is in.
    const bottom = all.findIndex(
      ({ progress }) => progress.state === 'in-flight' && progress.lastCompleted > 0,
    );
    return all.map((each, index) => (index < bottom && !hasStarted(each) ? forced(each, 'complete') : each));
  };
  return new Map([...secondaries].map(([id, all]) => [id, constrainCall(id, all)]));
}

/** The execution, with the same state for all of its commands. */
export function forced(execution: Execution, state: Progress['state']): Execution {
  const isDone = (each: Progress['state']): boolean => each === 'complete' || each === 'maybe-complete';
  const before = execution.progress;
  if (before.state === state || (state === 'maybe-complete' && isDone(before.state))) return execution;
  return withProgress(execution, progressOf(state, isDone(state) ? lastId(execution.recording) : 0));
}

export function withProgress(execution: Execution, progress: Progress): Execution {
  return { ...execution, progress, secondaries: constrain(execution.secondaries, progress) };
}
