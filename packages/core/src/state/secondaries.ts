import { bindPointOf } from '../classify';
import type { Command } from '../model/commands';
import type { Struct } from '../model/values';
import { asNumber, asObject, asStruct, findInChain } from '../values';
import { emptyState, keepKeys, lookupPipeline, unknownPipeline, unknownState, withBindPoint } from './state';
import type { CommandState, DynamicValue } from './types';

export function inheritanceInfo(first: Command | undefined): Struct | undefined {
  if (first?.name !== 'vkBeginCommandBuffer') return undefined;
  return asStruct(asStruct(first.parameters.pBeginInfo)?.pInheritanceInfo);
}

/** Ids belong to one command buffer, so inherited state has none. */
function inherit(
  from: ReadonlyMap<string, DynamicValue>,
  keep: (key: string) => boolean,
): Map<string, DynamicValue> {
  return new Map([...keepKeys(from, keep)].map(([key, { value }]) => [key, { value, setBy: undefined }]));
}

/** A secondary inherits no state from its primary, but for what its inheritance info asks for. */
export function stateOfSecondary(first: Command | undefined, callerState: () => CommandState): CommandState {
  const info = inheritanceInfo(first);
  const asks = (name: string): Struct | undefined =>
    findInChain(info, `VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_${name}`);
  const viewports = Boolean(asNumber(asks('VIEWPORT_SCISSOR_INFO_NV')?.viewportScissor2D));
  const condition = Boolean(asNumber(asks('CONDITIONAL_RENDERING_INFO_EXT')?.conditionalRenderingEnable));
  const heaps = asks('DESCRIPTOR_HEAP_INFO_EXT') !== undefined;
  if (!viewports && !condition && !heaps) return emptyState;
  const { dynamic, other } = callerState();
  return {
    ...emptyState,
    dynamic: inherit(
      dynamic,
      (key) => viewports && /^((VIEWPORT|SCISSOR)(_WITH_COUNT)?$|DISCARD_RECTANGLE)/.test(key),
    ),
    other: inherit(
      other,
      (key) => (heaps && key.endsWith('Heap')) || (condition && key.endsWith('ConditionalRendering')),
    ),
  };
}

/** After `vkCmdExecuteCommands` all state is undefined. What the primary began, it has still to end. */
export function afterSecondaries(state: CommandState): CommandState {
  return { ...emptyState, other: keepKeys(state.other, (key) => key.startsWith('vkCmdBegin')) };
}

/** Generated commands leave undefined whatever their tokens set, and the tokens are not recorded. */
export function afterGeneratedCommands(state: CommandState, command: Command): CommandState {
  const after = { ...state, complete: false, pushConstants: [], vertexBuffers: [], indexBuffer: undefined };
  const bindPoint = bindPointOf(command);
  if (bindPoint === undefined) return unknownState;
  const info = asStruct(command.parameters.pGeneratedCommandsInfo);
  // Only the EXT form says whether it can change shaders: it cannot without an execution set.
  const keepsShaders = info?.indirectExecutionSet !== undefined && !asObject(info.indirectExecutionSet);
  return withBindPoint(after, bindPoint, {
    pipeline: keepsShaders ? lookupPipeline(state, bindPoint) : unknownPipeline,
  });
}
