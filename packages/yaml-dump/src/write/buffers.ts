import type { Progress, ReplayedExecution, Submission, VulkanObject } from '@cdl/core';
import { lastId } from '../read/progress';
import type { DumpCommandBuffer } from '../schema';
import { beginValue, bufferStates, endValue } from '../spellings';
import { CommandWriter } from './commands';
import type { Selection } from './selection';
import { type Fields, handle, hex32, mappingLines } from './text';

/** Where a command buffer was submitted, if it was. */
export interface Placement {
  readonly queue?: VulkanObject;
  readonly submission?: Submission;
}

/** The lines of one item of a list of command buffers, a command at a time. */
export function* bufferLines(
  replayed: ReplayedExecution,
  placement: Placement,
  selection: Selection,
  indent: string,
): Generator<string, void, undefined> {
  const inner = `${indent}  `;
  yield `${indent}-  # CommandBuffer\n${mappingLines(bufferBlock(replayed, placement), inner)}${inner}Commands:\n`;
  const commands = selection.commands(replayed);
  if (commands.length === 0) yield `${inner}  []\n`;

  const writer = new CommandWriter(`${inner}  `);
  for (const command of commands) {
    if (command.secondaries.length === 0) {
      yield writer.head(command) + writer.parameters(command) + writer.tail(command);
      continue;
    }
    // As a plain mapping: LunarG's complex key is more than many parsers can load.
    yield writer.head(command) + writer.parametersBeforeSecondaries(command);
    for (const secondary of command.secondaries)
      yield* bufferLines(secondary, { submission: placement.submission }, selection, `${inner}        `);
    yield writer.tail(command);
  }
}

function bufferBlock(
  { execution, caller }: ReplayedExecution,
  { queue, submission }: Placement,
): Fields<DumpCommandBuffer> {
  const { recording, progress } = execution;
  const isUnended = recording.whole && recording.commands.at(-1)?.name !== 'vkEndCommandBuffer';
  const isSecondary = recording.level === 'secondary';
  const longest = Math.max(lastId(recording), progress.lastStarted);
  const end = beginValue + longest < endValue ? endValue : 0xffffffff;
  const [top, bottom] = checkpoints(progress, lastId(recording), end);
  return {
    state: progress.state === 'not-submitted' && isUnended ? 'BEGIN_CALLED' : bufferStates[progress.state],
    handle: handle(recording.commandBuffer),
    commandPool: handle(recording.pool),
    queue: handle(queue),
    fence: handle(caller ? undefined : submission?.fence),
    queueSeq: submission?.sequence ?? 0,
    level: isSecondary ? 'Secondary' : 'Primary',
    stateInheritance: isSecondary ? true : undefined,
    simultaneousUse: recording.simultaneousUse,
    beginValue: hex32(beginValue),
    endValue: hex32(end),
    topCheckpointValue: hex32(top),
    bottomCheckpointValue: hex32(bottom),
    lastStartedCommand: progress.lastStarted,
    lastCompletedCommand: progress.lastCompleted,
  };
}

/** Of the top and the bottom of the pipe. 0 stands for no mark. */
function checkpoints(progress: Progress, lastCommand: number, end: number): [number, number] {
  const { state, lastStarted, lastCompleted } = progress;
  if (state === 'complete' || state === 'maybe-complete') return [end, end];
  const bottom = beginValue + lastCompleted;
  if (state !== 'in-flight') return [0, state === 'unknown' && lastCompleted > 0 ? bottom : 0];
  const isOnlyBounded = (progress.stale || progress.evidence === 'queue') && lastStarted >= lastCommand;
  return [isOnlyBounded ? 0 : beginValue + lastStarted, bottom];
}
