import { bindPointOf } from '../classify';
import type { Command } from '../model/commands';
import { boundPipeline } from './pipelines';
import { lookupPipeline, replaceSlots, setsAt, withBindPoint } from './state';
import type { BoundSet, CommandState } from './types';

/** Fills in what the replay lacks from what a dump says of a command. A bind that was seen wins. */
export function adoptStated(state: CommandState, command: Command): CommandState {
  const { pipeline, descriptorSets = [] } = command.stated ?? {};
  const bindPoint = pipeline || descriptorSets.length > 0 ? bindPointOf(command) : undefined;
  if (bindPoint === undefined) return state;

  let result = state;
  const replayed = lookupPipeline(state, bindPoint);
  if (pipeline && replayed.kind !== 'bound') {
    result = withBindPoint(result, bindPoint, { pipeline: boundPipeline(pipeline, undefined) });
  } else if (pipeline?.pipeline && replayed.kind === 'bound' && replayed.shaders.length === 0) {
    // A bind gives only a handle; the shaders are listed where the pipeline is used.
    if (replayed.pipeline?.handle === pipeline.handle) {
      result = withBindPoint(result, bindPoint, { pipeline: boundPipeline(pipeline, replayed.setBy) });
    }
  }

  const sets = setsAt(state, bindPoint);
  const missing = descriptorSets
    .filter(({ index }) => !sets.some((set) => set.index === index))
    .map(
      ({ index, set }): BoundSet => ({
        kind: 'set',
        index,
        set,
        dynamicOffsets: [],
        layout: undefined,
        setBy: undefined,
      }),
    );
  if (missing.length === 0) return result;
  return withBindPoint(result, bindPoint, {
    descriptorSets: replaceSlots(sets, missing, ({ index }) => index),
  });
}
