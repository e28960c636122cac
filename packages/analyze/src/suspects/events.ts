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
