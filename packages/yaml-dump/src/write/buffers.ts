import type {
  CommandStatus,
  Progress,
  ReplayedCommand,
  ReplayedExecution,
  Submission,
  VulkanObject,
} from '@cdl/core';
import { lastId } from '../read/progress';
import type { DumpCommand, DumpCommandBuffer, DumpPipeline } from '../schema';
import { beginValue, bufferStates, endValue, stages } from '../spellings';
import type { Selection } from './selection';
import { type BlockMapping, type Fields, handle, hex32, mappingLines, scalar, unlessEmpty } from './text';
import { structBlock } from './values';

const commandStates: Readonly<Record<CommandStatus, DumpCommand['state']>> = {
  'not-submitted': 'NOT_SUBMITTED',
  'not-started': 'NOT_STARTED',
  'in-flight': 'INCOMPLETE',
  'maybe-complete': 'COMPLETED',
  complete: 'COMPLETED',
  unknown: 'SUBMITTED',
};

const lastCompleteMessage = `"'>>>>>>>>>>>>>> LAST COMPLETE COMMAND <<<<<<<<<<<<<<'"`;
const lastStartedMessage = `"'^^^^^^^^^^^^^^ LAST STARTED COMMAND ^^^^^^^^^^^^^^'"`;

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

  const itemStart = `${inner}  -  # Command:\n`;
  const keys = `${inner}    `;
  for (const command of commands) {
    const head = headBlock(command);
    const tail: Fields<DumpCommand> = { internalState: stateBlock(command), message: messageOf(command) };
    const parameters = structBlock(command.command.parameters);
    if (command.secondaries.length === 0) {
      yield itemStart +
        mappingLines(head, keys) +
        mappingLines({ parameters }, keys) +
        mappingLines(tail, keys);
      continue;
    }
    // As a plain mapping: LunarG's complex key is more than many parsers can load.
    const others = mappingLines({ ...parameters, pCommandBuffers: undefined }, `${keys}  `);
    yield `${itemStart}${mappingLines(head, keys)}${keys}parameters:\n${others}${keys}  pCommandBuffers:\n`;
    for (const secondary of command.secondaries)
      yield* bufferLines(secondary, { submission: placement.submission }, selection, `${keys}    `);
    yield mappingLines(tail, keys);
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

function headBlock(command: ReplayedCommand): Fields<DumpCommand> {
  return {
    id: command.id,
    checkpointValue: hex32(beginValue + command.id),
    name: scalar(command.name),
    state: commandStates[command.status],
    labels: unlessEmpty(command.labels.map(scalar)),
  };
}

function messageOf({ id, owner }: ReplayedCommand): string | undefined {
  const { state, lastCompleted, lastStarted } = owner.execution.progress;
  if (state !== 'in-flight') return undefined;
  if (id === lastCompleted) return lastCompleteMessage;
  return id === lastStarted ? lastStartedMessage : undefined;
}

function stateBlock(command: ReplayedCommand): BlockMapping | undefined {
  if (command.bindPoint === undefined) return undefined;
  const descriptorSets = command.descriptorSets.flatMap((bound) =>
    bound.kind === 'set' ? { index: bound.index, set: handle(bound.set) } : [],
  );
  return { pipeline: pipelineBlock(command), descriptorSets };
}

/** A bind point or a stage for which LunarG's dumps have no word is left out. */
function pipelineBlock({ pipeline: lookup, bindPoint }: ReplayedCommand): Fields<DumpPipeline> {
  if (lookup.kind !== 'bound') return {};
  return {
    handle: handle(lookup.pipeline),
    bindPoint: bindPoint === 'graphics' || bindPoint === 'compute' ? bindPoint : undefined,
    shaderInfos: lookup.shaders.map(({ stage, module, entry }) => ({
      stage: stages.write(stage),
      module: handle(module ?? lookup.shaderObjects.get(stage)),
      entry: scalar(entry),
    })),
  };
}
