import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { diagnose } from '../src/index';
import {
  assemble,
  compile,
  crashOf,
  findingsOf,
  fnv1a,
  holding,
  hungDispatch,
  optimize,
  pipelineOf,
  SOURCES,
} from './support';

const debug = compile(SOURCES, '-g');
const nonSemantic = compile(SOURCES, '-gVS');
const plain = compile(SOURCES);
const LOOPS = [
  { file: 'blur.comp', line: 8, text: '  for (uint i = 0; i < data.v[0]; i++) {' },
  { file: './spin.glsl', line: 2, text: '  while (n != 1u) {' },
];

function look(code, options = {}, held = true, entry = 'main') {
  const diagnosis = diagnose(
    crashOf([hungDispatch(pipelineOf(code, 'blur', entry))], held ? holding(code) : {}),
    options,
  );
  return { diagnosis, shader: diagnosis.suspects[0].shaders[0] };
}

describe('reading', () => {
  test.each([
    ['OpLine', debug],
    ['NonSemantic.Shader.DebugInfo', nonSemantic],
  ])('source and loops from %s', (_, code) => {
    const { shader, diagnosis } = look(code);
    expect(shader).toMatchObject({
      file: 'blur.comp',
      source: SOURCES['blur.comp'],
      loopCount: 2,
      loops: LOOPS,
    });
    expect(shader.files[1]).toEqual({ name: './spin.glsl', text: SOURCES['spin.glsl'] });
    expect(findingsOf(diagnosis, 'shader-loops')[0].message).toContain(
      '2 loops, at blur.comp:8, ./spin.glsl:2',
    );
  });

  test('the bindings that are used, and a count of loops, without debug information', () => {
    const { shader, diagnosis } = look(plain);
    expect(shader).toMatchObject({ loopCount: 2, loops: [], files: [] });
    expect(shader.bindings).toEqual([
      { set: 0, binding: 0, array: false, name: 'data' },
      { set: 1, binding: 2, array: true, name: 'textures' },
    ]);
    expect(diagnosis.nextSteps.join()).toContain('--shaders DIR');
  });

  test('source too long for one instruction', () => {
    const source = `#version 450\n${`// ${'x'.repeat(1000)}\n`.repeat(300)}void main() {}\n`;
    expect(look(compile({ 'long.comp': source }, '-g')).shader.source === source).toBe(true);
  });

  test('text in other scripts', () => {
    const code = assemble(
      '%file = OpString "影.hlsl"\nOpSource HLSL 600 %file "// größer"\nOpSourceContinued " 影"',
    );
    expect(look(code).shader).toMatchObject({ file: '影.hlsl', source: '// größer 影' });
  });

  test('never the wrong line, where the compiler damaged the text', () => {
    const source = '#version 450\nshared int n; // größer\nvoid main() {\n  while (n > 0) {}\n  n++;\n}\n';
    const [loop] = look(compile({ 'a.comp': source }, '-g')).shader.loops;
    expect(loop.line).toBe(4);
    expect([undefined, '  while (n > 0) {}']).toContain(loop.text);
  });

  test('lines that #line renumbers', () => {
    const source = '#version 450\nshared int n;\nvoid main() {\n#line 100\n  while (n > 0) {}\n}\n';
    expect(look(compile({ 'a.comp': source }, '-g')).shader.loops).toEqual([
      { file: 'a.comp', line: 100, text: '  while (n > 0) {}' },
    ]);
  });

  test('only the loops of the entry point in use', () => {
    const code = assemble(`OpCapability Shader
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %calm "calm"
      OpEntryPoint GLCompute %spin "spin"
      %void = OpTypeVoid
      %type = OpTypeFunction %void
      %calm = OpFunction %void None %type
      %a = OpLabel
      OpReturn
      OpFunctionEnd
      %spin = OpFunction %void None %type
      %b = OpLabel
      OpLoopMerge %c %b None
      OpBranch %b
      %c = OpLabel
      %again = OpFunctionCall %void %spin
      OpReturn
      OpFunctionEnd`);
    expect(['calm', 'spin', 'absent'].map((entry) => look(code, {}, true, entry).shader.loopCount)).toEqual([
      0,
      1,
      undefined,
    ]);
  });

  test('the other byte order, at an odd offset', () => {
    const swapped = Buffer.concat([Buffer.alloc(1), Buffer.from(debug).swap32()]).subarray(1);
    expect(look(swapped).shader.loops).toEqual(LOOPS);
  });

  test('what is no SPIR-V gives a warning, and the suspect stays', () => {
    const code = debug.subarray(0, 200);
    expect(look(code).diagnosis.warnings).toEqual([
      expect.stringMatching(`^Shader ${fnv1a(code)} cannot be read: the instruction at byte`),
    ]);
  });

  test('damaged modules never throw, nor give more text than they hold', () => {
    const word = fc.oneof(
      fc.nat(200),
      fc.nat(0xffffffff),
      fc.tuple(fc.nat(6), fc.nat(340)).map(([length, op]) => (length << 16) | op),
    );
    const property = fc.property(
      fc.constantFrom(debug, nonSemantic),
      fc.array(fc.tuple(fc.nat(), word), { minLength: 1, maxLength: 6 }),
      (original, edits) => {
        const words = new Uint32Array(original.slice().buffer);
        for (const [at, value] of edits) words[at % words.length] = value;
        const code = new Uint8Array(words.buffer);
        const size = look(code).shader.files.reduce((sum, { text = '' }) => sum + text.length, 0);
        expect(size).toBeLessThanOrEqual(code.length);
        expect(look(plain, { shaderCandidates: [{ name: 'damaged', code }] }).diagnosis.warnings).toEqual([]);
      },
    );
    fc.assert(property, { seed: 11, numRuns: Number(process.env.CDL_FUZZ_RUNS ?? 200) });
  });
});

describe('finding the unstripped build', () => {
  const edited = (from, to) =>
    compile({ ...SOURCES, 'blur.comp': SOURCES['blur.comp'].replace(from, to) }, '-g');
  const decoys = [
    { name: 'junk', code: new Uint8Array(64) },
    { name: 'other constant', code: edited('0.5', '0.25') },
    { name: 'other binding', code: edited('binding = 0', 'binding = 5') },
    { name: 'other component', code: edited('.y', '.z') },
  ];
  const among = (code, ...more) => ({ shaderCandidates: [...decoys, { name: 'right', code }, ...more] });
  const forms = [
    ['spirv-opt --strip-debug', optimize(debug, '--strip-debug')],
    ['glslang without -g', plain],
    ['glslang -g0', compile(SOURCES, '-g0')],
  ];

  test.each(forms)('of code made by %s', (_, code) => {
    expect(look(code, among(debug)).shader).toMatchObject({ matchedFile: 'right', loops: LOOPS, code });
    expect(look(code, among(nonSemantic)).shader).toMatchObject({ matchedFile: 'right', loops: LOOPS });
    expect(look(code, { shaderCandidates: decoys }).shader.source).toBeUndefined();
  });

  test.each([...forms, ['the build itself', debug]])('from only the hash of %s', (_, code) => {
    expect(look(code, among(debug), false).shader).toMatchObject({
      matchedFile: 'right',
      loops: LOOPS,
      code,
    });
    expect(look(code, { shaderCandidates: decoys }, false).shader.code).toBeUndefined();
  });

  test('from only a hash, by way of the stripped file among the candidates', () => {
    const code = optimize(debug, '--strip-debug', '--compact-ids');
    expect(look(code, among(nonSemantic, { name: 'shipped', code }), false).shader.matchedFile).toBe('right');
  });

  test('does not search when the source is there, and survives a search that fails', () => {
    const shaderCandidates = {
      [Symbol.iterator]: () => {
        throw new Error('no such folder');
      },
    };
    expect(look(debug, { shaderCandidates }).diagnosis.warnings).toEqual([]);
    expect(look(plain, { shaderCandidates }).diagnosis.warnings).toEqual([
      expect.stringContaining('no such folder'),
    ]);
  });
});

test('disassembles once, and only when asked', () => {
  const disassemble = vi.fn((code) => `${code.length} bytes`);
  const { shader } = look(debug, { disassemble });
  expect(disassemble).not.toHaveBeenCalled();
  expect([shader.disassembly, shader.disassembly]).toEqual([
    `${debug.length} bytes`,
    `${debug.length} bytes`,
  ]);
  expect(disassemble).toHaveBeenCalledTimes(1);
});
