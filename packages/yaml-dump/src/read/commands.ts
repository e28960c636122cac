import { bindPointOf, type Command, type Shader, type StatedState, type Struct } from '@cdl/core';
import type { DumpCommand, DumpPipeline } from '../schema';
import { stages } from '../spellings';
import type { Entry, Keys } from './entry';
import type { Mutable } from './objects';

export const commandKeys: Keys<DumpCommand> = [
  'id',
  'checkpointValue',
  'name',
  'state',
  'labels',
  'parameters',
  'internalState',
  'message',
];

const commandStates: readonly DumpCommand['state'][] = [
  'COMPLETED',
  'NOT_STARTED',
  'INCOMPLETE',
  'SUBMITTED',
  'NOT_SUBMITTED',
  'INVALID',
];

/** `before` is the command listed before it, with which it shares what it can. */
export function readCommand(
  entry: Entry<DumpCommand>,
  { id, name }: Pick<Command, 'id' | 'name'>,
  parameters: Struct,
  before: Command | undefined,
): Command {
  // Only to keep a state that is new: a command's own follows from the markers of its buffer.
  entry.word('state', commandStates);
  const command: Mutable<Command> = { id, name, parameters, stated: statedLabels(entry, before?.stated) };
  const state = entry.child('internalState', ['pipeline', 'descriptorSets']);
  if (!state) return command;

  const pipelineEntry = state.child('pipeline', ['handle', 'bindPoint', 'shaderInfos']);
  const pipeline = pipelineEntry && readPipeline(pipelineEntry, command);
  const descriptorSets = state.each('descriptorSets', ['index', 'set'], (item) => {
    const index = item.number('index');
    const set = item.object('set', 'VkDescriptorSet');
    return index === undefined || !set ? undefined : { index, set };
  });
  command.stated = { ...command.stated, ...(pipeline ? { pipeline } : {}), descriptorSets };
  return command;
}

function statedLabels(entry: Entry<DumpCommand>, before: StatedState | undefined): StatedState {
  // Labels come before parameters, so without those they may have been cut off.
  if (entry.reading.isCutOff && !('parameters' in entry.mapping)) return {};
  const labels = entry.texts('labels');
  const same =
    before?.labels?.length === labels.length && before.labels.every((name, at) => name === labels[at]);
  if (same && !before.descriptorSets) return before;
  return entry.reading.isOurs ? { labels, wholePath: true } : { labels };
}

/** Describes the one object that stands for the pipeline. Undefined for `{}` and for shader objects. */
function readPipeline(entry: Entry<DumpPipeline>, command: Command): StatedState['pipeline'] {
  const pipeline = entry.object('handle', 'VkPipeline');
  const statedBindPoint = entry.text('bindPoint');
  const shaders = entry.each('shaderInfos', ['stage', 'module', 'entry'], (item): Shader | undefined => {
    const written = item.text('stage') ?? 'unknown';
    const stage = stages.read(written) ?? 'unknown';
    if (stage === 'unknown' && written !== stage) item.keep('stage', written);
    const module = item.object('module', pipeline ? 'VkShaderModule' : 'VkShaderEXT');
    const entryPoint = item.text('entry');
    if (entryPoint === undefined) return item.discard('an entry');
    if (module && !pipeline) module.shader ??= { stage, entry: entryPoint };
    return module ? { stage, entry: entryPoint, module } : { stage, entry: entryPoint };
  });
  if (pipeline && !pipeline.pipeline?.shaders.length) {
    const bindPoint = bindPointOf(command) ?? statedBindPoint;
    if (bindPoint) pipeline.pipeline = { bindPoint, shaders };
  }
  return pipeline;
}
