import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { diagnose } from '@cdl/analyze';
import { load } from 'js-yaml';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { writeDump } from '../src/index';
import { parseSubset } from '../src/syntax/block';
import { parseWithLibrary } from '../src/syntax/library';
import { schemaChecker } from './schema-checker';
import { executionsOf, read, suspectsOf } from './support';

const folder = fileURLToPath(new URL('../../../../shared/lunarg-dumps/', import.meta.url));
const present = existsSync(folder);
const names = present
  ? readdirSync(folder).flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? [])
  : ['none'];
const text = (name: string) => readFileSync(`${folder}${name}.yaml`, 'utf8');
const sample = (name: string) => read(text(name));

describe.skipIf(!present)("LunarG's own dumps", () => {
  it.each([
    ['copy', 3, 'vkCmdCopyBuffer'],
    ['draw', 7, 'vkCmdDraw'],
    ['wait-event', 5, 'vkCmdWaitEvents'],
    ['build-acceleration-structure', 3, 'vkCmdBuildAccelerationStructuresKHR'],
    ['trace-rays', 4, 'vkCmdTraceRaysKHR'],
    ['invalid-write', 5, 'vkCmdDispatch'],
    ['vendor-info', 5, 'vkCmdDispatch'],
    ['host-waits-on-hung-queue', 5, 'vkCmdDispatch'],
  ])('%s has one suspect', (name, id, command) => {
    expect(suspectsOf(sample(name))).toMatchObject([{ id, name: command, labels: ['hang-expected'] }]);
  });

  it('recovers the ray-tracing pipeline from its bind', () => {
    expect(diagnose(sample('trace-rays')).suspects[0].pipeline?.handle).toBe(5n);
  });

  it('reads faults', () => {
    expect(diagnose(sample('invalid-write')).verdict.kind).toBe('page-fault');
    expect(sample('invalid-write').devices[0]).toMatchObject({
      fault: { addresses: [{ type: 'write' }] },
      addressRanges: [],
    });
    const { fault } = sample('vendor-info').devices[0];
    expect(fault?.vendorRecords.map(({ code }) => code)).toEqual([1n, 2n, 0x103e8n]);
    expect(fault?.vendorBinaryFile).toBe('vendor_binary.dat');
  });

  it.each(['queue-waits-on-semaphore', 'host-waits-on-semaphore'])('%s is a deadlock', (name) => {
    const { verdict } = diagnose(sample(name));
    expect(verdict).toMatchObject({
      kind: 'semaphore-deadlock',
      summary: expect.stringContaining('never_signalled'),
    });
  });

  it('finds the dispatch in a secondary whose primary claims not to have started', () => {
    expect(suspectsOf(sample('secondary'))).toEqual([
      {
        buffer: 'worker 1',
        id: 11,
        name: 'vkCmdDispatch',
        labels: ['Animation', 'Crowd', 'injected'],
        pipeline: 'skinning',
      },
    ]);
  });

  it('keeps odd names', () => {
    const labels = ['Тени "x": - 影\n2', '</script><b>&', '0x10', 'injected'];
    expect(suspectsOf(sample('odd-names'))).toMatchObject([
      { buffer: 'a: [b] #c', labels, pipeline: '../lit/{fast}: *1' },
    ]);
  });

  it('names no command without evidence', () => {
    expect(executionsOf(sample('no-markers'))).toMatchObject([
      { progress: { state: 'unknown' }, recording: { commandBuffer: { name: 'streaming' }, commands: [] } },
    ]);
    expect(sample('counter-unreadable').devices[0].queues).toMatchObject([
      { completed: 0, submitted: 4, submissions: [] },
    ]);
    expect(diagnose(sample('idle')).verdict.kind).toBe('idle');
    for (const name of ['no-markers', 'counter-unreadable', 'idle'])
      expect(suspectsOf(sample(name))).toEqual([]);
  });

  it('finds one dispatch among 60,018 commands', () => {
    const crash = read(readFileSync(`${folder}60k-commands.yaml.gz`));
    expect(executionsOf(crash)[0].recording.commands).toHaveLength(60018);
    expect(
      diagnose(crash).suspects.map(({ command }) => [command.id, command.parameters.groupCountX]),
    ).toEqual([[60011, 4242]]);
  });

  const check = present ? schemaChecker() : () => [];
  describe.each(names)('%s', (name) => {
    it('is understood in full, by both parsers alike, and fits the schema', () => {
      expect(sample(name).warnings).toEqual([]);
      expect(sample(name).unrecognized).toBeUndefined();
      expect(parseSubset(text(name)).root).toEqual(parseWithLibrary(text(name)));
      expect(check(text(name))).toEqual([]);
    });

    it('gives the same verdict when another tool has saved it', () => {
      const saved = stringify(parse(text(name), { logLevel: 'error' }), { sortMapEntries: true });
      expect(read(saved).warnings).toEqual([]);
      expect(diagnose(read(saved)).verdict.kind).toBe(diagnose(sample(name)).verdict.kind);
      expect(suspectsOf(read(saved)).map(({ id }) => id)).toEqual(
        suspectsOf(sample(name)).map(({ id }) => id),
      );
    });

    it('gives the same verdict and suspects once we have written it', () => {
      const ours = writeDump(sample(name));
      expect(load(ours)).toHaveProperty('Device');
      expect(check(ours)).toEqual([]);
      expect(diagnose(read(ours)).verdict).toEqual(diagnose(sample(name)).verdict);
      expect(suspectsOf(read(ours))).toEqual(suspectsOf(sample(name)));
    });
  });
});
