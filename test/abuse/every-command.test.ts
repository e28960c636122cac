import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCapture } from '@cdl/capture';
import { beforeAll, describe, expect, it } from 'vitest';
import { parseRegistry } from '../../packages/layer-native/generator/registry';
import { shapesOf } from '../../packages/layer-native/generator/shapes';
import {
  buildSimulation,
  complaints,
  executionsOf,
  launch,
  loses,
  type Started,
} from '../simulated/simulate';
import { ArgumentMaker } from './arguments';
import { Random } from './random';
import { registryPath, sanitized } from './sanitizers';
import { encodeScript } from './script';

const rounds = 24;
const xml = readFileSync(registryPath, 'utf8');
const registry = parseRegistry(xml);
const commands = registry.commands.filter(({ name }) => name.startsWith('vkCmd'));
const begin = registry.commands.find(({ name }) => name === 'vkBeginCommandBuffer');

beforeAll(() => Promise.all([buildSimulation(), sanitized('address')]), 900_000);

async function readWhenWaiting(started: Started) {
  await started.waitFor(/^waiting/m);
  const finished = await started.kill();
  expect(complaints(finished)).toEqual([]);
  const crash = readCapture(readFileSync(started.box.journals()[0]))._unsafeUnwrap();
  expect(crash.warnings).toEqual([]);
  const [execution] = executionsOf({ device: crash.devices[0] });
  expect(execution.recording.whole).toBe(true);
  return { ...finished, execution, others: crash.devices[0].otherCommandBuffers };
}

function expectRecorded(recorded, calls) {
  expect(recorded.map(({ name }) => name)).toEqual(calls.map(({ name }) => name));
  for (const [index, { name, expected }] of calls.entries()) {
    expect(recorded[index].parameters, name).toMatchObject(expected);
  }
}

describe(`the commands of Vulkan ${registry.version}`, () => {
  it('are all that the registry defines', () => {
    const named = xml.matchAll(/<proto>.*<name>(vkCmd\w+)<|<command name="(vkCmd\w+)"\s+alias/g);
    const all = new Set(Array.from(named, ([, defined, alias]) => defined ?? alias));
    const missing = [...all].filter((name) => !commands.some((command) => command.name === name));
    // Some registries give this one to Vulkan SC alone.
    expect(missing.filter((name) => name !== 'vkCmdRefreshObjectsKHR')).toEqual([]);
    expect(all.size).toBeGreaterThan(200);
  });

  it('reach the driver unchanged, and come back from the journal with every value', async () => {
    const started = await launch('every_command script', {
      quirks: ['any-command'],
      ...(await sanitized('address')),
    });
    const [, secondary, template] = await started.waitFor(/^handles (\w+) (\w+)\n/m);
    const handles = { VkCommandBuffer: BigInt(secondary), VkDescriptorUpdateTemplate: BigInt(template) };
    const maker = new ArgumentMaker(registry, new Random(), handles);
    const calls = Array.from({ length: rounds }).flatMap((_, round) => {
      maker.full = round < rounds / 3;
      return [begin, ...commands].map((command) => maker.call(command));
    });
    expect([...shapesOf(registry).structs.keys()].filter((name) => !maker.reached.has(name))).toEqual([]);

    const script = join(started.box.home, 'script');
    writeFileSync(script, encodeScript(calls));
    started.write(`${script}\n`);
    const { stdout, execution, others } = await readWhenWaiting(started);
    expect(stdout).not.toContain('did not reach');
    const begun = others.filter(({ recording }) => recording.commandBuffer.name === 'begun');
    expectRecorded(
      begun.map(({ recording }) => recording.commands[0]),
      calls.filter(({ name }) => name === begin.name),
    );
    expectRecorded(
      execution.recording.commands.slice(1, -1),
      calls.filter(({ name }) => name !== begin.name),
    );
  });
});

it('never follows a pointer that Vulkan ignores', async () => {
  const { execution } = await readWhenWaiting(
    await launch('every_command garbage', await sanitized('address')),
  );
  const [begin, , bindSets] = execution.recording.commands;
  expect(begin.parameters.pBeginInfo.pInheritanceInfo).toBeNull();
  expect(bindSets.parameters.pDescriptorSets[0].descriptors).toMatchObject([
    { objects: [{ name: 'written' }] },
  ]);
  const [[secondary]] = execution.secondaries.values();
  expect(secondary.recording.commands[0].parameters.pBeginInfo.pInheritanceInfo.pNext).toMatchObject({
    colorAttachmentCount: 4,
    pColorAttachmentFormats: null,
  });
});

it.skipIf(!registry.types.has('VkShaderEXT'))('names the shader objects of a suspect', async () => {
  const simulation = {
    offers: ['amd'],
    settings: { dump_shaders: 'on_crash' },
    ...(await sanitized('address')),
  };
  const { suspects, warnings } = await loses('objects shader-objects', simulation);
  expect(suspects.map(({ pipeline }) => pipeline)).toEqual([null]);
  expect(suspects[0].shaders.map(({ stage, module, file }) => [stage, module.name, file])).toEqual([
    ['vertex', 'place', 'place.vert'],
    ['fragment', 'shade', 'shade.frag'],
  ]);
  expect(warnings).toEqual([]);
});
