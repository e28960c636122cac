import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { publint } from 'publint';
import { build } from 'tsup';
import { beforeAll, describe, expect, test } from 'vitest';
import { repoRoot, run, runOk, tempDir } from '../support/index';
import {
  install,
  libraries,
  originsOfOurs,
  pack,
  packageFolder,
  packageNames,
  tool,
  userOf,
} from './packing';
import { expectDumpToWork, expectRunToWork, npxCdl, sampleDump } from './usage';

const tarballs = {};

beforeAll(async () => {
  for (const name of packageNames) tarballs[name] = await pack(packageFolder(name));
  tarballs.root = await pack(repoRoot);
}, 900_000);

/** A PATH that has Node, npm and a shell, and so no compiler. */
async function pathWithoutCompiler() {
  const folder = tempDir();
  for (const name of ['node', 'npm', 'npx', 'sh']) {
    symlinkSync((await runOk('sh', ['-c', `command -v ${name}`])).stdout.trim(), join(folder, name));
  }
  return folder;
}

describe.each([...packageNames, 'root'])('the tarball of %s', (name) => {
  test('has a licence and a README, and no tests or build leftovers', async () => {
    const files = (await runOk('tar', ['-tzf', tarballs[name]])).stdout.split('\n');
    expect(files).toEqual(expect.arrayContaining(['package/LICENSE', 'package/README.md']));
    expect(files.filter((file) => /\/(test|build|build-\w+|node_modules)\//.test(file))).toEqual([]);
  });

  test('passes publint', async () => {
    const tarball = new Uint8Array(readFileSync(tarballs[name])).buffer;
    expect((await publint({ pack: { tarball }, level: 'warning' })).messages).toEqual([]);
  });
});

test.each(libraries)('the tarball of %s passes arethetypeswrong', async (name) => {
  const { status, stdout } = await run(tool('attw'), [
    tarballs[name],
    '--no-definitely-typed',
    '--format',
    'ascii',
  ]);
  expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining('No problems found') });
});

describe('all the packages, installed where there is no compiler', () => {
  let project = '';
  let PATH = '';
  beforeAll(async () => {
    PATH = await pathWithoutCompiler();
    project = await install(
      packageNames.map((name) => tarballs[name]),
      { PATH },
    );
  });

  test('all come from their tarballs', () => {
    expect(originsOfOurs(project)).toEqual(packageNames.map(() => 'file'));
  });

  test('npx cdl dump works', () => expectDumpToWork(userOf(project, { PATH })));

  test('npx cdl run works, with the packed library', () => expectRunToWork(userOf(project, { PATH })));

  test('npx cdl demo works, with the packed program', async () => {
    const { stdout, stderr } = await npxCdl(userOf(project, { PATH }), 'demo');
    expect(stdout + stderr).toMatch(/vkCmdDispatch[\s\S]*light culling[\s\S]*nextLight\[light\]/);
  });

  test.each(['module', 'commonjs'])('every library loads as %s', async (type) => {
    const load = type === 'module' ? 'await import' : 'require';
    const script = libraries.map((name) => `console.log(Object.keys(${load}('@cdl/${name}')).length > 0);`);
    const { stdout } = await runOk(
      'node',
      [`--input-type=${type}`, '-e', script.join('')],
      userOf(project).options,
    );
    expect(stdout).toBe('true\n'.repeat(libraries.length));
  });

  test('with a compiler, the layer rebuilds from its sources, in the cache if the install is read-only', async () => {
    const user = userOf(project);
    const script = `const { buildLayer, findLayer } = require('@cdl/layer-native');
      const before = findLayer().value;
      buildLayer().then((built) => console.log(JSON.stringify([before, built.error ?? findLayer().value])));`;
    // Root may write anywhere, until it gives up that capability.
    const asUser = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override', 'node'] : ['node'];
    const layer = join(project, 'node_modules/@cdl/layer-native');
    await runOk('chmod', ['-R', 'a-w', layer]);
    try {
      const { stdout } = await runOk(asUser[0], [...asUser.slice(1), '-e', script], user.options);
      expect(JSON.parse(stdout)).toEqual([
        { origin: 'prebuilt', library: expect.stringContaining(layer) },
        { origin: 'built', library: expect.stringContaining(join(user.home, '.cache/cdl')) },
      ]);
    } finally {
      await runOk('chmod', ['-R', 'u+w', layer]);
    }
    await expectRunToWork(user);
  }, 900_000);
});

test('the root tarball alone gives cdl dump and cdl run, with no compiler', async () => {
  const PATH = await pathWithoutCompiler();
  const project = await install([tarballs.root], { PATH });
  expect(originsOfOurs(project)).toEqual(['file']);
  await expectDumpToWork(userOf(project, { PATH }));
  await expectRunToWork(userOf(project, { PATH }));
});

describe('@cdl/core with @cdl/yaml-dump, installed where there is no compiler', () => {
  let project = '';
  beforeAll(async () => {
    const specs = [tarballs.labels, tarballs.core, tarballs['yaml-dump']];
    project = await install(specs, { PATH: await pathWithoutCompiler() });
  });

  const imports =
    "import { replayCrash, walkCommands } from '@cdl/core'; import { readDump } from '@cdl/yaml-dump';";
  const requires =
    "const { replayCrash, walkCommands } = require('@cdl/core'); const { readDump } = require('@cdl/yaml-dump');";
  const body = `const crash = readDump(${JSON.stringify(readFileSync(sampleDump, 'utf8'))}).value;
    const [execution] = replayCrash(crash).devices[0].queues[0].submissions[0].executions;
    const last = [...walkCommands(execution)].at(-1);
    console.log(last.name + ' with ' + last.pipeline.pipeline.name);`;

  test('brings nothing native with it', () => {
    expect(existsSync(join(project, 'node_modules/cmake-js'))).toBe(false);
  });

  test.each([
    ['main.mjs', imports],
    ['main.cjs', requires],
  ])('works from %s', async (file, header) => {
    writeFileSync(join(project, file), header + body);
    expect((await runOk('node', [file], userOf(project).options)).stdout).toBe('vkCmdDispatch with blur\n');
  });

  test('works in a browser bundle', async () => {
    writeFileSync(join(project, 'page.js'), imports + body);
    writeFileSync(join(project, 'tsconfig.json'), '{}');
    await build({
      config: false,
      entry: [join(project, 'page.js')],
      outDir: join(project, 'site'),
      tsconfig: join(project, 'tsconfig.json'),
      platform: 'browser',
      format: 'iife',
      noExternal: [/./],
      silent: true,
    });
    const lines = [];
    // A context with none of Node's globals.
    const globals = { TextDecoder, TextEncoder, console: { log: (line) => lines.push(line) } };
    runInNewContext(readFileSync(join(project, 'site/page.global.js'), 'utf8'), globals);
    expect(lines).toEqual(['vkCmdDispatch with blur']);
  });
});
