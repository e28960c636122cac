import type { BindPoint } from '../model/objects';
import type { Struct, Value } from '../model/values';
import { asList, asNumber, asStruct, isList } from '../values';
import { changed, keepKeys, maxSlots } from './state';
import type { CommandState } from './types';

/** Commands that are not named after the `VkDynamicState` that they set. */
const irregularKeys: Readonly<Record<string, string>> = {
  vkCmdSetDepthBias2: 'DEPTH_BIAS',
  vkCmdSetFragmentShadingRateEnum: 'FRAGMENT_SHADING_RATE',
  vkCmdSetCoarseSampleOrder: 'VIEWPORT_COARSE_SAMPLE_ORDER',
};

/** `vkCmdSet` commands whose state no pipeline overrides. */
const notDynamic =
  /^vkCmdSet(DeviceMask|Performance|Rendering|ComputeOccupancyPriority|DispatchParameters|PrimitiveRestartIndex)/;

/** The key in `CommandState.dynamic` that a command sets, from its base name. */
export function dynamicKeyOf(name: string): string | undefined {
  if (!name.startsWith('vkCmdSet') || notDynamic.test(name)) return undefined;
  return (
    irregularKeys[name] ??
    name
      .slice('vkCmdSet'.length)
      .replace(/(?<=.)(?=[A-Z])/g, '_')
      .toUpperCase()
  );
}

/** Stencil state is set for one face or both. */
function mergeFaces(before: Struct | undefined, { faceMask, ...value }: Struct): Struct {
  const mask = asNumber(faceMask) ?? 3;
  return { ...before, ...(mask & 1 ? { front: value } : {}), ...(mask & 2 ? { back: value } : {}) };
}

/** A command with `firstX`, `xCount` and arrays sets part of each array. Elements never set are null. */
function mergeArrays(before: Struct | undefined, parameters: Struct, first: number): Struct {
  const merged: Record<string, Value> = {};
  for (const [name, items] of Object.entries(parameters)) {
    if (!isList(items)) continue;
    const old = asList(before?.[name]);
    const length = Math.max(old.length, first + items.length);
    merged[name] = Array.from({ length }, (_, index) => items[index - first] ?? old[index] ?? null);
  }
  return merged;
}

/** The value of a piece of state after a command that sets all or part of it. */
export function mergeValue(before: Struct | undefined, parameters: Struct): Struct {
  if (parameters.faceMask !== undefined) return mergeFaces(before, parameters);
  const [name = ''] = Object.keys(parameters);
  const first = name.startsWith('first') ? asNumber(parameters[name]) : undefined;
  if (first !== undefined && first >= 0 && first < maxSlots) return mergeArrays(before, parameters, first);
  return asStruct(parameters.pDepthBiasInfo) ?? parameters;
}

export function setDynamic(
  state: CommandState,
  key: string,
  parameters: Struct,
  setBy: number,
): CommandState {
  if (state.dynamic.size >= maxSlots) return state;
  const value = mergeValue(state.dynamic.get(key)?.value, parameters);
  return changed(state, { dynamic: new Map(state.dynamic).set(key, { value, setBy }) });
}

const keysOfPipeline = new WeakMap<readonly string[], ReadonlySet<string>>();

/** A pipeline overwrites the state that it does not declare dynamic. The next pipeline does not bring it back. */
export function applyStaticState(
  state: CommandState,
  bindPoint: BindPoint,
  dynamicStates: readonly string[] | undefined,
): CommandState {
  if (!dynamicStates) return state;
  const keys =
    keysOfPipeline.get(dynamicStates) ??
    new Set(dynamicStates.map((name) => name.replace(/^VK_DYNAMIC_STATE_|_(KHR|EXT|NV|AMD|ARM|QCOM)$/g, '')));
  keysOfPipeline.set(dynamicStates, keys);

  const ownerOf = (key: string): BindPoint => (key.startsWith('RAY_TRACING_') ? 'ray-tracing' : 'graphics');
  const dynamic = keepKeys(state.dynamic, (key) => ownerOf(key) !== bindPoint || keys.has(key));
  const keepsStrides =
    bindPoint !== 'graphics' || keys.has('VERTEX_INPUT_BINDING_STRIDE') || keys.has('VERTEX_INPUT');
  const vertexBuffers = keepsStrides
    ? state.vertexBuffers
    : state.vertexBuffers.map((bound) =>
        bound.stride === undefined ? bound : { ...bound, stride: undefined },
      );
  return changed(state, { dynamic, vertexBuffers });
}
