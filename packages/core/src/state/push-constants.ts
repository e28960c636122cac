import type { Struct, Value } from '../model/values';
import { stageMask, stageNames } from '../stages';
import { asList, asNumber, asObject } from '../values';
import { changed, maxSlots } from './state';
import type { CommandState, PushConstantRange } from './types';

/** A YAML dump lists the bytes one by one. */
function bytesOf(value: Value | undefined): Uint8Array {
  return value instanceof Uint8Array ? value : Uint8Array.from(asList(value), (byte) => asNumber(byte) ?? 0);
}

/** What a push leaves of an earlier one: the bytes on either side, and the stages that it does not name. */
function remainder(old: PushConstantRange, pushed: PushConstantRange): PushConstantRange[] {
  const from = Math.max(pushed.offset - old.offset, 0);
  const to = Math.min(pushed.offset + pushed.bytes.length - old.offset, old.bytes.length);
  if (from >= to) return [old];
  const stages =
    old.stages === pushed.stages ? [] : old.stages.filter((stage) => !pushed.stages.includes(stage));
  if (stages.length > 0 && stages.length === old.stages.length) return [old];
  const parts: PushConstantRange[] = [];
  if (from > 0) parts.push({ ...old, bytes: old.bytes.subarray(0, from) });
  if (stages.length > 0)
    parts.push({ ...old, stages, offset: old.offset + from, bytes: old.bytes.subarray(from, to) });
  if (to < old.bytes.length) parts.push({ ...old, offset: old.offset + to, bytes: old.bytes.subarray(to) });
  return parts;
}

export function pushConstants(state: CommandState, info: Struct, setBy: number): CommandState {
  const pushed: PushConstantRange = {
    stages: stageNames(stageMask(info.stageFlags)),
    offset: asNumber(info.offset) ?? 0,
    bytes: bytesOf(info.pValues),
    layout: asObject(info.layout),
    setBy,
  };
  if (pushed.bytes.length === 0) return changed(state, { pushConstants: [] });
  const ranges = [pushed];
  for (const old of state.pushConstants) {
    if (ranges.length < maxSlots) ranges.push(...remainder(old, pushed));
  }
  return changed(state, { pushConstants: ranges.sort((a, b) => a.offset - b.offset) });
}
