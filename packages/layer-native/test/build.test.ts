import { existsSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { tempDir } from '../../../test/support/index';
import { compile } from '../src/compile/cmake';
import { withLock } from '../src/compile/lock';
import { buildLayer, ensureLayer, findLayer } from '../src/index';

test('CDL_LAYER_LIBRARY wins, and a wrong one is an error rather than a reason to build', async () => {
  const library = join(tempDir(), 'other.so');
  const env = { CDL_LAYER_LIBRARY: library };
  expect((await ensureLayer({ env })).error).toEqual({
    kind: 'missing-library',
    message: expect.stringContaining(`CDL_LAYER_LIBRARY names ${library}`),
  });
  writeFileSync(library, '');
  expect(findLayer(env).value).toEqual({ library, origin: 'override' });
});

test('missing tools are named by package', async () => {
  const { error } = await buildLayer({ env: { PATH: tempDir() } });
  expect(error.kind).toBe('missing-tool');
  expect(error.message).toContain('apt-get install g++ cmake ninja-build\n');
  expect(error.message).toContain('dnf install gcc-c++ cmake ninja-build\n');
});

test('a failed build shows the end of its log and where the rest is', async () => {
  const source = tempDir();
  const folder = join(source, 'out put');
  writeFileSync(join(source, 'package.json'), '{ "binary": { "napi_versions": [8] } }');
  writeFileSync(join(source, 'CMakeLists.txt'), 'project(x NONE)\nmessage(FATAL_ERROR "no way")');
  const { error } = await compile({ source, folder, defines: {}, env: process.env, onProgress() {} });
  expect(error.kind).toBe('build-failed');
  expect(error.message).toContain('no way');
  expect(error.message).toContain(join(folder, 'build.log'));
  expect(readFileSync(join(folder, 'build.log'), 'utf8')).toContain('no way');
});

test('two builds take turns', async () => {
  const lock = join(tempDir(), 'lock');
  const events = [];
  const build = (name) =>
    withLock(
      lock,
      () => events.push(`${name} waits`),
      async () => {
        events.push(`${name} starts`);
        await sleep(20);
        events.push(`${name} ends`);
      },
    );
  await Promise.all([build('a'), build('b')]);
  expect(events).toEqual(['a starts', 'b waits', 'a ends', 'b starts', 'b ends']);
  expect(existsSync(lock)).toBe(false);
});

test('the lock of a killed build is taken over', async () => {
  const lock = join(tempDir(), 'lock');
  writeFileSync(lock, '');
  utimesSync(lock, 0, 0);
  expect(await withLock(lock, expect.unreachable, async () => 'built')).toBe('built');
});
