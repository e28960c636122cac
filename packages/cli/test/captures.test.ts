// What `convert`, `dump` and `triage` do with real captures.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readCapture } from '@cdl/capture';
import { parseEnvelope } from '@sentry/core';
import { expect, test } from 'vitest';
import { cdl, dumpJson, exampleProgram, put, shell, tempDir, vulkanSandbox } from './support';

/** The program has three shaders, of which the two of its draw are suspects. */
async function hangWith(settingsFile: string) {
  const box = vulkanSandbox();
  put(join(box.home, 'vk_layer_settings.txt'), settingsFile);
  const args = ['run', '--kill-on-hang', '--watchdog', '700', '--', await exampleProgram('hang'), 'draw'];
  const { status, stderr } = await cdl(args, { env: box.env, cwd: box.home });
  expect(status, stderr).toBe(124);
  const [capture] = box.captures();
  return { capture, folder: dirname(capture), output: box.output };
}

const usual = await hangWith('');
const hashesOnly = await hangWith('lunarg_crash_diagnostic.dump_shaders = off\n');
const report = await dumpJson([usual.capture]);
const hashes = report.suspects[0].shaders.map(({ hash }) => hash).sort();
const savedShaders = (bytes) => [...readCapture(bytes)._unsafeUnwrap().shaderCode.keys()].sort();

function copyOf(capture: string, name = 'capture.cdl', folder = tempDir()) {
  mkdirSync(folder, { recursive: true });
  copyFileSync(capture, join(folder, name));
  return join(folder, name);
}

test("run saves the suspects' shaders and no others", () => {
  expect(hashes).toHaveLength(2);
  expect(readdirSync(usual.folder).sort()).toEqual(
    [...hashes.map((hash) => `${hash}.spv`), 'capture.cdl', 'cdl_dump.yaml'].sort(),
  );
  expect(savedShaders(readFileSync(usual.capture))).toEqual(hashes);
});

test("run saves none against the word of the user's settings file", () => {
  expect(readdirSync(hashesOnly.folder).sort()).toEqual(['capture.cdl', 'cdl_dump.yaml']);
  expect(savedShaders(readFileSync(hashesOnly.capture))).toEqual([]);
});

test('shaders are found beside a capture, and under --shaders by content', async () => {
  const sourceOf = async (...args: string[]) =>
    (await dumpJson(args)).suspects[0].shaders.map(({ source }) => source);
  const sources = await sourceOf(usual.capture);
  expect(sources).toEqual([expect.stringContaining('void main'), expect.stringContaining('void main')]);

  const capture = copyOf(hashesOnly.capture);
  const builds = tempDir();
  expect((await sourceOf(capture)).filter(Boolean)).toEqual([]);
  for (const hash of hashes)
    copyOf(join(usual.folder, `${hash}.spv`), `${hash.slice(3)}.bin`, join(builds, 'deep'));
  expect(await sourceOf(capture, '--shaders', builds)).toEqual(sources);
  for (const hash of hashes) copyOf(join(usual.folder, `${hash}.spv`), `${hash}.spv`, dirname(capture));
  expect(await sourceOf(capture)).toEqual(sources);
});

test('disassembly is there when spirv-dis is installed', async () => {
  const analyzer = put(
    join(tempDir(), 'a.mjs'),
    `export default { name: 'dis', analyze: ({ suspects }) => [{ severity: 'info', message: String(suspects[0].shaders[0].disassembly) }] };`,
  );
  const disassembly = async (env) =>
    (await dumpJson([usual.capture, '--analyzer', analyzer], { env })).findings.find(
      (each) => each.analyzer === 'dis',
    ).message;
  expect(await disassembly({})).toContain('OpEntryPoint');
  expect(await disassembly({ PATH: tempDir() })).toBe('undefined');
});

test.each([
  ['gzipped', 'gzip < capture.cdl | cdl dump -f json -'],
  ['zipped with its folder', 'zip -qr - . | cdl dump -f json -'],
  ['in a tar.gz', 'tar -cz . | cdl dump -f json -'],
])('a capture %s gives the same report', async (_, script) => {
  const { stdout, stderr } = await shell(script, [], { cwd: usual.folder });
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual(report);
});

test('a Sentry envelope carries the capture without its shaders', async () => {
  const path = join(tempDir(), 'envelope');
  await shell('cdl dump "$1" -f sentry > "$2"', [usual.capture, path]);
  const [, items] = parseEnvelope(readFileSync(path));
  expect(items.map(([header]) => header.filename)).toEqual([undefined, 'cdl_dump.yaml', 'capture.cdl']);
  expect(savedShaders(items[2][1])).toEqual([]);
  expect(readFileSync(path).includes('void main')).toBe(false);
});

test('triage counts a capture and its YAML dump once', async () => {
  const named = ['cdl_dump.yaml', 'capture.cdl'].map((name) => join(hashesOnly.folder, name));
  const { stdout } = await cdl(['triage', '-f', 'json', usual.output, ...named]);
  expect(JSON.parse(stdout)).toMatchObject({
    groups: [
      {
        fingerprint: report.verdict.fingerprint,
        count: 2,
        files: [usual.capture, hashesOnly.capture].sort(),
      },
    ],
    unreadable: [],
  });
});

test('convert numbers the dump like its capture and moves the symlink', async () => {
  const output = tempDir();
  const folder = join(output, '2025-03-01-100000');
  for (const suffix of ['', '_1']) {
    const result = await cdl(['convert', copyOf(hashesOnly.capture, `capture${suffix}.cdl`, folder)]);
    expect(result).toMatchObject({ status: 0, stdout: '', stderr: '' });
    expect(readlinkSync(join(output, 'cdl_dump.yaml.symlink'))).toBe(join(folder, `cdl_dump${suffix}.yaml`));
  }
  const ids = ({ suspects }) => suspects.map(({ id }) => id);
  expect(ids(await dumpJson([join(folder, 'cdl_dump_1.yaml')]))).toEqual(ids(report));
});

test('convert that cannot write says so once, and leaves no half-written file', async () => {
  const capture = copyOf(hashesOnly.capture);
  const { status, stderr } = await shell('ulimit -f 1; cdl convert "$1"', [capture]);
  expect({ status, stderr }).toEqual({
    status: 1,
    stderr: `cdl: cannot write ${dirname(capture)}/cdl_dump.yaml: file too large\n`,
  });
  expect(readdirSync(dirname(capture))).toEqual(['capture.cdl']);
});
