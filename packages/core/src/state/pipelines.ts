import { toBindPoint } from '../classify';
import type { BindPoint, VulkanObject } from '../model/objects';
import type { Struct } from '../model/values';
import { bindPointsOfStages, stageMask, stageNames } from '../stages';
import { asList, asObject } from '../values';
import { applyStaticState } from './dynamic';
import { lookupPipeline, noPipeline, unknownPipeline, withBindPoint } from './state';
import type { CommandState, PipelineLookup } from './types';

const noShaderObjects: ReadonlyMap<string, VulkanObject> = new Map();

export function boundPipeline(pipeline: VulkanObject, setBy: number | undefined): PipelineLookup {
  return {
    kind: 'bound',
    pipeline,
    shaderObjects: noShaderObjects,
    shaders: pipeline.pipeline?.shaders ?? [],
    setBy,
  };
}

/** A pipeline replaces the shader objects of its bind point, and disturbs no descriptor set. */
export function bindPipeline(state: CommandState, parameters: Struct, setBy: number): CommandState {
  const pipeline = asObject(parameters.pipeline);
  const bindPoint = toBindPoint(parameters.pipelineBindPoint) ?? pipeline?.pipeline?.bindPoint;
  if (bindPoint === undefined) return forgetPipelines(state);
  if (!pipeline) return withBindPoint(state, bindPoint, { pipeline: unknownPipeline });
  const bound = withBindPoint(state, bindPoint, { pipeline: boundPipeline(pipeline, setBy) });
  return applyStaticState(bound, bindPoint, pipeline.pipeline?.dynamicStates);
}

/** A shader object replaces the pipeline of its bind point. Null `pShaders` unbinds every stage named. */
export function bindShaders(state: CommandState, parameters: Struct, setBy: number): CommandState {
  if (parameters.pStages === undefined) return forgetPipelines(state);
  const shaders = asList(parameters.pShaders);
  return asList(parameters.pStages).reduce<CommandState>((before, stageBit, index) => {
    const mask = stageMask(stageBit);
    const [stage] = stageNames(mask);
    const [bindPoint] = bindPointsOfStages(mask);
    if (stage === undefined || bindPoint === undefined) return before;
    const pipeline = withShader(before, bindPoint, stage, asObject(shaders[index]), setBy);
    return withBindPoint(before, bindPoint, { pipeline });
  }, state);
}

function withShader(
  state: CommandState,
  bindPoint: BindPoint,
  stage: string,
  shader: VulkanObject | undefined,
  setBy: number,
): PipelineLookup {
  const before = lookupPipeline(state, bindPoint);
  const shaderObjects = new Map(before.kind === 'bound' ? before.shaderObjects : []);
  if (shader) shaderObjects.set(stage, shader);
  else shaderObjects.delete(stage);
  if (shaderObjects.size === 0) return state.complete ? noPipeline : unknownPipeline;
  const shaders = stageNames(-1).flatMap((name) => {
    const module = shaderObjects.get(name);
    return module?.shader ? [{ ...module.shader, module }] : [];
  });
  return { kind: 'bound', pipeline: undefined, shaderObjects, shaders, setBy };
}

/** For a bind whose parameters were lost: any pipeline may be bound anywhere. */
function forgetPipelines(state: CommandState): CommandState {
  let result: CommandState = { ...state, complete: false };
  for (const bindPoint of state.bindPoints.keys()) {
    result = withBindPoint(result, bindPoint, { pipeline: unknownPipeline });
  }
  return result;
}
