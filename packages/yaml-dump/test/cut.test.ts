import { diagnose } from '@cdl/analyze';
import { gzipSync, strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { writeDump } from '../src/index';
import { barrier, dispatch, dump, handle, hang, hangInSecondary } from './dumps';
import { errorOf, executionsOf, read, suspectsOf } from './support';

const waits = (key: string, last = '') => [
  `${key}:`,
  `  - handle: ${handle(0x60)}`,
  '    type: Timeline',
  '    value: 50',
  last,
];
const dumps = {
  'a hang': hang('"Тени: \\"x\\""'),
  secondaries: hangInSecondary(),
  'a barrier, then the hang': dump({
    buffers: [{ bottom: 4, top: 6, commands: { 4: dispatch(1), 5: barrier, 6: dispatch(777) } }],
  }),
  'a wait that a later line satisfies': dump({
    buffers: [{ bottom: 4, top: 5, commands: { 4: barrier, 5: dispatch(777) } }],
    batch: waits('SignalSemaphores'),
    device: [
      'WaitingThreads:',
      '  - TID: 5',
      ...waits('WaitSemaphores', '    lastValue: 49').map((line) => `    ${line}`),
    ],
  }),
  ours: writeDump(read(hangInSecondary())),
};

describe('a dump cut off at any byte', () => {
  it.each(Object.entries(dumps))('%s: warns, and claims nothing that the whole dump does not', (_, text) => {
    const bytes = strToU8(text);
    const whole = diagnose(read(text));
    const keyOf = ({ commandBuffer, command }) => `${commandBuffer.handle} ${command.id} ${command.name}`;
    const suspects = new Map(whole.suspects.map((suspect) => [keyOf(suspect), suspect]));
    const last = strToU8(text.replace(/\n\.\.\.\n$/, '')).length;
    // Every byte of the first; of the others too in a long run.
    const step = text === dumps['a hang'] || process.env.CDL_FUZZ ? 1 : 11;
    let found = 0;
    for (let length = text.indexOf('startTime'); length < last; length += step) {
      const crash = read(bytes.subarray(0, length));
      const where = `cut at …${JSON.stringify(Buffer.from(bytes.subarray(length - 40, length)).toString())}`;
      expect(crash.warnings, where).toEqual([expect.stringMatching(/^The dump is cut off after line \d+/)]);
      expect(crash.unrecognized, where).toBeUndefined();
      const diagnosis = diagnose(crash);
      expect(['idle', 'semaphore-deadlock'], where).not.toContain(diagnosis.verdict.kind);
      for (const suspect of diagnosis.suspects) {
        const expected = suspects.get(keyOf(suspect));
        expect(expected?.command.parameters, where).toMatchObject(suspect.command.parameters);
        found++;
      }
    }
    expect(found).toBeGreaterThan(0);
  });

  it('keeps the suspect as soon as its lines are whole', () => {
    const text = hang();
    const crash = read(text.slice(0, text.lastIndexOf('groupCountY: 25') + 'groupCountY: 2'.length));
    expect(crash.cutOff).toBe('commands');
    expect(suspectsOf(crash)).toMatchObject([{ id: 6, labels: ['Bloom'] }]);
    expect(executionsOf(crash)[0].recording.commands.at(-1)?.parameters).toEqual({ groupCountX: 777 });
  });

  it('is an error before its first value', () => {
    expect(errorOf(hang().slice(0, 20))).toMatchObject({
      kind: 'not-a-dump',
      message: expect.stringContaining('only comments'),
    });
  });

  it('stays cut off when written again', () => {
    const text = hang();
    expect(read(writeDump(read(text.slice(0, text.indexOf('  Queues'))))).cutOff).toBe('queues');
  });

  const text = hang();
  const cut = text.slice(0, text.lastIndexOf('bindPoint'));
  it.each([
    ['zeros', cut + '\0'.repeat(4096)],
    ['half a UTF-16 character', Buffer.from(`\ufeff${cut}b`, 'utf16le').subarray(0, -1)],
    ['a closing fence', `\`\`\`\n${cut}bindP\n\`\`\`\nThat is all there is.`],
    ['the rest of a gzip missing', gzipSync(strToU8(text)).subarray(0, -10)],
    [
      'the rest of a zip missing',
      zipSync({ 'cdl_dump.yaml': strToU8(text) }, { level: 0 }).subarray(0, -100),
    ],
  ])('and followed by %s', (_, input) => {
    expect(suspectsOf(read(input))).toMatchObject([{ id: 6 }]);
    expect(read(input).warnings.at(-1)).toContain('The dump is cut off');
  });
});
