import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { findFiles, repoRoot, runOk, tempDir } from '../support/index';
import { install, manifestOf, originsOfOurs, packageFolder, packageNames, userOf } from './packing';
import { expectDumpToWork, expectRunToWork } from './usage';

/** A repository with the working tree as its one commit, so that changes not yet committed are tested too. */
async function snapshot() {
  const copy = tempDir();
  const { stdout } = await runOk('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: repoRoot,
  });
  for (const file of stdout.split('\0').filter((name) => name && existsSync(join(repoRoot, name)))) {
    cpSync(join(repoRoot, file), join(copy, file));
  }
  const git = (...args) =>
    runOk('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', ...args], {
      cwd: copy,
      env: { GIT_CONFIG_GLOBAL: '/dev/null', GIT_DIR: undefined, GIT_INDEX_FILE: undefined },
    });
  await git('init');
  await git('add', '.');
  await git('commit', '-m', 'Snapshot');
  return copy;
}

test("the root package depends on exactly the others' outside dependencies, and on none of our own", () => {
  const { dependencies, devDependencies } = manifestOf(repoRoot);
  const needed = packageNames.flatMap((name) =>
    Object.keys(manifestOf(packageFolder(name)).dependencies ?? {}),
  );
  const outside = new Set(needed.filter((name) => !name.startsWith('@cdl/')));
  expect(Object.keys(dependencies).sort()).toEqual([...outside].sort());
  expect(JSON.stringify([dependencies, devDependencies])).not.toMatch(/@cdl\/|workspace:/);
});

let project = '';
beforeAll(async () => {
  project = await install([`git+file://${await snapshot()}`]);
}, 900_000);

test('npm installs the repository as the one package cdl', () => {
  expect(originsOfOurs(project)).toEqual(['git+file']);
  expect(existsSync(join(project, 'node_modules/cdl/LICENSE'))).toBe(true);
});

test('npx cdl dump works without building the layer, and npx cdl run builds it', async () => {
  await expectDumpToWork(userOf(project));
  expect(findFiles(join(project, 'node_modules/cdl'), '.so')).toEqual([]);
  expect(await expectRunToWork(userOf(project))).toContain('Building the layer');
}, 900_000);
