import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  type DriverName,
  type Env,
  eventually,
  findFiles,
  realDrivers,
  repoRoot,
  runOk,
  tempDir,
  withLayerAlone,
} from '../support';
import { commandOf, crashIn, diagnosis, type Example, hang, launch, machine, withWatchdog } from './harness';

const sourceOf = (file: string) => readFileSync(join(repoRoot, 'examples/programs/shaders', file), 'utf8');

function described(stage: string, file: string) {
  const lines = sourceOf(file).split('\n');
  const loops = lines.flatMap((text, index) =>
    text.includes('for (') ? [{ file, line: index + 1, text }] : [],
  );
  return { stage, entry: 'main', file, source: expect.stringContaining(sourceOf(file)), loops };
}

function fnv1a(bytes: Uint8Array): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of bytes) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16).padStart(16, '0');
}

/** Compiles `source` as blur.comp, and returns the path of the SPIR-V. */
async function compile(source: string, debug: string): Promise<string> {
  const cwd = tempDir();
  writeFileSync(join(cwd, 'blur.comp'), source);
  await runOk('glslangValidator', ['--target-env', 'vulkan1.3', debug, 'blur.comp', '-o', 'blur.spv'], {
    cwd,
  });
  return join(cwd, 'blur.spv');
}

async function hangAlone(driver: DriverName, example: Example, settings: Env = {}) {
  const { box } = await withWatchdog(async (ms) => {
    const box = machine(driver, withLayerAlone({ ...settings, CDL_WATCHDOG_TIMEOUT_MS: String(ms) }));
    const program = launch(box, await commandOf(example));
    await program.waitFor(/Device error encountered/);
    await eventually('the capture', () => box.captures()[0]);
    await program.kill();
    return { box };
  });
  return { box, capture: box.captures()[0] };
}

describe.each(realDrivers)('on %s', (driver) => {
  test("cdl run keeps the suspect's shader, whose module is long destroyed, and no other", async () => {
    const other = await compile(`${sourceOf('blur.comp')}// Not for others to see.\n`, '-g');
    const guilty = await compile(sourceOf('blur.comp'), '-g');
    const { json, stderr, capture, box } = await hang(driver, [
      'shader-source',
      'files',
      '--spirv',
      `${other}:${guilty}`,
    ]);
    const hash = fnv1a(readFileSync(guilty));
    expect(json.suspects[0].shaders).toMatchObject([
      { ...described('compute', 'blur.comp'), hash, module: { destroyed: true } },
    ]);
    expect(json.suspects[0].shaders[0].disassembly).toContain('OpLoopMerge');
    expect(stderr).toContain('tap += stride');

    expect(findFiles(box.output, '.spv')).toEqual([join(dirname(capture), `${hash}.spv`)]);
    expect(readFileSync(join(dirname(capture), `${hash}.spv`))).toEqual(readFileSync(guilty));
    expect([...crashIn(capture).shaderCode.keys()]).toEqual([hash]);
    expect(readFileSync(capture).includes('Not for others to see')).toBe(false);
  });

  test.each([
    ['inline', 'inline'],
    ['libraries', 'linked'],
  ])('shaders given as %s', async (scenario, name) => {
    const { json } = await hang(driver, `shader-source ${scenario}`);
    const shaders = [described('vertex', 'place.vert'), described('fragment', 'shade.frag')];
    expect(json.suspects).toMatchObject([
      { name: 'vkCmdDraw', parameters: { instanceCount: 4242 }, pipeline: { name }, shaders },
    ]);
  });
});

test('source in NonSemantic.Shader.DebugInfo', async () => {
  const { json } = await hang('swiftshader', [
    'shader-source',
    'files',
    '--spirv',
    await compile(sourceOf('blur.comp'), '-gVS'),
  ]);
  expect(json.suspects[0].shaders).toMatchObject([described('compute', 'blur.comp')]);
});

test('--shaders finds the unstripped build of a stripped shader, and not its near twin', async () => {
  const builds = tempDir();
  mkdirSync(join(builds, 'post'));
  const unstripped = join(builds, 'post/blur.spv');
  writeFileSync(unstripped, readFileSync(await compile(sourceOf('blur.comp'), '-g')));
  writeFileSync(
    join(builds, 'a twin.spv'),
    readFileSync(await compile(sourceOf('blur.comp').replace('* 31', '* 33'), '-g')),
  );
  const stripped = join(tempDir(), 'stripped.spv');
  await runOk('spirv-opt', ['--strip-debug', unstripped, '-o', stripped]);

  const { json, capture } = await hang('lavapipe', ['shader-source', 'files', '--spirv', stripped]);
  expect(json.suspects[0].shaders).toMatchObject([{ hash: fnv1a(readFileSync(stripped)), loopCount: 1 }]);
  expect(json.suspects[0].shaders[0].source).toBeUndefined();
  expect(json.nextSteps.join('\n')).toContain('--shaders');
  const found = await diagnosis(capture, '--shaders', builds);
  expect(found.suspects[0].shaders).toMatchObject([
    { ...described('compute', 'blur.comp'), matchedFile: unstripped },
  ]);
});

test('the layer alone saves hashes and no code, unless asked', async () => {
  const file = await compile(sourceOf('blur.comp'), '-g');
  const example = ['shader-source', 'files', '--spirv', file];
  const { box, capture } = await hangAlone('lavapipe', example);
  expect((await diagnosis(capture)).suspects[0].shaders).toMatchObject([{ hash: fnv1a(readFileSync(file)) }]);
  expect(crashIn(capture).shaderCode.size).toBe(0);
  expect(readFileSync(capture).includes('tap += stride')).toBe(false);
  expect(findFiles(box.output, '.spv')).toEqual([]);

  const asked = await hangAlone('lavapipe', example, { CDL_DUMP_SHADERS: 'on_crash' });
  expect((await diagnosis(asked.capture)).suspects[0].shaders).toMatchObject([
    described('compute', 'blur.comp'),
  ]);
});

describe('shader_limit_mb', () => {
  const settings = { CDL_DUMP_SHADERS: 'on_crash', CDL_SHADER_LIMIT_MB: '1' };
  const large = (fill: string) =>
    compile(sourceOf('blur.comp') + `// ${fill.repeat(96)}\n`.repeat(4000), '-g');

  test('caps the code that is kept; hashes are kept past it, and the report says why there is no source', async () => {
    const files = await Promise.all(['a', 'b', 'c', 'd'].map(large));
    const { capture } = await hangAlone(
      'lavapipe',
      ['shader-source', 'files', '--spirv', files.join(':')],
      settings,
    );
    const kept = [...crashIn(capture).shaderCode.values()].reduce((sum, code) => sum + code.length, 0);
    expect(kept).toBeGreaterThan(400_000);
    expect(kept).toBeLessThanOrEqual(2 ** 20);
    const json = await diagnosis(capture);
    expect(json.suspects[0].shaders).toMatchObject([{ hash: fnv1a(readFileSync(files[3])) }]);
    expect(json.warnings.join('\n')).toContain('shader_limit_mb');
  });

  test('counts the same code once', async () => {
    const [repeated, last] = await Promise.all(['a', 'b'].map(large));
    const files = [repeated, repeated, repeated, repeated, last];
    const { capture } = await hangAlone(
      'lavapipe',
      ['shader-source', 'files', '--spirv', files.join(':')],
      settings,
    );
    const json = await diagnosis(capture);
    expect(json.suspects[0].shaders[0].source).toContain('bbbb');
    expect(json.warnings).toEqual([]);
  });
});
