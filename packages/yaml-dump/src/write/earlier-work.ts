import { asList, type CommandKind, isWork, type ReplayedCommand, type ReplayedExecution } from '@cdl/core';

const waits: ReadonlySet<CommandKind> = new Set(['barrier', 'wait', 'event']);
const passEdges: ReadonlySet<CommandKind> = new Set(['begin-pass', 'next-subpass', 'end-pass']);

function workIn(executions: readonly ReplayedExecution[], work: ReplayedCommand[] = []): ReplayedCommand[] {
  for (const { commands } of executions) {
    for (const command of commands) {
      if (command.secondaries.length > 0) workIn(command.secondaries, work);
      else if (isWork(command.command)) work.push(command);
    }
  }
  return work;
}

/**
 * The finished commands of a queue that are still suspect, and so belong in a dump whatever its filters.
 * Where the queue stands at a barrier, at a wait or at no work at all, those are the ones back to the barrier
 * before; a wait also needs the command that set its event.
 */
export function earlierWork(executions: readonly ReplayedExecution[]): ReplayedCommand[] {
  const work = workIn(executions);
  const isDone = ({ status }: ReplayedCommand): boolean =>
    status === 'complete' || status === 'maybe-complete';
  const stuck = work.find((command) => command.status === 'in-flight' && !passEdges.has(command.kind));
  if (stuck && !waits.has(stuck.kind)) return [];

  const done = (stuck ? work.slice(0, work.indexOf(stuck)) : work).filter(isDone);
  // A query or a timestamp between two barriers is not what they wait for.
  const lastHeavy = done.findLastIndex(({ kind }) => !waits.has(kind) && kind !== 'other-work');
  const barrier = done.findLastIndex(
    ({ kind, renderPass }, index) =>
      index < lastHeavy && (kind === 'barrier' || kind === 'wait') && !renderPass,
  );
  const events = stuck?.kind === 'wait' ? asList(stuck.command.parameters.pEvents) : [];
  const setters = events.flatMap(
    (event) =>
      done.findLast(({ kind, command }) => kind === 'event' && command.parameters.event === event) ?? [],
  );
  return [...setters, ...done.slice(Math.max(barrier, 0))];
}
