import { diagnose } from '@cdl/analyze';
import fc from 'fast-check';
import { gzipSync, strToU8, zipSync } from 'fflate';
import { dump as dumpWithJsYaml, load } from 'js-yaml';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { Refusal } from '../src/errors';
import { readDump, writeDump } from '../src/index';
import { parseSubset } from '../src/syntax/block';
import { parseWithLibrary } from '../src/syntax/library';
import { parseYaml } from '../src/syntax/parse';
import { dump, handle, hang, hangInSecondary } from './dumps';
import { read, runs } from './support';

const pieces = [
  ...' \t\n:-?#,[]{}"\'\\&*!|>%@`a0é影',
  ...[
    ': ',
    '- ',
    '? ',
    ' #',
    '\n  ',
    '\n    ',
    '\n\n',
    '---',
    '...',
    '\\n',
    '\\x4',
    '&a ',
    '*a',
    '|\n',
    '>-\n',
    '!!str ',
  ],
  ...[
    'null',
    '__proto__',
    'constructor',
    '$type',
    '0x',
    '-1',
    '1e999',
    '99999999999999999999999',
    '4294967295',
    '\0',
  ],
];
const odd = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => parts.join(''));

type Edit = [kind: number, where: number, other: number, text: string];
const edits = fc.array(fc.tuple(fc.nat(6), fc.nat(), fc.nat(), odd), { minLength: 1, maxLength: 3 });

function edit(text: string, [kind, where, other, piece]: Edit): string {
  const lines = text.split('\n');
  const [at, from] = [where % lines.length, other % lines.length];
  const column = other % (lines[at].length + 1);
  const afterKey = (line: string) => line.replace(/^.*?:/, '');
  const changed = [
    () => [],
    () => [lines[at], lines[from]],
    () => [lines[at].slice(0, column) + piece + lines[at].slice(column)],
    () => [lines[at].slice(0, column) + lines[at].slice(column + 1)],
    () => [lines[at].replace(/: .*/, () => `: ${piece}`)],
    () => [lines[at].replace(/:.*/, () => `:${afterKey(lines[from])}`)],
    () => [lines[at].replace(/\w+:/, () => `${piece}:`)],
  ][kind]();
  return lines.toSpliced(at, 1, ...changed).join('\n');
}

const record = `{begin: 16, end: 32, type: VK_OBJECT_TYPE_BUFFER, handle: "${handle(7)}", currentlyBound: true}`;
const fault = [
  'DeviceFaultInfo:',
  '  faultAddressRanges:',
  '    - begin: 32',
  '      end: 33',
  `      priorAddressRecord: ${record}`,
];
const waits = ['WaitSemaphores:', `  - handle: ${handle(8)}`, '    value: 2', '    lastValue: 1'];
const seeds = [
  hang(),
  hangInSecondary(),
  dump({ device: fault, batch: waits }),
  writeDump(read(hangInSecondary())),
];
const damaged = fc.tuple(fc.constantFrom(...seeds), edits).map(([seed, all]) => all.reduce(edit, seed));

function attempt<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

describe('the quick parser and the yaml library', () => {
  const words = fc.oneof(odd, fc.lorem({ maxCount: 30 }), fc.string({ unit: 'grapheme', maxLength: 5 }));
  const { tree } = fc.letrec((again) => ({
    tree: fc.dictionary(fc.oneof(fc.constantFrom('a', 'b', 'ab'), odd), again('node'), {
      maxKeys: 4,
      noNullPrototype: true,
    }),
    node: fc.oneof(
      { maxDepth: 4 },
      words,
      fc.constant('x'),
      fc.array(again('node'), { maxLength: 3 }),
      again('tree'),
    ),
  }));
  const writers = [
    (value) => stringify(value),
    (value) =>
      stringify(value, { indent: 3, indentSeq: false, lineWidth: 30, defaultStringType: 'QUOTE_DOUBLE' }),
    (value) => stringify(value, { collectionStyle: 'flow' }),
    (value) => dumpWithJsYaml(value),
    (value) => dumpWithJsYaml(value, { flowLevel: 2 }),
    (value) => JSON.stringify(value, null, '\t'),
  ];
  const written = fc.tuple(tree, fc.constantFrom(...writers)).map(([value, write]) => write(value));

  it('agree on what tools write', () => {
    const agree = (text: string) => {
      const expected = attempt(() => parseWithLibrary(text));
      fc.pre(expected !== undefined);
      expect(parseYaml(text)).toHaveProperty('root', expected);
    };
    fc.assert(fc.property(written, agree), runs(500));
  });

  it('agree where a value is followed by an entry that is indented too far', () => {
    expect(parseYaml('a: b\n  : c\n')).not.toEqual({ root: { a: 'b' }, end: 11 });
  });

  it('agree on damaged text that both accept', () => {
    const mangled = fc.tuple(written, edits).map(([text, all]) => all.reduce(edit, text));
    const agree = (text: string) => {
      const quick = attempt(() => parseSubset(text));
      const expected = quick && attempt(() => parseWithLibrary(text));
      fc.pre(expected !== undefined);
      expect(quick?.root).toEqual(expected);
    };
    fc.assert(fc.property(fc.oneof(mangled, mangled, mangled, damaged), agree), runs(300));
  });
});

describe('damaged input', () => {
  function survives(input: Uint8Array | string) {
    const result = readDump(input);
    const messages = result.isOk() ? result.value.warnings : [result.error.message];
    for (const message of messages) expect(message).toMatch(/^[^\p{Cc}]{10,1000}$/u);
    if (result.isErr()) return;
    expect(diagnose(result.value).verdict.summary).not.toBe('');
    const ours = writeDump(result.value, { commands: 'all', commandBuffers: 'all' });
    expect(load(ours)).toHaveProperty('version');
    expect(readDump(ours).isOk()).toBe(true);
  }

  it('gives a printable error, or a crash that can be diagnosed and written', () => {
    fc.assert(fc.property(damaged, survives), runs(500));
  });

  it('does so for changed and missing bytes, in archives and other encodings too', () => {
    const bytes = strToU8(hang('Тени'));
    const files = fc.constantFrom(
      bytes,
      gzipSync(bytes),
      zipSync({ 'a/cdl_dump.yaml': bytes }),
      Buffer.from(hang(), 'utf16le'),
    );
    const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
    const check = (file: Uint8Array, all: [number, number][], length: number | null) => {
      const copy = Uint8Array.from(file);
      for (const [at, byte] of all) copy[at % copy.length] = byte;
      survives(length === null ? copy : copy.subarray(0, length % copy.length));
    };
    fc.assert(fc.property(files, changes, fc.option(fc.nat(), { freq: 2 }), check), runs(500));
  });
});
