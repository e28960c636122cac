import { readFileSync } from 'node:fs';
import { release } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { realDrivers, repoRoot, validation } from '../support';
import { commandOf, endlessDispatch, hang, launch, machine, underCdl } from './harness';

/** The number of the last line of an example's source that holds `text`, before the line that holds `before`. */
function lineOf(file: string, text: string, before?: string): number {
  const source = readFileSync(join(repoRoot, 'examples/programs', file), 'utf8');
  return source.slice(0, source.lastIndexOf(text, before ? source.indexOf(before) : undefined)).split('\n')
    .length;
}

describe.each(realDrivers)('on %s', (driver) => {
  test('annotations from the setting and from the program, with the system and the driver', async () => {
    const { json, stderr } = await hang(driver, 'context annotations', {
      flags: ['--set', 'annotations=build=1.2.3-rc1,level=none'],
    });
    expect(json.context.annotations).toEqual({ build: '1.2.3-rc1', level: 'Château, floor=2' });
    expect(json.context).toMatchObject({
      application: 'cdl example',
      applicationVersion: '1.2.3',
      engine: 'example engine',
      engineVersion: '4.5.6',
      gpu: /Running on (.*)/.exec(stderr)?.[1],
      driver: expect.stringMatching(driver === 'lavapipe' ? /llvmpipe|Mesa/ : /SwiftShader/),
      markers: 'core',
      precise: false,
      trigger: { kind: 'watchdog' },
      process: { executable: (await commandOf('context'))[0] },
      system: { kernel: expect.stringContaining(release()) },
    });
    expect(json.context.trigger.stalledMs).toBeGreaterThanOrEqual(700);
    expect(json.suspects[0].stack).toBeUndefined();
  });

  test('a rename after recording counts, and an empty name clears', async () => {
    const { json } = await hang(driver, 'context renames');
    expect(json.suspects).toMatchObject([{ ...endlessDispatch, pipeline: { name: 'second name' } }]);
    expect(json.suspects[0].commandBuffer.name).toBeUndefined();
  });

  test('the last messages of the validation layer', async () => {
    const { json } = await hang(driver, 'context validation', { env: validation().env });
    expect(json.context.messages.filter(({ severity }) => severity === 'error')).toMatchObject([
      { id: 'SYNC-HAZARD-WRITE-AFTER-WRITE', text: expect.stringContaining('vkCmdFillBuffer') },
    ]);
    expect(json.context.layers.join()).toMatch(/khronos_validation/i);
  });

  test('the call stack that recorded the dispatch, by function, file and line', async () => {
    const { json, stderr } = await hang(driver, 'hang dispatch', { flags: ['--set', 'call_stacks=true'] });
    const frame = (name: string, file: string, line: number) => ({
      function: expect.stringContaining(name),
      file: expect.stringContaining(`programs/${file}`),
      line,
    });
    expect(json.suspects[0].stack?.slice(0, 3)).toMatchObject([
      frame(
        'Blur::dispatchEndless',
        'common/pipelines.cpp',
        lineOf('common/pipelines.cpp', 'vkCmdDispatch(commands, 4242'),
      ),
      frame('recordBloom', 'hang.cpp', lineOf('hang.cpp', 'blur.dispatchEndless', 'void amongDozens')),
      frame('amongDozens', 'hang.cpp', lineOf('hang.cpp', 'recordBloom', 'void inSecondary')),
    ]);
    expect(stderr).toContain('recordBloom');
  });

  test("provide_checkpoints offers NVIDIA's extension; the program's markers are shown and handed back", async () => {
    const { json, stdout } = await hang(driver, 'context checkpoints --query', {
      flags: ['--set', 'provide_checkpoints=true'],
    });
    expect(json.suspects).toMatchObject([{ ...endlessDispatch, id: 10 }]);
    expect(json.context.markers).toBe('core');
    const finding = json.findings.find(({ analyzer }) => analyzer === 'checkpoints');
    expect(finding?.message).toMatch(/last reached 0x0+C0DE02; first not reached 0x0+C0DE03/);
    expect(new Set(stdout.match(/0x\w+/g))).toEqual(new Set(['0xc0de02']));
  });

  test('without that setting the extension is absent, as on the bare driver', async () => {
    const { status, stderr } = await launch(machine(driver), underCdl(await commandOf('context checkpoints')))
      .finished;
    expect(status).toBe(1);
    expect(stderr).toMatch(/vkCreateDevice.* failed with VkResult -7/);
  });
});

// Debian 12's lavapipe has no headless surface; the windowed applications show its frame numbers.
test('the frame number counts presents', async () => {
  const { json } = await hang('swiftshader', 'context frames');
  expect(json.suspects).toMatchObject([endlessDispatch]);
  expect(json.context.frame).toBe(12);
});
