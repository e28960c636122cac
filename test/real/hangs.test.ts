import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { realDrivers } from '../support';
import { diagnosis, dump, endlessDispatch, hang, stuckWait } from './harness';

const bloom = ['post-processing', 'bloom level 3'];

describe.each(realDrivers)('on %s', (driver) => {
  test('a hung dispatch among dozens is the one suspect, with the pipeline bound long before', async () => {
    const { json, stdout, stderr, capture, box } = await hang(driver, 'hang dispatch');
    expect(json.verdict.kind).toBe('hang');
    expect(json.suspects).toMatchObject([
      { ...endlessDispatch, id: 100, labels: bloom, commandBuffer: { name: 'frame' } },
    ]);
    expect(json.suspects[0].state).toMatchObject({ complete: true });
    expect(JSON.stringify(json.suspects[0].state?.descriptorSets)).toContain('blur inputs');
    expect(JSON.stringify(json.suspects[0].state?.pushConstants)).toContain('0800000000000000');
    expect(json.regions).toMatchObject([
      { precision: 'command', evidence: 'core', stale: false, queue: { name: 'main queue' } },
    ]);
    expect(json.warnings).toEqual([]);
    expect(json.findings.filter(({ severity }) => severity !== 'info')).toEqual([]);

    expect(stdout).toBe('');
    const again = await dump([], box.env);
    for (const text of ['vkCmdDispatch', '4242', 'blur', ...bloom]) expect(again).toContain(text);
    expect(stderr).toContain(again.trim());

    const folder = dirname(capture);
    expect(readdirSync(folder).sort()).toEqual([
      `${json.suspects[0].shaders[0].hash}.spv`,
      'capture.cdl',
      'cdl_dump.yaml',
    ]);
    const fromYaml = await diagnosis(join(folder, 'cdl_dump.yaml'));
    expect(fromYaml.suspects).toMatchObject([{ ...endlessDispatch, id: 100, labels: bloom }]);
  });

  test('in the second of three secondaries', async () => {
    const { json } = await hang(driver, 'hang secondary');
    expect(json.suspects).toMatchObject([
      {
        ...endlessDispatch,
        id: 105,
        labels: ['workers', ...bloom],
        commandBuffer: { name: 'worker 1' },
        callers: [{ commandBuffer: { name: 'frame' }, id: 3 }],
      },
    ]);
    expect(json.warnings).toEqual([]);
  });

  test('after 70,000 other commands, in a report that fits a screen', async () => {
    const { json, capture } = await hang(driver, 'hang long-buffer');
    expect(json.suspects).toMatchObject([{ ...endlessDispatch, id: 70_100, labels: bloom }]);
    expect(json.warnings).toEqual([]);
    expect((await dump([capture])).split('\n').length).toBeLessThanOrEqual(60);
  });

  test('under labels of the queue and of an earlier submission, whose command buffer is gone', async () => {
    const { json } = await hang(driver, `hang outer-labels${driver === 'lavapipe' ? '' : ' --close-labels'}`);
    expect(json.suspects).toMatchObject([
      { ...endlessDispatch, id: 100, labels: ['frame 7', 'main view', ...bloom] },
    ]);
    expect(json.warnings).toEqual([]);
  });

  test('on the second of two devices', async () => {
    const { json } = await hang(driver, 'hang second-device');
    expect(json.suspects).toMatchObject([{ ...endlessDispatch, id: 100, labels: bloom }]);
    expect(json.context.application).toBe('cdl example');
  });

  const indirect = {
    name: 'vkCmdDispatchIndirect',
    id: 9,
    pipeline: { name: 'blur' },
    parameters: { buffer: { name: 'particle count' }, offset: '0' },
  };

  test('on the fourth submission of a command buffer that ran well three times', async () => {
    const { json } = await hang(driver, 'hang resubmitted');
    expect(json.suspects).toMatchObject([{ ...indirect, labels: ['particles'] }]);
    expect(json.regions).toMatchObject([{ submission: 5, precision: 'command' }]);
  });

  test.each(['shared-primary', 'shared-secondary'])(
    'in the second of three simultaneous uses (%s)',
    async (scenario) => {
      const { json } = await hang(driver, `hang ${scenario}`);
      expect(json.suspects).toMatchObject([
        { ...indirect, commandBuffer: { name: 'shared' }, labels: ['right eye', 'particles'] },
      ]);
    },
  );

  test('a hung vkCmdWaitEvents names its event', async () => {
    const { json, stderr } = await hang(driver, 'deadlock event');
    expect(json.verdict.kind).toBe('hang');
    expect(json.suspects[0]).toMatchObject({ ...stuckWait, reason: 'unset-event' });
    expect(json.suspects.filter(({ id }) => id > stuckWait.id)).toEqual([]);
    expect(json.waitGraph.nodes[json.waitGraph.roots[0].nodes[0]]).toMatchObject({
      kind: 'event',
      object: { name: 'textures streamed' },
    });
    expect(stderr).toContain('textures streamed');
  });

  test('for a hung draw the suspects are the work of its render pass only', async () => {
    const { json } = await hang(driver, 'hang draw');
    const draw = { name: 'vkCmdDraw', labels: ['opaque'], pipeline: { name: 'shade' } };
    const suspects = json.suspects.toSorted((a, b) => a.id - b.id);
    expect(suspects).toMatchObject(
      [10, 11, 12, 13].map((firstInstance) => ({ ...draw, parameters: { firstInstance } })),
    );
    expect(json.regions).toMatchObject([{ precision: 'render-pass' }]);
    expect(json.nextSteps.join('\n')).toContain('--precise');
  });

  test('a render pass that spans three command buffers keeps the draw of the middle one', async () => {
    const { json, capture } = await hang(driver, 'hang suspended');
    const draws = ['first', 'middle', 'last'].map((name, firstInstance) => ({
      name: 'vkCmdDraw',
      commandBuffer: { name },
      parameters: { firstInstance },
    }));
    expect(json.suspects).toMatchObject(draws);
    expect(json.nextSteps.join()).not.toContain('SYNC_AFTER');
    expect((await diagnosis(join(dirname(capture), 'cdl_dump.yaml'))).suspects).toMatchObject(draws);
  });

  test('a wait for an unset event comes ahead of the draws of its render pass', async () => {
    const { json } = await hang(driver, 'deadlock event-in-pass');
    expect(json.suspects).toMatchObject([
      { name: 'vkCmdWaitEvents', reason: 'unset-event' },
      { name: 'vkCmdDraw' },
      { name: 'vkCmdDraw' },
    ]);
    expect(json.verdict.summary).toContain(
      'render pass whose vkCmdWaitEvents waits for event "textures streamed"',
    );
  });

  test('odd names come through every format safely, and intact in JSON and YAML', async () => {
    const name = `"a": [it's] {x} #1, \\ </script><img src=x>\r\n- b\t\x1b[31m\x1b]0;title\x07\u009b2J\u202e свет 光 🙂 `;
    const { json, stderr, capture } = await hang(driver, ['hang', 'odd-names', '--name', name]);
    const suspect = { labels: [name, name], pipeline: { name }, commandBuffer: { name } };
    expect(json.suspects).toMatchObject([suspect]);
    expect(json.context.application).toBe(name);

    const yamlFile = join(dirname(capture), 'cdl_dump.yaml');
    const yaml = parse(readFileSync(yamlFile, 'utf8'));
    const [buffer] = yaml.Device.CommandBuffers;
    expect(yaml.Instance.applicationInfo.application).toBe(name);
    expect(buffer.handle.replace(/^0x\w{16} ?/, '')).toBe(`[${name}]`);
    expect(buffer.Commands.find((command) => command.name === 'vkCmdDispatch').labels).toContain(name);
    expect((await diagnosis(yamlFile)).suspects).toMatchObject([
      { pipeline: { name }, commandBuffer: { name } },
    ]);

    for (const text of [stderr, await dump([capture])]) {
      expect(text).toContain('свет 光');
      expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
      expect(text).not.toMatch(/^- b/m);
    }
    const html = await dump([capture, '--format', 'html']);
    expect(html).toContain('свет 光');
    expect(html).not.toContain('<img src=x>');
  });
});

test('the fingerprint is the same on both drivers, and differs for another bug', async () => {
  const fingerprint = async (...args: Parameters<typeof hang>) =>
    (await hang(...args)).json.verdict.fingerprint;
  const first = await fingerprint('lavapipe', 'hang dispatch');
  expect(await fingerprint('swiftshader', 'hang long-buffer --commands 300')).toBe(first);
  expect(await fingerprint('lavapipe', 'hang resubmitted')).not.toBe(first);
});
