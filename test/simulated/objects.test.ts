import { beforeAll, describe, expect, it } from 'vitest';
import { buildSimulation, guiltyDispatch, hangs, loses, suspectsOf } from './simulate';

beforeAll(buildSimulation);

describe.concurrent('a suspect', () => {
  const withShaders = { offers: ['amd'], settings: { dump_shaders: 'on_crash' } };
  const shadersOf = ({ shaders }) => shaders.map(({ stage, entry, file }) => ({ stage, entry, file }));
  const drawShaders = [
    { stage: 'vertex', entry: 'main', file: 'place.vert' },
    { stage: 'fragment', entry: 'main', file: 'shade.frag' },
  ];

  // The layer's registry may be older than shader objects. test/abuse checks them with the newest.
  it('does not have the pipeline that shader objects replaced', async () => {
    const result = await loses('objects shader-objects', withShaders);
    expect(suspectsOf(result)).toEqual(['frame: vkCmdDraw 4242']);
    expect(result.suspects[0].pipeline?.name).toBeUndefined();
  });

  it('has the shaders of the destroyed libraries that its pipeline links', async () => {
    const { suspects, findings } = await loses('objects libraries', withShaders);
    expect(suspects.map(({ pipeline }) => pipeline.name)).toEqual(['linked']);
    expect(shadersOf(suspects[0])).toEqual(drawShaders);
    expect(suspects[0].pipeline.pipeline.libraries.map(({ name }) => name)).toEqual([
      'input part',
      'vertex part',
      'fragment part',
    ]);
    expect(findings.map(({ analyzer }) => analyzer)).not.toContain('destroyed-objects');
  });

  it.each(['--ask-result', ''])(
    'has the shaders of a pipeline whose creation was deferred %s',
    async (ask) => {
      const result = await loses(`objects deferred ${ask}`, withShaders);
      expect(suspectsOf(result)).toEqual(['frame: vkCmdTraceRaysKHR']);
      expect(result.suspects[0].pipeline.name).toBe('reflections');
      expect(shadersOf(result.suspects[0])).toEqual([{ stage: 'raygen', entry: 'main', file: 'blur.comp' }]);
    },
  );

  it('has the last names and tags from either extension', async () => {
    const result = await loses('objects names');
    expect(suspectsOf(result)).toEqual([guiltyDispatch('marked frame')]);
    const [{ labels, pipeline, execution }] = result.suspects;
    expect(labels).toEqual(['marker region', 'utils region']);
    expect(pipeline.name).toBe('marked pipeline');
    expect(pipeline.tags.map(({ name, data }) => [name, Buffer.from(data).toString()])).toEqual([
      [1n, 'a\0b'],
      [2n ** 64n - 1n, 'new'],
    ]);
    const fills = execution.recording.commands.filter(({ name }) => name === 'vkCmdFillBuffer');
    expect(fills.map(({ parameters }) => parameters.dstBuffer.name)).toEqual([
      'renamed by marker',
      'renamed by utils',
      undefined,
      undefined,
      undefined,
    ]);
  });

  it('refers to the life of a reused handle that it was recorded with', async () => {
    const result = await hangs('objects reuse', { quirks: ['reuse-handles'] });
    const [handle, ...others] = result.stdout.match(/(?<=^buffer ).*/gm);
    expect(others).toEqual([handle, handle]);
    expect(result.stdout).toMatch(/^command buffers (\w+) \1$/m);

    expect(result.suspects).toHaveLength(1);
    const [{ command, commandBuffer, pipeline }] = result.suspects;
    expect(commandBuffer.name).toBeUndefined();
    expect(pipeline).toMatchObject({ handle: 1n, name: 'blur' });
    expect(command.parameters.buffer).toMatchObject({
      handle: BigInt(handle),
      name: 'groups',
      description: { size: 32n },
      destroyed: { frame: 0 },
    });
    expect(result.findings.filter(({ analyzer }) => analyzer === 'destroyed-objects')).toMatchObject([
      { severity: 'error', objects: [{ name: 'groups' }] },
    ]);
  });

  it('belongs to the device that was lost, whose handles the others share', async () => {
    const result = await loses('objects devices', { quirks: ['reuse-handles'] });
    expect(suspectsOf(result)).toEqual([guiltyDispatch()]);
    expect(result.suspects[0].pipeline.name).toBe("game's blur");
    expect(result.context.application).toBe('game');
    expect(result.crash.devices.map(({ instance }) => instance.application).sort()).toEqual([
      'editor',
      'game',
      'game',
    ]);
    expect(result.stdout).toContain('vkQueueWaitIdle returned 0');
  });

  it('lies under regions that freed command buffers opened', async () => {
    const result = await hangs('lifetimes labels');
    expect(suspectsOf(result)).toEqual([guiltyDispatch('closer')]);
    expect(result.suspects[0].labels).toEqual(['frame 7', 'level', 'playing', 'bloom']);
    expect(result.warnings).toEqual([]);
  });

  it('is still found after a command that the layer does not know, which runs and is warned of', async () => {
    const result = await loses('objects future');
    expect(result.stdout).toContain(
      'no such command\nno mesh shaders\nthe command from the future ran with 77\n',
    );
    expect(suspectsOf(result)).toEqual([guiltyDispatch()]);
    expect(result.warnings).toEqual([expect.stringContaining('vkCmdFromTheFutureSIM')]);
    expect(result.warnings[0]).not.toContain('NobodyHas');
  });
});
