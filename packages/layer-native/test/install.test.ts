import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { runOk, tempDir } from '../../../test/support/index';
import { findInstallation, installLayer, uninstallLayer } from '../src/index';

function setUp() {
  const home = tempDir();
  const library = join(home, 'library.so');
  writeFileSync(library, '');
  return { home, library, env: { HOME: home } };
}

test('uninstalling removes all that was installed and nothing else, even with the package gone', () => {
  const { library, env } = setUp();
  const files = installLayer({ library, env, asLunarg: true, converter: 'cdl.js' })._unsafeUnwrap();
  expect(findInstallation(env)).toEqual({ manifest: files[0], library, asLunarg: true });
  const neighbour = join(dirname(files[0]), 'other.json');
  writeFileSync(neighbour, '{}');
  rmSync(library);

  expect(uninstallLayer(env).value).toEqual(files);
  expect(existsSync(neighbour)).toBe(true);
  expect(findInstallation(env)).toBeUndefined();
  expect(uninstallLayer(env).value).toEqual([]);
});

test("installing again without LunarG's name withdraws that name", () => {
  const { library, env } = setUp();
  installLayer({ library, env, asLunarg: true });
  installLayer({ library, env });
  expect(findInstallation(env).asLunarg).toBe(false);
});

test('cdl-convert passes any path on unchanged', async () => {
  const { home, library, env } = setUp();
  const converter = join(home, `it's $(a) "b"/cdl.cjs`);
  mkdirSync(dirname(converter));
  writeFileSync(converter, 'console.log(JSON.stringify(process.argv.slice(2)))');
  const script = installLayer({ library, env, converter }).value.find((file) => file.endsWith('cdl-convert'));
  const { stdout } = await runOk(script, ['/a b/*;capture.cdl']);
  expect(JSON.parse(stdout)).toEqual(['convert', '/a b/*;capture.cdl']);
});

test('a failed install names the cause and leaves nothing behind', () => {
  const { home, library } = setUp();
  writeFileSync(join(home, 'vulkan'), '');
  const { error } = installLayer({ library, env: { XDG_DATA_HOME: home } });
  expect(error).toEqual({ kind: 'file-system', message: expect.stringContaining(join(home, 'vulkan')) });
  expect(existsSync(join(home, 'cdl'))).toBe(false);
});
