import { existsSync, readFileSync } from 'node:fs';
import { readDump } from '@cdl/yaml-dump';
import { describe, expect, test } from 'vitest';
import { diagnose } from '../src/index';
import { findingsOf } from './support';

const folder = new URL('../../../../shared/lunarg-dumps/', import.meta.url);
const look = (name, suffix = '.yaml') =>
  diagnose(readDump(readFileSync(new URL(name + suffix, folder)))._unsafeUnwrap());
const names = ({ suspects }) => suspects.map(({ command }) => command.name);

describe.skipIf(!existsSync(folder))("dumps written by LunarG's layer", () => {
  test.each([
    ['copy', 'vkCmdCopyBuffer'],
    ['draw', 'vkCmdDraw'],
    ['wait-event', 'vkCmdWaitEvents'],
    ['build-acceleration-structure', 'vkCmdBuildAccelerationStructuresKHR'],
    ['trace-rays', 'vkCmdTraceRaysKHR'],
  ])('%s has one suspect', (name, command) => {
    const result = look(name);
    expect([result.verdict.kind, names(result), result.regions[0].precision]).toEqual([
      'hang',
      [command],
      'command',
    ]);
    expect(findingsOf(result, 'missing-pipeline')).toEqual([]);
  });

  test('a deadlock that is cut off inside its wait is not called a hang', () => {
    const text = readFileSync(new URL('queue-waits-on-semaphore.yaml', folder), 'utf8');
    const cut = readDump(text.slice(0, text.indexOf('value: 123')))._unsafeUnwrap();
    expect(diagnose(cut).verdict.kind).toBe('unknown');
  });

  test('wait-event names the event', () => {
    expect(look('wait-event').verdict.summary).toContain('event "never-signalled-event"');
  });

  test('invalid-write', () => {
    const result = look('invalid-write');
    expect([result.verdict.kind, names(result)]).toEqual(['page-fault', ['vkCmdDispatch']]);
    expect(result.addresses).toMatchObject([{ address: { type: 'write' }, relation: 'nothing' }]);
  });

  test('vendor-info', () => {
    const result = look('vendor-info');
    expect([result.verdict.kind, names(result)]).toEqual(['device-lost', ['vkCmdDispatch']]);
    expect(result.findings.map(({ message }) => message)).toEqual(
      ['out of tacos', 'too tired', 'full of eels', 'vendor_binary.dat, which is absent'].map((words) =>
        expect.stringContaining(words),
      ),
    );
  });

  test('host-waits-on-hung-queue', () => {
    const result = look('host-waits-on-hung-queue');
    expect([result.verdict.kind, names(result)]).toEqual(['hang', ['vkCmdDispatch']]);
    expect(result.waitGraph.roots).toMatchObject([
      { kind: 'work', explanation: 'Thread 12963 waits for the unfinished work on queue 0.0.' },
    ]);
  });

  test.each(['queue-waits-on-semaphore', 'host-waits-on-semaphore'])('%s', (name) => {
    const result = look(name);
    expect([result.verdict.kind, names(result)]).toEqual(['semaphore-deadlock', []]);
    expect(result.verdict.summary).toMatch(
      /"never_signalled" to reach 123 .* nothing in the dump will signal/,
    );
  });

  test('secondary', () => {
    const { suspects } = look('secondary');
    expect(
      suspects.map(({ command, commandBuffer }) => [command.parameters.groupCountX, commandBuffer.name]),
    ).toEqual([[4242, 'worker 1']]);
  });

  test('odd-names', () => {
    const result = look('odd-names');
    expect(names(result)).toEqual(['vkCmdDispatch']);
    expect(result.suspects[0].pipeline.name).toBe('../lit/{fast}: *1');
    expect(result.suspects[0].labels).toEqual(result.suspects[0].command.stated.labels);
  });

  test('no-markers', () => {
    const result = look('no-markers');
    expect(names(result)).toEqual([]);
    expect(result.verdict.summary).toContain('command buffer "streaming", where no command can be named');
  });

  test('counter-unreadable', () => {
    const result = look('counter-unreadable');
    expect(result.verdict).toMatchObject({
      kind: 'unknown',
      summary: 'Work was outstanding, but none of it is listed.',
    });
    expect(result.nextSteps[0]).toContain('dump_command_buffers=all');
  });

  test('idle', () => {
    expect(look('idle')).toMatchObject({ verdict: { kind: 'idle' }, findings: [], nextSteps: [] });
  });

  test('60k-commands', () => {
    const { suspects } = look('60k-commands', '.yaml.gz');
    expect(suspects.map(({ command }) => [command.id, command.parameters.groupCountX])).toEqual([
      [60011, 4242],
    ]);
  });
});
