import { asList, asObject, type ReplayedCommand, type VulkanObject } from '@cdl/core';
import { keyOf } from '../identity';

/** The events of a `vkCmdWaitEvents` that neither the host nor the commands before it are known to have set. */
export function unsetEventsOf(wait: ReplayedCommand, before: readonly ReplayedCommand[]): VulkanObject[] {
  const isSet = new Map<string, boolean>();
  for (const { kind, name, command } of before) {
    const event = kind === 'event' ? asObject(command.parameters.event) : undefined;
    if (event) isSet.set(keyOf(event), name.startsWith('vkCmdSet'));
  }
  return asList(wait.command.parameters.pEvents).flatMap((value) => {
    const event = asObject(value);
    return event && !(isSet.get(keyOf(event)) ?? event.signalled) ? [event] : [];
  });
}

/** The first wait in a render pass for an event that is unset. No command inside a pass can set one. */
export function firstUnsetWait(
  pass: readonly ReplayedCommand[],
  before: readonly ReplayedCommand[],
): { wait: ReplayedCommand; events: VulkanObject[] } | undefined {
  const eventCommands = before.filter(({ kind }) => kind === 'event');
  for (const wait of pass) {
    const events = wait.kind === 'wait' ? unsetEventsOf(wait, eventCommands) : [];
    if (events.length > 0) return { wait, events };
  }
  return undefined;
}
