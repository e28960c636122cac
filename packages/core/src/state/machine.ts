// The command-state machine: a pure function from a state and a command to the next state.
import { baseName, byName, commandKind } from '../classify';
import type { Command } from '../model/commands';
import type { Struct } from '../model/values';
import { asStruct } from '../values';
import { bindIndexBuffer, bindVertexAddresses, bindVertexBuffers } from './buffers';
import {
  bindDescriptorBuffers,
  bindEmbeddedSamplers,
  bindSets,
  clearForHeaps,
  pushDescriptors,
  pushTemplate,
  setDescriptorBufferOffsets,
} from './descriptors';
import { dynamicKeyOf, mergeValue, setDynamic } from './dynamic';
import { bindPipeline, bindShaders } from './pipelines';
import { pushConstants } from './push-constants';
import { afterGeneratedCommands, afterSecondaries } from './secondaries';
import { keepKeys, maxSlots } from './state';
import type { CommandState } from './types';

type Rule = (state: CommandState, parameters: Struct, id: number) => CommandState;

/** The later forms of a command take the same parameters in one structure. */
function fromInfo(member: string, rule: Rule): Rule {
  return (state, parameters, id) => rule(state, asStruct(parameters[member]) ?? {}, id);
}

function setOther(key: string): Rule {
  return (state, parameters, setBy) => {
    if (state.other.size >= maxSlots) return state;
    const value = mergeValue(state.other.get(key)?.value, parameters);
    return { ...state, other: new Map(state.other).set(key, { value, setBy }) };
  };
}

const heapCommands: ReadonlySet<string> = new Set([
  'vkCmdBindSamplerHeap',
  'vkCmdBindResourceHeap',
  'vkCmdPushData',
]);

/** Descriptor heaps and the older kinds of descriptor state invalidate each other. */
function withoutHeaps(rule: Rule): Rule {
  return (state, parameters, id) => {
    const other = keepKeys(state.other, (key) => !heapCommands.has(key));
    return rule(other === state.other ? state : { ...state, other }, parameters, id);
  };
}

/** By base name, so each rule also serves the command's aliases. */
const rules: ReadonlyMap<string, Rule> = new Map([
  ['vkCmdBindPipeline', bindPipeline],
  ['vkCmdBindPipelineShaderGroup', bindPipeline],
  ['vkCmdBindShaders', bindShaders],
  ['vkCmdBindDescriptorSets', withoutHeaps(bindSets)],
  ['vkCmdBindDescriptorSets2', withoutHeaps(fromInfo('pBindDescriptorSetsInfo', bindSets))],
  ['vkCmdPushDescriptorSet', withoutHeaps(pushDescriptors)],
  ['vkCmdPushDescriptorSet2', withoutHeaps(fromInfo('pPushDescriptorSetInfo', pushDescriptors))],
  ['vkCmdPushDescriptorSetWithTemplate', withoutHeaps(pushTemplate)],
  [
    'vkCmdPushDescriptorSetWithTemplate2',
    withoutHeaps(fromInfo('pPushDescriptorSetWithTemplateInfo', pushTemplate)),
  ],
  ['vkCmdBindDescriptorBuffers', withoutHeaps(bindDescriptorBuffers)],
  ['vkCmdSetDescriptorBufferOffsets', withoutHeaps(setDescriptorBufferOffsets)],
  [
    'vkCmdSetDescriptorBufferOffsets2',
    withoutHeaps(fromInfo('pSetDescriptorBufferOffsetsInfo', setDescriptorBufferOffsets)),
  ],
  ['vkCmdBindDescriptorBufferEmbeddedSamplers', withoutHeaps(bindEmbeddedSamplers)],
  [
    'vkCmdBindDescriptorBufferEmbeddedSamplers2',
    withoutHeaps(fromInfo('pBindDescriptorBufferEmbeddedSamplersInfo', bindEmbeddedSamplers)),
  ],
  ['vkCmdPushConstants', withoutHeaps(pushConstants)],
  ['vkCmdPushConstants2', withoutHeaps(fromInfo('pPushConstantsInfo', pushConstants))],
  ['vkCmdBindVertexBuffers', bindVertexBuffers],
  ['vkCmdBindVertexBuffers2', bindVertexBuffers],
  ['vkCmdBindVertexBuffers3', bindVertexAddresses],
  ['vkCmdBindIndexBuffer', bindIndexBuffer],
  ['vkCmdBindIndexBuffer2', bindIndexBuffer],
  ['vkCmdBindIndexBuffer3', fromInfo('pInfo', bindIndexBuffer)],
]);

/** State that lasts from a begin to its end, as a render pass does. */
const scopePattern =
  /^vkCmd(Begin|End)(ConditionalRendering|TransformFeedback|VideoCoding|PerTileExecution)\d*$/;

const ruleFor = byName((name): Rule | null => {
  const rule = rules.get(name);
  if (rule) return rule;
  if (heapCommands.has(name))
    return (state, parameters, id) => setOther(name)(clearForHeaps(state), parameters, id);
  const [, edge, scope] = scopePattern.exec(name) ?? [];
  const key = `vkCmdBegin${scope}`;
  if (edge === 'Begin') return setOther(key);
  if (edge === 'End')
    return (state) => ({ ...state, other: keepKeys(state.other, (other) => other !== key) });
  return null;
});

/** Any other state command is known by its name alone, so one invented later needs no rule. */
const generalRuleFor = byName((name): Rule => {
  const key = dynamicKeyOf(name);
  return key === undefined
    ? setOther(name)
    : (state, parameters, id) => setDynamic(state, key, parameters, id);
});

function isEmpty(parameters: Struct): boolean {
  for (const _ in parameters) return false;
  return true;
}

/** A bind whose parameters were not recorded may have replaced anything of its kind. */
function afterUnrecorded(state: CommandState, name: string): CommandState | undefined {
  const unsure = { ...state, complete: false };
  if (name.startsWith('vkCmdPushConstants')) return { ...unsure, pushConstants: [] };
  if (name.startsWith('vkCmdBindVertexBuffers')) return { ...unsure, vertexBuffers: [] };
  if (name.startsWith('vkCmdBindIndexBuffer')) return { ...unsure, indexBuffer: undefined };
  if (!name.includes('Descriptor')) return undefined;
  const bindPoints = [...state.bindPoints].map(
    ([key, bound]) => [key, { ...bound, descriptorSets: [] }] as const,
  );
  return { ...unsure, bindPoints: new Map(bindPoints), descriptorBuffers: [] };
}

/** The state after a command. Reads its parameters only if it changes state. */
export function applyCommand(state: CommandState, command: Command): CommandState {
  const name = baseName(command.name);
  const kind = commandKind(command);
  if (kind === 'execute') return afterSecondaries(state);
  if (name === 'vkCmdExecuteGeneratedCommands') return afterGeneratedCommands(state, command);
  const rule = ruleFor(name) ?? (kind === 'state' ? generalRuleFor(name) : undefined);
  if (!rule) return state;
  const { parameters } = command;
  return (isEmpty(parameters) && afterUnrecorded(state, name)) || rule(state, parameters, command.id);
}
