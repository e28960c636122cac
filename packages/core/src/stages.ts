import type { BindPoint } from './model/objects';
import type { Value } from './model/values';
import { asNumber } from './values';

/** `VkShaderStageFlagBits`, under the names of `Shader.stage`. */
const stages: readonly { bit: number; name: string; enumerant: string; bindPoint: BindPoint }[] = [
  { bit: 0x1, name: 'vertex', enumerant: 'VERTEX', bindPoint: 'graphics' },
  { bit: 0x2, name: 'tessellation-control', enumerant: 'TESSELLATION_CONTROL', bindPoint: 'graphics' },
  { bit: 0x4, name: 'tessellation-evaluation', enumerant: 'TESSELLATION_EVALUATION', bindPoint: 'graphics' },
  { bit: 0x8, name: 'geometry', enumerant: 'GEOMETRY', bindPoint: 'graphics' },
  { bit: 0x40, name: 'task', enumerant: 'TASK', bindPoint: 'graphics' },
  { bit: 0x80, name: 'mesh', enumerant: 'MESH', bindPoint: 'graphics' },
  { bit: 0x10, name: 'fragment', enumerant: 'FRAGMENT', bindPoint: 'graphics' },
  { bit: 0x20, name: 'compute', enumerant: 'COMPUTE', bindPoint: 'compute' },
  { bit: 0x100, name: 'raygen', enumerant: 'RAYGEN', bindPoint: 'ray-tracing' },
  { bit: 0x200, name: 'any-hit', enumerant: 'ANY_HIT', bindPoint: 'ray-tracing' },
  { bit: 0x400, name: 'closest-hit', enumerant: 'CLOSEST_HIT', bindPoint: 'ray-tracing' },
  { bit: 0x800, name: 'miss', enumerant: 'MISS', bindPoint: 'ray-tracing' },
  { bit: 0x1000, name: 'intersection', enumerant: 'INTERSECTION', bindPoint: 'ray-tracing' },
  { bit: 0x2000, name: 'callable', enumerant: 'CALLABLE', bindPoint: 'ray-tracing' },
];

const knownBits = 0x3fff;
const namesByMask: (readonly string[] | undefined)[] = new Array(knownBits + 1);

/** From `VkShaderStageFlags`, or from the name of one of its bits. */
export function stageMask(value: Value | undefined): number {
  if (typeof value !== 'string') return asNumber(value) ?? 0;
  return stages.find(({ enumerant }) => value.startsWith(`VK_SHADER_STAGE_${enumerant}_BIT`))?.bit ?? 0;
}

/** In pipeline order. Equal masks give the same array. */
export function stageNames(mask: number): readonly string[] {
  const key = mask & knownBits;
  namesByMask[key] ??= stages.filter(({ bit }) => key & bit).map(({ name }) => name);
  return namesByMask[key];
}

export function bindPointsOfStages(mask: number): BindPoint[] {
  return [...new Set(stages.filter(({ bit }) => mask & bit).map(({ bindPoint }) => bindPoint))];
}
