import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { tempDir } from '../../../test/support/index';
import { checkSetting, SETTINGS } from '../src/index';
import { harness } from './harness';

async function read({ file, env = {}, home = tempDir() }) {
  if (file) writeFileSync(join(home, 'vk_layer_settings.txt'), file);
  const { stdout, stderr } = await harness(home, ['show'], env);
  const lines = (text) => text.split('\n').filter(Boolean);
  const values = Object.fromEntries(lines(stdout).map((line) => line.split(/=(.*)/s, 2)));
  return { values, problems: lines(stderr), home };
}

test("the layer's defaults are the table's", async () => {
  const { values, problems, home } = await read({});
  const defaults = Object.fromEntries(SETTINGS.map((setting) => [setting.key, setting.default]));
  expect(values).toEqual({ ...defaults, output_path: join(home, 'cdl') });
  expect(problems).toEqual([]);
});

test.each([
  ...['TRUE', ' off ', '1', '0', '2', '0x10', '0x', '4095', '4096', '4294967296', '-1', '1.5', '1e3'],
  ...['All', 'core', 'warn, info', 'warn,loud', ',', 'a=b,c=', '=b', 'a=b,c', ' '],
])('the layer and checkSetting agree on which settings take %j', async (value) => {
  const env = Object.fromEntries(SETTINGS.map(({ key }) => [`CDL_${key.toUpperCase()}`, value]));
  const { problems } = await read({ env });
  const refused = SETTINGS.map(({ key }) => key).filter((key) => checkSetting(key, value).isErr());
  expect(problems.map((problem) => / for (\w+) /.exec(problem)[1])).toEqual(refused);
});

describe('a settings file as people save it', () => {
  const text = [
    'lunarg_crash_diagnostic.output_path = "/dumps/größe 🎮 #1"  # quoted',
    '# lunarg_crash_diagnostic.precise = true',
    'khronos_validation.markers = amd',
    '',
    '\tLUNARG_crash_diagnostic.Watchdog_Timeout_MS=250 # short',
    'lunarg_crash_diagnostic.log_file = /work/c#/log.txt',
    'lunarg_crash_diagnostic.message_severity = verbose error,warn',
  ].join('\n');
  const utf16 = (content) => Buffer.from(content, 'utf16le');

  test.each(
    Object.entries({
      'UTF-8': text,
      'a byte-order mark': `\ufeff${text}`,
      CRLF: `${text.replaceAll('\n', '\r\n')}\r\n`,
      CR: text.replaceAll('\n', '\r'),
      'UTF-16 LE': utf16(`\ufeff${text}`),
      'UTF-16 BE': utf16(`\ufeff${text}`).swap16(),
      'UTF-16 with no mark': utf16(text),
    }),
  )('%s', async (_, file) => {
    const { values, problems } = await read({ file });
    expect(problems).toEqual([]);
    expect(values).toMatchObject({
      output_path: '/dumps/größe 🎮 #1',
      precise: 'false',
      markers: 'auto',
      watchdog_timeout_ms: '250',
      log_file: '/work/c#/log.txt',
      message_severity: 'error,warn,verbose',
    });
  });
});

test("in a file, our name beats LunarG's and a later line beats an earlier one", async () => {
  const file = `cdl_crash_diagnostic.markers = amd
    cdl_crash_diagnostic.markers = nv
    lunarg_crash_diagnostic.markers = core`;
  expect((await read({ file })).values.markers).toBe('nv');
});

test('under cdl run shaders are saved by default, but not against the word of a settings file', async () => {
  const env = { CDL_EVENTS_FILE: '/dev/null' };
  expect((await read({ env })).values.dump_shaders).toBe('on_crash');
  expect((await read({ env, file: 'cdl_crash_diagnostic.dump_shaders = off' })).values.dump_shaders).toBe(
    'off',
  );
});

test('a misspelt key is reported with its file', async () => {
  const { problems, home } = await read({ file: 'cdl_crash_diagnostic.watchdog = 5' });
  expect(problems).toEqual([`Ignoring unknown setting "watchdog" (from ${home}/vk_layer_settings.txt).`]);
});

test('a file past the size limit is refused, and a folder of that name is passed over', async () => {
  const { problems } = await read({ file: '#'.repeat(2 << 20) });
  expect(problems).toEqual([expect.stringContaining('at most 1 MB')]);

  const home = tempDir();
  mkdirSync(join(home, '.local/share/vulkan/settings.d/vk_layer_settings.txt'), { recursive: true });
  expect((await read({ home, file: 'cdl_crash_diagnostic.precise = on' })).values.precise).toBe('true');
});

test.each([
  ['dumps/', '/dumps'],
  ['./dumps', '/dumps'],
  ['.', ''],
  ['~/a b', '/a b'],
])('output_path %j becomes absolute', async (path, suffix) => {
  const { values, home } = await read({ env: { CDL_OUTPUT_PATH: path } });
  expect(values.output_path).toBe(home + suffix);
});

test('damaged settings never upset the sanitizers or put a bad value in force', async () => {
  const { stdout } = await harness(tempDir(), ['fuzz', process.env.CDL_FUZZ_SEED ?? '1', '2000']);
  expect(stdout).toMatch(/^\d{2,} clean, \d{2,} with problems$/m);
});
