import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  cmd,
  crash,
  device,
  execution,
  inFlight,
  object,
  pipeline,
  queue,
  submission,
} from '../../core/test/builders';

export * from '../../core/test/builders';

export const lost = { trigger: { kind: 'device-lost', call: 'vkWaitForFences' } };
export const gone = { destroyed: { ms: 1500, frame: 7 } };

/** Each suspect as `name#id`. */
export const named = (diagnosis) => diagnosis.suspects.map(({ command }) => `${command.name}#${command.id}`);

export const findingsOf = (diagnosis, analyzer) =>
  diagnosis.findings.filter((each) => each.analyzer === analyzer);

export const buffer = (name) => ({ commandBuffer: object('VkCommandBuffer', name) });

export const fault = (more = {}) => ({
  description: '',
  addresses: [],
  vendorRecords: [],
  abortMessages: [],
  ...more,
});

export const writeAt = (begin, end = begin) => fault({ addresses: [{ type: 'write', begin, end }] });

export const range = (owner, begin, size, more = {}) => ({
  object: owner,
  begin,
  size,
  live: !owner.destroyed,
  source: 'driver',
  ...more,
});

/** A crash of one device with one queue and one submission. */
export const crashOn = (executions, deviceMore = {}, crashMore = {}) =>
  crash([device([queue([submission(executions)])], deviceMore)], crashMore);

/** A command buffer that is stuck in its last command, a dispatch. */
export function hungDispatch(bound = pipeline('blur'), before = [], more = {}) {
  const drafts = [cmd.begin(), cmd.bindPipeline(bound), ...before, cmd.dispatch(64)];
  return execution(drafts, inFlight(drafts.length - 1, drafts.length), more);
}

/** The hash as the model defines it, written apart from the package's own. */
export function fnv1a(bytes) {
  let hash = 0xcbf29ce484222325n;
  for (const byte of bytes) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16).padStart(16, '0');
}

function inFolder(files, tool, args) {
  const cwd = mkdtempSync(join(tmpdir(), 'cdl-shader-'));
  try {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
    execFileSync(tool, [...args, '-o', 'out.spv'], { cwd });
    return new Uint8Array(readFileSync(join(cwd, 'out.spv')));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** Compiles the first of the files. */
export const compile = (files, ...flags) =>
  inFolder(files, 'glslangValidator', ['-V', ...flags, Object.keys(files)[0]]);
export const optimize = (code, ...flags) => inFolder({ 'in.spv': code }, 'spirv-opt', [...flags, 'in.spv']);
export const assemble = (text) => inFolder({ 'in.spvasm': text }, 'spirv-as', ['in.spvasm']);

export const pipelineOf = (code, name = 'blur', entry = 'main') =>
  pipeline(name, 'compute', { shaders: [{ stage: 'compute', entry, hash: fnv1a(code) }] });

export const holding = (...codes) => ({ shaderCode: new Map(codes.map((code) => [fnv1a(code), code])) });

export const SOURCES = {
  'blur.comp': `#version 450
#extension GL_GOOGLE_include_directive : require
#include "spin.glsl"
layout(set = 0, binding = 0) buffer Data { uint v[]; } data;
layout(set = 0, binding = 1) buffer Idle { uint v[]; } idle;
layout(set = 1, binding = 2) uniform sampler2D textures[4];
void main() {
  for (uint i = 0; i < data.v[0]; i++) {
    data.v[1] += spin(i) + uint(textureLod(textures[1], vec2(0.5), 0.0).y);
  }
}
`,
  'spin.glsl': `uint spin(uint n) {
  while (n != 1u) {
    n = n * 3u + 1u;
  }
  return n;
}
`,
};
