import { asNumber, type CommandKind, isWork, type ReplayedCommand, type ReplayedExecution } from '@cdl/core';

const WAITS: ReadonlySet<CommandKind> = new Set(['barrier', 'wait', 'event']);
const PASS_EDGES: ReadonlySet<CommandKind> = new Set(['begin-pass', 'next-subpass', 'end-pass']);

/** It only waits for other work. */
export const isWait = ({ kind }: ReplayedCommand): boolean => WAITS.has(kind);
export const isPassEdge = ({ kind }: ReplayedCommand): boolean => PASS_EDGES.has(kind);

/**
 * The work of command buffers in running order. Secondaries stand in for the command that executes them,
 * unless their commands are not listed.
 */
export function workIn(
  executions: readonly ReplayedExecution[],
  work: ReplayedCommand[] = [],
): ReplayedCommand[] {
  for (const { commands } of executions) {
    for (const command of commands) {
      if (command.kind === 'state') continue;
      if (command.secondaries.some((each) => each.commands.length > 0)) workIn(command.secondaries, work);
      else if (isWork(command.command)) work.push(command);
    }
  }
  return work;
}

const isOpen = ({ status }: ReplayedCommand): boolean => status === 'in-flight' || status === 'unknown';

/** Whether markers leave it open that a command is running. */
export function mayBeRunning(command: ReplayedCommand): boolean {
  const { caller, execution } = command.owner;
  if (!isOpen(command)) return false;
  // A secondary without markers of its own is as far as the command that executes it.
  const marked = execution.progress.state === 'in-flight' && execution.progress.evidence !== 'queue';
  return !caller || (marked && !execution.progress.stale) || mayBeRunning(caller);
}

/** Whether markers say that a command is done. */
export function isMarkedDone({ status, owner }: ReplayedCommand): boolean {
  if (status === 'complete' || status === 'maybe-complete') return true;
  return status === 'unknown' && owner.caller !== undefined && isMarkedDone(owner.caller);
}

const SUSPENDS_OR_RESUMES = 0x6;

/** The parts of suspended render passes count as one. */
function passOf({ renderPass }: ReplayedCommand): unknown {
  const flags = asNumber(renderPass?.info?.flags) ?? 0;
  return flags & SUSPENDS_OR_RESUMES ? 'parts' : renderPass;
}

/** The commands that begin and end a render pass count only where it holds nothing else that does work. */
export function withoutPassEdges(work: readonly ReplayedCommand[]): ReplayedCommand[] {
  const filled = new Set(work.filter((each) => !isPassEdge(each) && !isWait(each)).map(passOf));
  return work.filter((each) => !isPassEdge(each) || !filled.has(passOf(each)));
}

/** What a barrier at the end of `work` waits for: the work back to the barrier before that, nearest first. */
export function lastGroup(work: readonly ReplayedCommand[]): ReplayedCommand[] {
  const group: ReplayedCommand[] = [];
  let substantial = false;
  for (const command of work.toReversed()) {
    // A timestamp or query between two barriers is not what they wait for.
    if (!isWait(command)) substantial ||= command.kind !== 'other-work';
    else if (substantial && command.kind !== 'event' && !command.renderPass) break;
    if (!isWait(command)) group.push(command);
  }
  return withoutPassEdges(group);
}

/** Whether the source lists every command that is in flight, those of secondaries too. */
export function isWindowListed({ execution, commands }: ReplayedExecution): boolean {
  const { recording, progress } = execution;
  const open = commands.filter(isOpen);
  if (!recording.whole && progress.state === 'in-flight') {
    // Markers may count one past the last command.
    const last = commands.at(-1);
    const end =
      last?.name === 'vkEndCommandBuffer' ? Math.min(last.id, progress.lastStarted) : progress.lastStarted;
    if (open.length < end - progress.lastCompleted) return false;
  }
  if (!recording.whole && progress.state === 'unknown') return false;
  return open.every(({ kind, command, secondaries }) => {
    const count = kind === 'execute' ? asNumber(command.parameters.commandBufferCount) : 0;
    return secondaries.length >= (count ?? 0) && secondaries.every(isWindowListed);
  });
}
