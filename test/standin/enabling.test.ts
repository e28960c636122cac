import { copyFileSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cdl, cdlScript, findFiles, layerLibrary, run, runOk, withLayerAlone } from '../support/index';
import {
  CRASH_MESSAGE,
  crashFolders,
  eventsOf,
  LUNARG,
  loaders,
  losingLayer,
  machine,
  OURS,
  program,
  runBare,
} from './standin';

const returned = ({ stdout }) => eventsOf(stdout).find(({ event }) => event === 'returned');
const DUMP_IS_THERE = { result: -4, dumpExists: true, message: expect.stringContaining(CRASH_MESSAGE) };

async function cdlOk(args, box) {
  return runOk(process.execPath, [cdlScript, ...args], { env: box.env, cwd: box.home });
}

/** Runs the program as a user does who pastes what `cdl env` prints into a shell. */
async function throughEnv(box, flags, args) {
  const { stdout } = await cdlOk(['env', ...flags], box);
  return run('sh', ['-c', `${stdout}\nexec "$@"`, 'sh', await program(), ...args], { env: box.env });
}

const timesLoaded = ({ stdout }) => eventsOf(stdout).find(({ event }) => event === 'tools').layers.length;

describe.each(loaders)('on %s', (_, loader) => {
  // The losing layer is the user's own. Ours sees the loss only if that layer is kept, and is below ours.
  const losingMachine = async () => machine({ ...loader(), ...(await losingLayer()) });

  test('with cdl env, the dump is there when the failing call returns', async () => {
    expect(returned(await throughEnv(await losingMachine(), [], ['lose']))).toMatchObject(DUMP_IS_THERE);
  });

  test("cdl env keeps a layer that the user's VK_ADD_LAYER_PATH finds", async () => {
    const { VK_LAYER_PATH, ...env } = await losingLayer(loader());
    const box = machine({ ...env, VK_ADD_LAYER_PATH: VK_LAYER_PATH });
    expect(returned(await throughEnv(box, [], ['lose']))).toMatchObject(DUMP_IS_THERE);
  });

  test("a program that asks for LunarG's layer needs --as-lunarg, and then gets ours once", async () => {
    const box = await losingMachine();
    const args = [`--layer=${LUNARG}`, 'tools', 'lose'];
    expect((await throughEnv(box, [], args)).stderr).toContain('VkResult -6');
    const result = await throughEnv(box, ['--as-lunarg'], args);
    expect(timesLoaded(result)).toBe(1);
    expect(returned(result)).toMatchObject(DUMP_IS_THERE);
  });

  test('cdl run --as-lunarg does the same', async () => {
    const { env } = await losingMachine();
    const result = await cdl(['run', '--as-lunarg', '--', await program(), `--layer=${LUNARG}`, 'lose'], {
      env,
    });
    expect(returned(result)).toMatchObject(DUMP_IS_THERE);
  });

  test('after cdl install, the switches and both names work; after cdl uninstall, none does', async () => {
    const box = machine(loader());
    await cdlOk(['install', '--as-lunarg'], box);
    const loaded = async (env, ...args) => timesLoaded(await runBare(box, [...args, 'tools'], env));
    expect({
      unswitched: await loaded({}),
      lunargSwitch: await loaded({ VK_CRASH_DIAGNOSTIC_ENABLE: '1' }),
      shortSwitch: await loaded({ CDL_ENABLE: '1' }),
      disabled: await loaded({
        CDL_ENABLE: '1',
        VK_CRASH_DIAGNOSTIC_ENABLE: '1',
        VK_CRASH_DIAGNOSTIC_DISABLE: '1',
      }),
      ourName: await loaded({}, `--layer=${OURS}`),
      lunargName: await loaded({}, `--layer=${LUNARG}`),
      everything: await loaded({ CDL_ENABLE: '1', VK_CRASH_DIAGNOSTIC_ENABLE: '1' }, `--layer=${LUNARG}`),
      withEnv: timesLoaded(await throughEnv(box, ['--as-lunarg'], [`--layer=${LUNARG}`, 'tools'])),
    }).toEqual({
      unswitched: 0,
      lunargSwitch: 1,
      shortSwitch: 1,
      disabled: 0,
      ourName: 1,
      lunargName: 1,
      everything: 1,
      withEnv: 1,
    });

    await cdlOk(['uninstall'], box);
    expect(await loaded({ CDL_ENABLE: '1', VK_CRASH_DIAGNOSTIC_ENABLE: '1' })).toBe(0);
    expect(findFiles(join(box.home, '.local'), '.json')).toEqual([]);
  });

  test.each(['CDL_ENABLE', 'VK_CRASH_DIAGNOSTIC_ENABLE'])(
    'installed and switched on by %s, the dump is there when the failing call returns',
    async (variable) => {
      const box = await losingMachine();
      await cdlOk(['install'], box);
      const result = await runBare(box, ['lose'], { [variable]: '1', PATH: '/nonexistent' });
      expect(returned(result)).toMatchObject(DUMP_IS_THERE);
    },
  );
});

describe('shipped alone', () => {
  async function shipped() {
    const box = machine({ PATH: '/nonexistent' });
    const library = join(box.home, 'game/libVkLayer_cdl.so');
    mkdirSync(dirname(library));
    copyFileSync(layerLibrary, library);
    return { box, library, env: withLayerAlone(await losingLayer(), library) };
  }
  const script = (path, body) => writeFileSync(path, `#!/bin/sh\n${body}\n`, { mode: 0o755 });

  test('the layer saves the capture and logs how to read it', async () => {
    const { box, env } = await shipped();
    const { stderr } = await runBare(box, ['lose'], env);
    const [capture] = box.captures();
    expect(readdirSync(crashFolders(box.output)[0])).toEqual(['capture.cdl']);
    expect(stderr).toContain(`cdl dump ${capture}`);
    const { suspects } = JSON.parse((await cdl(['dump', capture, '--format', 'json'])).stdout);
    expect(suspects[0]).toMatchObject({ name: 'vkCmdWaitEvents', labels: ['frame', 'outer', 'inner'] });
  });

  test('nothing in the working folder can name a converter', async () => {
    const { box, env } = await shipped();
    const planted = join(box.home, 'cdl-convert');
    script(planted, `: > ${box.home}/ran`);
    const lines = ['converter', 'node', 'CDL_CONVERTER'].map(
      (key) => `cdl_crash_diagnostic.${key} = ${planted}`,
    );
    writeFileSync(join(box.home, 'vk_layer_settings.txt'), lines.join('\n'));
    await runBare(box, ['lose'], env);
    expect(box.captures()).toHaveLength(1);
    expect(existsSync(join(box.home, 'ran'))).toBe(false);
  });

  test('a converter that never ends does not hold the program for ever', async () => {
    const { box, library, env } = await shipped();
    // It ends once the program has, so the run finishes only if the layer stops waiting.
    const body = `exec >/dev/null 2>&1; : > ${box.home}/ran; while [ -e /proc/$PPID/exe ]; do /bin/sleep 0.2; done`;
    script(join(dirname(library), 'cdl-convert'), body);
    const result = await runBare(box, ['lose'], env);
    expect(existsSync(join(box.home, 'ran'))).toBe(true);
    expect(returned(result)).toMatchObject({
      result: -4,
      message: expect.stringContaining(box.captures()[0]),
    });
  });
});
