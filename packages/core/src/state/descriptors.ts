import { toBindPoint } from '../classify';
import type { BindPoint, VulkanObject } from '../model/objects';
import type { Struct, Value } from '../model/values';
import { bindPointsOfStages, stageMask } from '../stages';
import { asBigInt, asList, asNumber, asObject, isList, isStruct } from '../values';
import { maxSlots, replaceSlots, setsAt, withBindPoint } from './state';
import type { BoundSet, CommandState } from './types';

/**
 * "Compatible for set N": identical push constant ranges, and identically defined set layouts from 0 to N.
 * What is not known counts as compatible, so that a set is called disturbed only on evidence.
 */
function compatibleFor(index: number, a: VulkanObject | undefined, b: VulkanObject | undefined): boolean {
  const first = a?.pipelineLayout;
  const second = b?.pipelineLayout;
  if (!first || !second || first === second) return true;
  if (first.pushConstantRanges !== second.pushConstantRanges) return false;
  if (index >= first.setLayouts.length || index >= second.setLayouts.length) return false;
  return first.setLayouts.every((key, set) => {
    const other = second.setLayouts[set];
    return set > index || key === null || other === null || key === other;
  });
}

/**
 * Binding set N disturbs a lower set M whose layout is not compatible for M, and every higher set
 * if the set that was at N had a layout not compatible for N.
 */
function place(sets: readonly BoundSet[], added: BoundSet): readonly BoundSet[] {
  const replaced = sets.find(({ index, kind }) => index === added.index && kind !== 'disturbed');
  const disturbsHigher = replaced !== undefined && !compatibleFor(added.index, replaced.layout, added.layout);
  const kept = sets.map((set): BoundSet => {
    const disturbed =
      set.index < added.index ? !compatibleFor(set.index, set.layout, added.layout) : disturbsHigher;
    if (!disturbed || set.kind === 'disturbed') return set;
    return { kind: 'disturbed', index: set.index, layout: set.layout, setBy: added.setBy };
  });
  return replaceSlots(kept, [added], ({ index }) => index);
}

/** The first forms name a bind point; the `2` forms name stages, which may span several. */
function targetsOf(info: Struct): readonly BindPoint[] {
  const named = toBindPoint(info.pipelineBindPoint);
  return named === undefined ? bindPointsOfStages(stageMask(info.stageFlags)) : [named];
}

function update(
  state: CommandState,
  targets: readonly BindPoint[],
  change: (sets: readonly BoundSet[]) => readonly BoundSet[],
): CommandState {
  return targets.reduce(
    (before, bindPoint) =>
      withBindPoint(before, bindPoint, { descriptorSets: change(setsAt(before, bindPoint)) }),
    state,
  );
}

/** Descriptor sets and descriptor buffers cannot be used together: binding one kind unbinds the other. */
function without(sets: readonly BoundSet[], kind: BoundSet['kind']): readonly BoundSet[] {
  return sets.filter((set) => set.kind !== kind);
}

export function bindSets(state: CommandState, info: Struct, setBy: number): CommandState {
  const layout = asObject(info.layout);
  const first = asNumber(info.firstSet) ?? 0;
  const handles = asList(info.pDescriptorSets);
  const offsets = asList(info.pDynamicOffsets).map((offset) => asNumber(offset) ?? 0);
  return update(state, targetsOf(info), (before) => {
    let sets = without(before, 'buffer');
    let taken = 0;
    handles.forEach((handle, position) => {
      const index = first + position;
      const set = asObject(handle);
      if (!set) {
        sets = sets.filter((other) => other.index !== index);
        return;
      }
      // Without the layout, offsets can be given to a set only when it is the only one.
      const count =
        layout?.pipelineLayout?.dynamicOffsetCounts[index] ?? (handles.length === 1 ? offsets.length : 0);
      sets = place(sets, {
        kind: 'set',
        index,
        layout,
        setBy,
        set,
        dynamicOffsets: offsets.slice(taken, taken + count),
      });
      taken += count;
    });
    return sets;
  });
}

/** Whether a later write leaves nothing of an earlier one. */
function overwrites(later: Struct, earlier: Struct): boolean {
  if (later.dstBinding !== earlier.dstBinding) return false;
  const start = (write: Struct): number => asNumber(write.dstArrayElement) ?? 0;
  const end = (write: Struct): number => start(write) + (asNumber(write.descriptorCount) ?? 1);
  return start(later) <= start(earlier) && end(later) >= end(earlier);
}

/** Pushes add up for as long as the layout stays compatible. */
function push(
  state: CommandState,
  targets: readonly BindPoint[],
  info: Struct,
  writes: Value | undefined,
  setBy: number,
): CommandState {
  const layout = asObject(info.layout);
  const index = asNumber(info.set) ?? 0;
  const pushed = asList(writes).filter(isStruct);
  return update(state, targets, (sets) => {
    const before = sets.find((set) => set.index === index);
    // A push whose writes were not recorded may have overwritten any earlier one.
    const addsUp = isList(writes) && before?.kind === 'push' && compatibleFor(index, before.layout, layout);
    const kept = addsUp ? before.writes.filter((old) => !pushed.some((write) => overwrites(write, old))) : [];
    return place(sets, { kind: 'push', index, layout, setBy, writes: [...kept, ...pushed].slice(-maxSlots) });
  });
}

export function pushDescriptors(state: CommandState, info: Struct, setBy: number): CommandState {
  return push(state, targetsOf(info), info, info.pDescriptorWrites, setBy);
}

/** A capture gives `pData` as the writes that the template makes of it. */
export function pushTemplate(state: CommandState, info: Struct, setBy: number): CommandState {
  const bindPoint = toBindPoint(asObject(info.descriptorUpdateTemplate)?.description?.pipelineBindPoint);
  if (bindPoint !== undefined) return push(state, [bindPoint], info, info.pData, setBy);
  // The bind point is the template's. Where that is not known, the set at this index may be gone at any.
  const index = asNumber(info.set);
  const unsure = update(state, [...state.bindPoints.keys()], (sets) =>
    sets.filter((set) => set.index !== index),
  );
  const other = new Map(state.other).set('vkCmdPushDescriptorSetWithTemplate', { value: info, setBy });
  return { ...unsure, other };
}

/** Offsets into the buffers that were bound before are no longer valid. */
export function bindDescriptorBuffers(state: CommandState, parameters: Struct): CommandState {
  const cleared = update(state, [...state.bindPoints.keys()], (sets) => without(sets, 'buffer'));
  return { ...cleared, descriptorBuffers: asList(parameters.pBindingInfos) };
}

export function setDescriptorBufferOffsets(state: CommandState, info: Struct, setBy: number): CommandState {
  const layout = asObject(info.layout);
  const first = asNumber(info.firstSet) ?? 0;
  const offsets = asList(info.pOffsets);
  const added = asList(info.pBufferIndices).map(
    (buffer, position): BoundSet => ({
      kind: 'buffer',
      index: first + position,
      layout,
      setBy,
      bufferIndex: asNumber(buffer) ?? 0,
      offset: asBigInt(offsets[position]) ?? 0n,
    }),
  );
  return update(state, targetsOf(info), (sets) => added.reduce(place, without(sets, 'set')));
}

export function bindEmbeddedSamplers(state: CommandState, info: Struct, setBy: number): CommandState {
  const added: BoundSet = {
    kind: 'embedded-samplers',
    index: asNumber(info.set) ?? 0,
    layout: asObject(info.layout),
    setBy,
  };
  return update(state, targetsOf(info), (sets) => place(without(sets, 'set'), added));
}

/** Using descriptor heaps invalidates every other kind of descriptor state, and push constants. */
export function clearForHeaps(state: CommandState): CommandState {
  return {
    ...update(state, [...state.bindPoints.keys()], () => []),
    descriptorBuffers: [],
    pushConstants: [],
  };
}
