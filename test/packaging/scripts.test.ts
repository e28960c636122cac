// scripts/demo on a machine that has only Node. apt-get, sudo and id are stand-ins that change nothing.
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { repoRoot, run, runOk, tempDir } from '../support/index';

async function demo(standIns) {
  const PATH = tempDir();
  for (const name of ['bash', 'node', 'dirname', 'env']) {
    symlinkSync((await runOk('sh', ['-c', `command -v ${name}`])).stdout.trim(), join(PATH, name));
  }
  for (const [name, body] of Object.entries(standIns)) {
    writeFileSync(join(PATH, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  }
  return run(join(repoRoot, 'scripts/demo'), [], { env: { PATH } });
}

const aptGet = 'echo "ran apt-get $*"; exit 1';
const packages = 'g++ cmake ninja-build glslang-tools';

test('on Debian it says what is missing, and installs just that', async () => {
  const { stderr } = await demo({ 'apt-get': aptGet, id: 'echo 0', sudo: 'echo ran sudo' });
  expect(stderr).toContain('Installing what is missing');
  expect(stderr).toContain(`ran apt-get install -y -qq --no-install-recommends ${packages}\n`);
  expect(stderr).not.toContain('ran sudo');
});

test('for another user than root it goes through sudo, or gives the command for root', async () => {
  const user = { 'apt-get': aptGet, id: 'echo 1000' };
  expect((await demo({ ...user, sudo: 'echo ran sudo; "$@"' })).stderr).toContain(
    'ran sudo\nran apt-get install',
  );
  expect((await demo(user)).stderr).toContain(`As root, run: apt-get install ${packages}\n`);
});

test('on other systems it names the packages and stops', async () => {
  const { status, stderr } = await demo({});
  expect(status).toBe(1);
  expect(stderr).toMatch(/g\+\+ +a C\+\+ compiler\n +cmake +CMake\n/);
});
