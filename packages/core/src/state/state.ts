import type { BindPoint } from '../model/objects';
import type { BindPointState, BoundSet, CommandState, PipelineLookup } from './types';

/** The state as a command buffer begins: nothing is set. */
export const emptyState: CommandState = {
  complete: true,
  bindPoints: new Map(),
  pushConstants: [],
  vertexBuffers: [],
  indexBuffer: undefined,
  descriptorBuffers: [],
  dynamic: new Map(),
  other: new Map(),
};

/** The state after commands that were not seen: anything may be set. */
export const unknownState: CommandState = { ...emptyState, complete: false };

/** A copy with some members replaced. Quicker than spreading, for the rules that run most often. */
export function changed(state: CommandState, change: Partial<CommandState>): CommandState {
  return {
    complete: change.complete ?? state.complete,
    bindPoints: change.bindPoints ?? state.bindPoints,
    pushConstants: change.pushConstants ?? state.pushConstants,
    vertexBuffers: change.vertexBuffers ?? state.vertexBuffers,
    indexBuffer: change.indexBuffer ?? state.indexBuffer,
    descriptorBuffers: change.descriptorBuffers ?? state.descriptorBuffers,
    dynamic: change.dynamic ?? state.dynamic,
    other: change.other ?? state.other,
  };
}

export const noPipeline: PipelineLookup = { kind: 'none' };
export const unknownPipeline: PipelineLookup = { kind: 'unknown' };
const noSets: readonly BoundSet[] = [];

/** What is bound at a bind point. Never null: the result tells bound, none bound and unknown apart. */
export function lookupPipeline(state: CommandState, bindPoint: BindPoint): PipelineLookup {
  return state.bindPoints.get(bindPoint)?.pipeline ?? (state.complete ? noPipeline : unknownPipeline);
}

export function setsAt(state: CommandState, bindPoint: BindPoint): readonly BoundSet[] {
  return state.bindPoints.get(bindPoint)?.descriptorSets ?? noSets;
}

export function withBindPoint(
  state: CommandState,
  bindPoint: BindPoint,
  change: Partial<BindPointState>,
): CommandState {
  const pipeline = change.pipeline ?? lookupPipeline(state, bindPoint);
  const descriptorSets = change.descriptorSets ?? setsAt(state, bindPoint);
  return changed(state, {
    bindPoints: new Map(state.bindPoints).set(bindPoint, { pipeline, descriptorSets }),
  });
}

export function keepKeys<V>(
  map: ReadonlyMap<string, V>,
  keep: (key: string) => boolean,
): ReadonlyMap<string, V> {
  for (const key of map.keys()) {
    if (!keep(key)) return new Map([...map].filter(([other]) => keep(other)));
  }
  return map;
}

/** Above any device's limit on sets, bindings or viewports. It keeps the replay of corrupt input linear. */
export const maxSlots = 1024;

/** A list in order of slot, with new items in place of those in the same slots. */
export function replaceSlots<T>(list: readonly T[], items: readonly T[], slotOf: (item: T) => number): T[] {
  const result = list.slice();
  for (const item of items) {
    const slot = slotOf(item);
    const index = result.findIndex((other) => slotOf(other) >= slot);
    const found = result[index];
    if (found !== undefined && slotOf(found) === slot) result[index] = item;
    else if (result.length < maxSlots) result.splice(found === undefined ? result.length : index, 0, item);
  }
  return result;
}
