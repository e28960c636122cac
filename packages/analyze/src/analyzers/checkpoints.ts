import { asBigInt, formatHandle, type ReplayedCommand, type ReplayedQueue, walkCommands } from '@cdl/core';
import type { Analyzer, Investigation, Observation } from '../toolkit';

const MAX_OPEN = 8;

/** The pointer itself: what it points to belonged to the program. */
const markerOf = ({ command }: ReplayedCommand): string =>
  formatHandle(asBigInt(command.parameters.pCheckpointMarker) ?? 0n);

function describeCheckpoints(
  { submissions }: ReplayedQueue,
  first: ReplayedCommand | undefined,
): string | undefined {
  let passed: ReplayedCommand | undefined;
  let next: ReplayedCommand | undefined;
  const open: ReplayedCommand[] = [];
  // Exact markers show that the first suspect started, so whatever lies before it was reached.
  let beforeSuspect = first !== undefined;
  for (const execution of submissions.flatMap(({ executions }) => executions)) {
    for (const command of walkCommands(execution)) {
      if (command === first) beforeSuspect = false;
      if (command.kind !== 'checkpoint') continue;
      if (beforeSuspect || command.status === 'complete' || command.status === 'maybe-complete')
        passed = command;
      else if (command.status === 'not-started') next ??= command;
      else open.push(command);
    }
  }
  const shown =
    open.slice(0, MAX_OPEN).map(markerOf).join(', ') + (open.length > MAX_OPEN ? ' and more' : '');
  const parts = [
    passed && `last reached ${markerOf(passed)}`,
    open.length > 0 && `perhaps reached ${shown}`,
    next && `first not reached ${markerOf(next)}`,
  ];
  return parts.filter(Boolean).join('; ') || undefined;
}

/** Places the program's own `vkCmdSetCheckpointNV` markers around where each queue stopped. */
export const checkpoints: Analyzer = {
  name: 'checkpoints',
  *analyze({ replay, regions, suspects }: Investigation): Generator<Observation> {
    for (const replayed of replay.devices.flatMap(({ queues }) => queues)) {
      const { queue } = replayed;
      const region = regions.find((each) => each.queue === queue);
      if (!region) continue;
      const exact =
        region.precision === 'command' &&
        suspects.find((each) => each.region === region && each.replayed.status === 'in-flight');
      const text = describeCheckpoints(replayed, exact ? exact.replayed : undefined);
      const name = queue.object.name ? `"${queue.object.name}"` : `${queue.family}.${queue.index}`;
      if (text) yield { severity: 'info', message: `The program's checkpoints on queue ${name}: ${text}.` };
    }
  },
};
