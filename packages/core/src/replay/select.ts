import { type CommandFilter, isShown } from '../progress';
import type { ReplayedCommand, ReplayedExecution } from './types';

/** The commands of one execution that a filter shows. Their labels and state do not depend on it. */
export function selectCommands(
  replayed: ReplayedExecution,
  filter: CommandFilter,
): readonly ReplayedCommand[] {
  const { progress } = replayed.execution;
  return replayed.commands.filter(({ id }) => isShown(progress, id, filter));
}

/** The same, in running order, with the commands of secondaries after the command that executes them. */
export function* walkCommands(
  replayed: ReplayedExecution,
  filter: CommandFilter = 'all',
): Generator<ReplayedCommand, void, undefined> {
  const { progress } = replayed.execution;
  for (const command of replayed.commands) {
    if (isShown(progress, command.id, filter)) yield command;
    for (const secondary of command.secondaries) yield* walkCommands(secondary, filter);
  }
}
