import type { Command } from './model/commands';
import type { BindPoint } from './model/objects';
import type { Value } from './model/values';
import { bindPointsOfStages } from './stages';
import { asNumber, asObject, asStruct } from './values';

/**
 * - `wait`: `vkCmdWaitEvents`. `event`: setting or resetting one.
 * - `execute`: `vkCmdExecuteCommands`, whose work is that of its secondaries.
 * - `other-work`: any other action, such as a query, a video operation or generated commands.
 * - `checkpoint`: the program's own `vkCmdSetCheckpointNV`.
 * - `boundary`: beginning, ending or resetting the command buffer.
 */
export type CommandKind =
  | 'draw'
  | 'dispatch'
  | 'trace-rays'
  | 'transfer'
  | 'build'
  | 'other-work'
  | 'barrier'
  | 'wait'
  | 'event'
  | 'begin-pass'
  | 'next-subpass'
  | 'end-pass'
  | 'execute'
  | 'begin-label'
  | 'end-label'
  | 'insert-label'
  | 'checkpoint'
  | 'state'
  | 'boundary';

/** Remembers an answer by command name. Bounded, since a YAML dump can hold any name. */
export function byName<T>(compute: (name: string) => T): (name: string) => T {
  const known = new Map<string, T>();
  return (name) => {
    let answer = known.get(name);
    if (answer === undefined) {
      if (known.size >= 4096) known.clear();
      answer = compute(name);
      known.set(name, answer);
    }
    return answer;
  };
}

/** A command's name without its vendor suffix, which its aliases therefore share. */
export const baseName: (name: string) => string = byName((name) =>
  name.replace(/(?<=[a-z\d])[A-Z]{2,}$/, ''),
);

/** These win over `tasks`, by which older registries call a label an action. */
const certainKinds: readonly (readonly [RegExp, CommandKind])[] = [
  [/^vk(Begin|End|Reset)CommandBuffer$/, 'boundary'],
  [/^vkCmd(BeginDebugUtilsLabel|DebugMarkerBegin)$/, 'begin-label'],
  [/^vkCmd(EndDebugUtilsLabel|DebugMarkerEnd)$/, 'end-label'],
  [/^vkCmd(InsertDebugUtilsLabel|DebugMarkerInsert)$/, 'insert-label'],
  [/^vkCmdSetCheckpoint$/, 'checkpoint'],
  [/^vkCmdExecuteCommands\d*$/, 'execute'],
  [/^vkCmdBegin(RenderPass|Rendering)\d*$/, 'begin-pass'],
  [/^vkCmdNextSubpass\d*$/, 'next-subpass'],
  [/^vkCmdEnd(RenderPass|Rendering)\d*$/, 'end-pass'],
  [/^vkCmdPipelineBarrier\d*$/, 'barrier'],
  [/^vkCmdWaitEvents\d*$/, 'wait'],
  [/^vkCmd(Set|Reset)Event\d*$/, 'event'],
];

/** By the verb, so that a command invented later finds its place. */
const likelyKinds: readonly (readonly [RegExp, CommandKind])[] = [
  [/^vkCmdDraw/, 'draw'],
  [/^vkCmd(Dispatch|SubpassShading|Cu(da)?LaunchKernel)/, 'dispatch'],
  [/^vkCmdTraceRays/, 'trace-rays'],
  [/^vkCmd(Copy|Blit|Resolve|Fill|Update|Clear|Decompress)/, 'transfer'],
  [/^vkCmdBuild/, 'build'],
  [/^vkCmdSetPerformance(Stream)?Marker/, 'other-work'],
  [/^vkCmd(Set|Bind|Push|(Begin|End)(TransformFeedback|PerTileExecution))/, 'state'],
];

const kindsOfName = byName((name): { certain: boolean; kind: CommandKind } => {
  const matches = ([pattern]: readonly [RegExp, CommandKind]): boolean => pattern.test(baseName(name));
  const certain = certainKinds.find(matches);
  return {
    certain: certain !== undefined,
    kind: (certain ?? likelyKinds.find(matches))?.[1] ?? 'other-work',
  };
});

/** By the registry's `tasks` where the command has them, and by its name otherwise. */
export function commandKind(command: Pick<Command, 'name' | 'tasks'>): CommandKind {
  const { certain, kind } = kindsOfName(command.name);
  const { tasks } = command;
  if (certain || !tasks?.length) return kind;
  if (tasks.includes('action') || tasks.includes('indirection'))
    return kind === 'state' ? 'other-work' : kind;
  return tasks.includes('synchronization') ? 'barrier' : 'state';
}

const idleKinds: ReadonlySet<CommandKind> = new Set([
  'state',
  'boundary',
  'begin-label',
  'end-label',
  'insert-label',
  'checkpoint',
]);

/** Whether a command does or waits for GPU work. Binds and labels do not; `vkCmdExecuteCommands` does. */
export function isWork(command: Pick<Command, 'name' | 'tasks'>): boolean {
  return isWorkKind(commandKind(command));
}

export function isWorkKind(kind: CommandKind): boolean {
  return !idleKinds.has(kind);
}

const bindPointsByValue: ReadonlyMap<number | undefined, BindPoint> = new Map([
  [0, 'graphics'],
  [1, 'compute'],
  [1000165000, 'ray-tracing'],
]);

/** From a `VkPipelineBindPoint`. */
export function toBindPoint(value: Value | undefined): BindPoint | undefined {
  return typeof value === 'string' ? bindPointNamed(value) : bindPointsByValue.get(asNumber(value));
}

const bindPointNamed = byName((name) =>
  name
    .replace(/^VK_PIPELINE_BIND_POINT_|_(KHR|EXT|NV|AMDX?|ARM|HUAWEI|QCOM)$/g, '')
    .toLowerCase()
    .replaceAll('_', '-'),
);

const specialBindPoints: readonly (readonly [RegExp, BindPoint | null])[] = [
  [/^vkCmdDispatchGraph/, 'execution-graph'],
  [/^vkCmdDispatchDataGraph/, 'data-graph'],
  [/^vkCmdSubpassShading/, 'subpass-shading'],
  [/LaunchKernel/, null],
];

const dispatchBindPoint = byName((name): BindPoint | null => {
  const special = specialBindPoints.find(([pattern]) => pattern.test(name));
  return special ? special[1] : 'compute';
});

/** The bind point whose pipeline or shaders a command runs; undefined if it runs none. */
export function bindPointOf(command: Command): BindPoint | undefined {
  switch (commandKind(command)) {
    case 'draw':
      return 'graphics';
    case 'dispatch':
      return dispatchBindPoint(command.name) ?? undefined;
    case 'trace-rays':
      return 'ray-tracing';
    case 'other-work':
      return baseName(command.name) === 'vkCmdExecuteGeneratedCommands'
        ? generatedBindPoint(command)
        : undefined;
    default:
      return undefined;
  }
}

function generatedBindPoint(command: Command): BindPoint | undefined {
  const info = asStruct(command.parameters.pGeneratedCommandsInfo);
  return (
    toBindPoint(info?.pipelineBindPoint) ??
    asObject(info?.pipeline)?.pipeline?.bindPoint ??
    bindPointsOfStages(asNumber(info?.shaderStages) ?? 0)[0]
  );
}
