// A dump has no end mark, and LunarG's has no last line break either. Only its structure tells whether it is whole.
import { isMapping, type Mapping, type Node } from '../syntax/tree';
import { deviceKeysOf } from './crash';
import { mentionPattern } from './queues';

function member(node: Node | undefined, key: string): Node | undefined {
  return isMapping(node) ? node[key] : undefined;
}

function items(node: Node | undefined, key: string): Node[] {
  const list = member(node, key);
  return Array.isArray(list) ? list : [];
}

function lastDevice(root: Node): Node | undefined {
  return isMapping(root) ? root[deviceKeysOf(root).at(-1) ?? 'Device'] : undefined;
}

/** Goes by what is present, since other tools reorder keys. `endsInLineBreak`: its last line is whole. */
export function looksWhole(root: Node, endsInLineBreak: boolean): boolean {
  const device = lastDevice(root);
  const buffers = member(device, 'CommandBuffers');
  if (!Array.isArray(buffers) || !listsRunningBuffers(device, buffers)) return false;
  const filter = member(member(root, 'Settings'), 'dump_commands');
  return buffers.length === 0 || isWholeBuffer(buffers.at(-1), filter, endsInLineBreak);
}

function listsRunningBuffers(device: Node | undefined, buffers: Node[]): boolean {
  const digits = (handle: Node | undefined): string =>
    typeof handle === 'string' ? handle.slice(0, 18) : '';
  const listed = new Set(buffers.map((buffer) => digits(member(buffer, 'handle'))));
  return items(device, 'Queues')
    .flatMap((queue) => items(queue, 'IncompleteSubmits'))
    .flatMap((submit) => items(submit, 'SubmitInfos'))
    .flatMap((batch) => items(batch, 'CommandBuffers'))
    .every(
      (text) =>
        typeof text !== 'string' ||
        mentionPattern.exec(text)?.[2] !== 'INCOMPLETE' ||
        listed.has(digits(text)),
    );
}

function isWholeBuffer(
  buffer: Node | undefined,
  filter: Node | undefined,
  endsInLineBreak: boolean,
): boolean {
  const commands = member(buffer, 'Commands');
  if (!Array.isArray(commands)) return false;
  if (commands.length === 0) return true;
  const last = commands.at(-1);
  if (!isMapping(last) || !isMapping(last.parameters)) return false;
  if (last.name === 'vkEndCommandBuffer') return true;

  const state = member(buffer, 'state');
  if (state === 'BEGIN_CALLED' || state === 'INVALID' || state === 'RESET') return true;
  if (filter === 'all' || filter === 'pending') return false;
  if (Number(last.id) < Number(member(buffer, 'lastStartedCommand'))) return false;
  // The last started command ends with a message, in a dump that has any.
  const hasMessages = !endsInLineBreak || commands.some((command) => member(command, 'message'));
  return state !== 'INCOMPLETE' || !hasMessages || typeof last.message === 'string';
}

/** Removes from a cut-off dump what would be wrong for being partial, and tells how much may be missing. */
export function trimCut(root: Mapping): 'queues' | 'commands' {
  const device = lastDevice(root);
  if (!isMapping(device) || !('CommandBuffers' in device)) return 'queues';
  trimLastCommand(items(device, 'CommandBuffers'));
  return 'commands';
}

function trimLastCommand(buffers: Node[]): void {
  const commands = items(buffers.at(-1), 'Commands');
  const command = commands.at(-1);
  if (!isMapping(command)) return;
  if (command.name === 'vkCmdExecuteCommands') {
    const secondaries = items(command.parameters, 'pCommandBuffers');
    trimLastCommand(secondaries);
    // Without them, it would stand for their work.
    if (items(secondaries[0], 'Commands').every((each) => !member(each, 'name'))) commands.pop();
    return;
  }
  const key = Object.keys(command).at(-1);
  const open = key === undefined ? undefined : command[key];
  if (!isMapping(open)) return;
  const [name, value] = Object.entries(open).at(-1) ?? [];
  if (name === undefined || typeof value === 'string') return;
  if (name === 'pipeline' && isMapping(value)) delete value.shaderInfos;
  else if (key === 'parameters') trimParameter(open, name);
}

/** A structure keeps its whole members, since a label's name is one. Part of a list would pass for all of it. */
function trimParameter(struct: Mapping, name: string): void {
  const value = struct[name];
  const inner = isMapping(value) ? Object.keys(value).at(-1) : undefined;
  if (isMapping(value) && inner !== undefined) trimParameter(value, inner);
  else if (typeof value !== 'string') delete struct[name];
}
