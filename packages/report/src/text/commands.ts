// The listing that `--commands` asks for. It is as long as it needs to be, and no line is cut.
import type { Diagnosis } from '@cdl/analyze';
import {
  type Command,
  type CommandFilter,
  type Execution,
  type ReplayedCommand,
  type ReplayedExecution,
  walkCommands,
} from '@cdl/core';
import { pipelineRow } from '../describe/state';
import { formatMembers } from '../describe/values';
import { grouped, joined, nameOf, nameOfQueue } from '../describe/words';
import type { Screen } from './screen';
import { statusSpan } from './status';

/** A bound on the labels named on one line, for programs that never end their regions. */
const labelLimit = 16;

function describeCommand(at: ReplayedCommand): string {
  const parameters = formatMembers(at.command.parameters);
  if (!at.bindPoint) return parameters;
  const { name, value } = pipelineRow(at.pipeline);
  return joined('; ', parameters, `${name} ${value}`);
}

function labelsOf({ region }: ReplayedCommand): string {
  const names: string[] = [];
  for (let node = region; node && names.length <= labelLimit; node = node.parent) {
    names.unshift(names.length === labelLimit ? '…' : node.name);
  }
  return names.length > 0 ? `  [${names.join(' > ')}]` : '';
}

function writeExecution(
  screen: Screen,
  primary: ReplayedExecution,
  filter: CommandFilter,
  suspects: ReadonlyMap<Execution, Set<Command>>,
  where: string,
): number {
  let owner: ReplayedExecution | undefined;
  let written = 0;
  for (const at of walkCommands(primary, filter)) {
    if (at.owner !== owner) {
      if (!owner) screen.gap();
      owner = at.owner;
      const { recording, progress } = owner.execution;
      const place = owner.caller ? `run by #${owner.caller.id}` : where;
      screen.whole([
        ['bold', `${owner.caller ? '  Secondary' : 'Command buffer'} ${nameOf(recording.commandBuffer)}`],
        `, ${place}: `,
        statusSpan(progress.state),
        recording.whole ? '' : ' (not every command is listed)',
      ]);
    }
    const suspect = suspects.get(owner.execution)?.has(at.command) ?? false;
    screen.whole([
      suspect ? ['alarm', '>'] : ' ',
      ['dim', `#${at.id}`.padStart(8)],
      ' ',
      statusSpan(at.status, 14),
      suspect ? ['alarm', at.name] : at.name,
      `  ${describeCommand(at)}`,
      ['dim', labelsOf(at)],
    ]);
    written++;
  }
  return written;
}

export function writeCommands(screen: Screen, diagnosis: Diagnosis, filter: CommandFilter): void {
  const suspects = new Map<Execution, Set<Command>>();
  for (const { execution, command } of diagnosis.suspects) {
    suspects.set(execution, (suspects.get(execution) ?? new Set<Command>()).add(command));
  }
  screen.heading(`Commands: ${filter}`, ['dim', '  (> marks a suspect)']);
  let written = 0;
  for (const device of diagnosis.replay.devices) {
    for (const { queue, submissions } of device.queues) {
      for (const { submission, executions } of submissions) {
        const where = `submission ${grouped(submission.sequence)} on ${nameOfQueue(queue)}`;
        for (const each of executions) {
          if (isListed(each, filter)) written += writeExecution(screen, each, filter, suspects, where);
        }
      }
    }
    for (const each of device.otherCommandBuffers) {
      const { state } = each.execution.progress;
      if (filter !== 'all' && state === 'not-submitted') continue;
      if (isListed(each, filter))
        written += writeExecution(screen, each, filter, suspects, 'in no outstanding submission');
    }
  }
  if (written === 0) screen.line(['  None.']);
}

function isListed({ execution }: ReplayedExecution, filter: CommandFilter): boolean {
  return filter === 'all' || execution.progress.state !== 'complete';
}
