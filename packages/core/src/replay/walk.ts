import { isWorkKind } from '../classify';
import type { Execution } from '../model/commands';
import { stateOfSecondary } from '../state/secondaries';
import { emptyState } from '../state/state';
import { followsGap, StateTimeline } from '../state/timeline';
import type { CommandState } from '../state/types';
import { WalkedCommand } from './command';
import { adoptStatedLabels, labelOf, labelStatus, type OwnLabels, sourceOf, type Tree } from './labels';
import { PassTracker } from './passes';
import type { ReplayedCommand, ReplayedExecution } from './types';

export interface WalkContext {
  readonly tree: Tree;
  /** The device may carry state from one command buffer to the next. */
  readonly stateCrossesBuffers: boolean;
}

/** Walks every command of an execution and of its secondaries, whatever their progress. */
export function walk(
  execution: Execution,
  context: WalkContext,
  caller?: ReplayedCommand,
): ReplayedExecution {
  const { recording } = execution;
  const { tree } = context;
  const commands: WalkedCommand[] = [];
  const owner: ReplayedExecution = { execution, commands, caller, region: tree.current };
  const initial = (): CommandState =>
    caller ? stateOfSecondary(recording.commands[0], () => caller.state) : emptyState;
  const timeline = new StateTimeline(recording, initial, context.stateCrossesBuffers);
  const passes = new PassTracker(recording, caller);
  const own: OwnLabels = { depth: tree.depth, sawEverything: true };

  for (const command of recording.commands) {
    if (followsGap(recording, commands.length)) {
      own.sawEverything = false;
      tree.truncate(own.depth);
      passes.gap();
    }
    const walked = new WalkedCommand(command, owner, timeline, commands.length);
    commands.push(walked);
    passes.visit(walked);
    visitLabels(walked, tree, own);

    const secondaries = walked.kind === 'execute' ? execution.secondaries.get(command.id) : undefined;
    if (secondaries?.length)
      walked.secondaries = secondaries.map((each) => walkSecondary(each, context, walked));
    else if (isWorkKind(walked.kind)) tree.work(labelStatus[walked.status]);
  }

  if (!recording.whole && commands.at(-1)?.name !== 'vkEndCommandBuffer') {
    // The commands that are missing stand for work, and have probably closed what is open here.
    tree.truncate(own.depth);
    if (commands.length === 0) tree.work(labelStatus[execution.progress.state]);
  }
  return owner;
}

function walkSecondary(
  execution: Execution,
  context: WalkContext,
  caller: ReplayedCommand,
): ReplayedExecution {
  context.tree.enterSecondary();
  const replayed = walk(execution, context, caller);
  context.tree.leaveSecondary();
  return replayed;
}

function visitLabels(walked: WalkedCommand, tree: Tree, own: OwnLabels): void {
  const { command, kind } = walked;
  if (command.stated) adoptStatedLabels(tree, walked, own);
  if (kind === 'begin-label') tree.begin(labelOf(command), labelStatus[walked.status], walked);
  if (kind === 'insert-label') tree.insert(labelOf(command), labelStatus[walked.status], walked);
  walked.region = tree.current;
  // After a gap, an end with nothing of this buffer's open belongs to a begin in the gap.
  if (
    kind === 'end-label' &&
    (own.sawEverything || command.stated?.labels?.length || tree.depth > own.depth)
  ) {
    tree.end(sourceOf(command), walked);
  }
  own.depth = Math.min(own.depth, tree.depth);
}
