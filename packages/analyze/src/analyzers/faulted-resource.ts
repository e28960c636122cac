import { formatHandle, type ReplayedCommand, walkCommands } from '@cdl/core';
import {
  type AddressDiagnosis,
  type Analyzer,
  createUseFinder,
  describeObject,
  type Investigation,
  type Observation,
} from '../toolkit';

/** How many suspects, and how many commands before them, are searched. */
const MAX_COMMANDS = 2000;

/** Shaders are often handed device addresses in push constants. */
export function pushedAddress(
  command: ReplayedCommand,
  { address, range }: AddressDiagnosis,
): string | undefined {
  if (!command.bindPoint) return undefined;
  const [low, high] = range ? [range.begin, range.begin + range.size - 1n] : [address.begin, address.end];
  for (const { offset, bytes } of command.state.pushConstants) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    for (let at = (8 - (offset % 8)) % 8; at + 8 <= bytes.length; at += 8) {
      const value = view.getBigUint64(at, true);
      // Small values are counts and flags.
      if (value >= low && value <= high && value > 0xffffn) {
        return `the address ${formatHandle(value)} in its push constants at offset ${offset + at}`;
      }
    }
  }
  return undefined;
}

function describeCommand({ name, id, owner }: ReplayedCommand): string {
  return `${name} (command ${id} of ${describeObject(owner.execution.recording.commandBuffer)})`;
}

/** The commands before the first suspect on its queue that the markers call complete, nearest first. */
function finishedBefore({ replay, suspects: [first] }: Investigation): ReplayedCommand[] {
  const queue = replay.devices
    .flatMap(({ queues }) => queues)
    .find(({ queue }) => queue === first?.region.queue);
  const commands: ReplayedCommand[] = [];
  for (const execution of queue?.submissions.flatMap(({ executions }) => executions) ?? []) {
    for (const command of walkCommands(execution)) {
      const accesses = command.bindPoint || command.kind === 'transfer' || command.kind === 'build';
      if (accesses && (command.status === 'complete' || command.status === 'maybe-complete'))
        commands.push(command);
    }
  }
  return commands.slice(-MAX_COMMANDS).reverse();
}

/** Connects a page fault to a command that was given the resource or the address. */
export const faultedResource: Analyzer = {
  name: 'faulted-resource',
  *analyze(investigation: Investigation): Generator<Observation> {
    const [fault] = investigation.addresses;
    if (!fault || investigation.verdict.kind !== 'page-fault') return;
    const resource = fault.range?.object;
    const usesOf = createUseFinder(
      ({ handle, type, created }) =>
        handle === resource?.handle &&
        (!type || !resource.type || type === resource.type) &&
        created?.ms === resource.created?.ms,
    );
    const linkOf = (subject: Parameters<typeof usesOf>[0]): string | undefined =>
      usesOf(subject).find(({ certainty }) => certainty !== 'unused')?.through ??
      pushedAddress(subject.replayed, fault);
    const what = resource ? describeObject(resource) : 'the faulting memory';
    const objects = resource && [resource];

    for (const suspect of investigation.suspects.slice(0, MAX_COMMANDS)) {
      const link = suspect.reason !== 'waiting' && linkOf(suspect);
      if (!link) continue;
      const message = `${describeCommand(suspect.replayed)} is given ${what} through ${link}.`;
      yield { severity: 'info', message, suspect, objects };
      return;
    }
    for (const replayed of finishedBefore(investigation)) {
      const link = linkOf({ replayed, shaders: [] });
      if (!link) continue;
      const message =
        `No suspect is seen to be given ${what}, but ${describeCommand(replayed)} is, ` +
        `through ${link}. It is marked complete, and markers can run on after a fault.`;
      yield { severity: 'warning', message, objects };
      return;
    }
  },
};
