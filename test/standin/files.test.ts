import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findFiles } from '../support/index';
import { crashFolders, machine, onlyDump, standin } from './standin';

const newest = (output) => realpathSync(join(output, 'cdl_dump.yaml.symlink'));

test('a crash makes a folder named for the time, with the capture, the dump and a link to it', async () => {
  const stamp = (time) => new Date(time).toISOString().slice(0, 19).replace('T', '-').replaceAll(':', '');
  const before = stamp(Date.now());
  const { output } = await standin(['lose'], { TZ: 'UTC' });
  const [folder] = crashFolders(output);
  expect(readdirSync(output).sort()).toEqual([basename(folder), 'cdl_dump.yaml.symlink']);
  expect(readdirSync(folder).sort()).toEqual(['capture.cdl', 'cdl_dump.yaml']);
  expect(newest(output)).toBe(join(folder, 'cdl_dump.yaml'));
  expect(basename(folder) >= before && basename(folder) <= stamp(Date.now())).toBe(true);
});

test('a healthy run makes no folder, even with a log file in the crash folder', async () => {
  const { output } = await standin(['work'], { CDL_LOG_FILE: 'log.txt' });
  expect(existsSync(output)).toBe(false);
});

test('a second dump of one instance is cdl_dump_1.yaml, and the link follows it', async () => {
  const { output } = await standin(['hang', 'hang'], { CDL_WATCHDOG_TIMEOUT_MS: '1000' });
  const [folder] = crashFolders(output);
  expect(readdirSync(folder).sort()).toEqual([
    'capture.cdl',
    'capture_1.cdl',
    'cdl_dump.yaml',
    'cdl_dump_1.yaml',
  ]);
  expect(newest(output)).toBe(join(folder, 'cdl_dump_1.yaml'));
});

test('crashes in one second do not overwrite each other', async () => {
  // The names of the next two minutes are taken, so both crashes start from a clash.
  const box = machine({ TZ: 'UTC' });
  for (let second = 0; second < 120; second++) {
    const time = new Date(Date.now() + second * 1000).toISOString();
    mkdirSync(join(box.output, time.slice(0, 19).replace('T', '-').replaceAll(':', '')), { recursive: true });
  }
  const taken = crashFolders(box.output);
  await Promise.all([standin(['lose'], {}, box), standin(['lose'], {}, box)]);
  const made = crashFolders(box.output).filter((folder) => !taken.includes(folder));
  expect(findFiles(box.output, 'cdl_dump.yaml')).toEqual(made.map((folder) => join(folder, 'cdl_dump.yaml')));
  expect(made).toHaveLength(2);
});

test('a relative output_path is relative to where the program was when it made its instance', async () => {
  const { home } = await standin(['change-folder', 'lose'], { CDL_OUTPUT_PATH: "my dumps/it's é" });
  expect(existsSync(newest(join(home, "my dumps/it's é")))).toBe(true);
});

test.each([
  ['off', []],
  ['on_crash', ['blur']],
  ['on_bind', ['blur', 'bound']],
  ['all', ['blur', 'bound', 'unbound']],
])('dump_shaders = %s saves %j beside the dump', async (value, expected) => {
  const { output } = await standin(['lose-in-shader'], { CDL_DUMP_SHADERS: value });
  const [folder] = crashFolders(output);
  const sources = (file) => readFileSync(join(folder, file), 'latin1').match(/\w+(?=\.comp\0)/g) ?? [];
  const shaders = readdirSync(folder).filter((file) => file.endsWith('.spv'));
  expect(shaders.map((file) => sources(file)[0]).sort()).toEqual(expected);
  if (value === 'off') expect(sources('capture.cdl')).toEqual([]);
});

describe('the dump_ settings choose what the dump lists', () => {
  const dumped = async (env) => {
    const { Device } = onlyDump(
      (await standin(['hang'], { CDL_WATCHDOG_TIMEOUT_MS: '1000', ...env })).output,
    );
    const stuck = Device.CommandBuffers.find(({ handle }) => handle.includes('stuck'));
    return {
      buffers: Device.CommandBuffers.map(({ handle }) => /\[(\w+)/.exec(handle)[1]).sort(),
      commands: stuck.Commands.map(({ id }) => id),
      window: [stuck.lastCompletedCommand, stuck.lastStartedCommand],
      submits: Device.Queues[0].IncompleteSubmits.length,
    };
  };
  const all = (value) => ({ CDL_DUMP_COMMAND_BUFFERS: value, CDL_DUMP_COMMANDS: value });

  // 1 is vkBeginCommandBuffer, 2 to 4 are fills, 5 and 6 labels, 7 the wait, and 10 another fill.
  // A wait may be the victim of the work before it, so the fills are listed too.
  test('running', async () => {
    expect(await dumped({})).toEqual({
      buffers: ['stuck'],
      commands: [2, 3, 4, 5, 6, 7],
      window: [4, 7],
      submits: 1,
    });
  });

  test('pending', async () => {
    expect(await dumped({ ...all('pending'), CDL_DUMP_QUEUE_SUBMITS: 'pending' })).toEqual({
      buffers: ['queued', 'stuck'],
      commands: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
      window: [4, 7],
      submits: 2,
    });
  });

  test('all', async () => {
    expect(await dumped(all('all'))).toMatchObject({
      buffers: ['queued', 'spare', 'stuck'],
      commands: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
    });
  });

  test('instrument_all_commands marks the labels too', async () => {
    expect((await dumped({ CDL_INSTRUMENT_ALL_COMMANDS: 'true' })).window).toEqual([6, 7]);
  });
});

test('sync_after_commands adds a barrier for each of the five marked commands', async () => {
  const barriers = async (env) =>
    (await standin(['lose'], env)).events.find(({ event }) => event === 'barriers').count;
  expect((await barriers({ CDL_SYNC_AFTER_COMMANDS: 'true' })) - (await barriers({}))).toBe(5);
});
