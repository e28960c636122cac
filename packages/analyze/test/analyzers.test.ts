import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import example from '../../../examples/analyzer/huge-dispatch.mjs';
import { diagnose, toJson } from '../src/index';
import { cmd, crashOf, execution, hungDispatch, inFlight, named, pipeline } from './support';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const good = {
  name: 'good',
  analyze: ({ suspects }) => [{ severity: 'error', message: suspects[0].command.name, suspect: suspects[0] }],
};
const run = (...analyzers) => diagnose(crashOf([hungDispatch()]), { analyzers });

test('adds the findings of an analyzer under its name', () => {
  expect(toJson(run(good, { name: 'quiet', analyze() {} })).findings).toEqual([
    { analyzer: 'good', severity: 'error', message: 'vkCmdDispatch', suspect: 0 },
  ]);
});

const fine = { severity: 'info', message: 'x' };
test.each([
  [
    'throws',
    () => {
      throw new Error('boom');
    },
    'boom',
  ],
  [
    'throws what cannot be printed',
    () => {
      throw Object.create(null);
    },
    'cannot be printed',
  ],
  ['is asynchronous', () => Promise.reject(new Error('late')), 'synchronous'],
  ['returns a string', () => 'text', 'array of findings'],
  ['returns a bad finding', () => [{ severity: 'fatal', message: 'x' }], 'severity'],
  ['invents a suspect', () => [{ ...fine, suspect: {} }], 'suspect'],
  ['invents an object', () => [{ ...fine, objects: [{ $type: 'object' }] }], 'objects'],
  [
    'never ends',
    function* () {
      for (;;) yield fine;
    },
    'stopped after 1000',
  ],
  [
    'empties the suspects',
    ({ suspects }) => {
      suspects.length = 0;
    },
    'length',
  ],
  [
    'rewrites the verdict',
    ({ verdict }) => {
      verdict.kind = 'idle';
    },
    'kind',
  ],
  ['has no function', undefined, 'no analyze function'],
])('an analyzer that %s is reported, and nothing else is lost', (_, analyze, words) => {
  const result = run({ name: 'bad', analyze }, good);
  expect(result.findings.filter(({ severity }) => severity !== 'info')).toMatchObject([
    { analyzer: 'good' },
    {
      analyzer: 'bad',
      severity: 'warning',
      message: expect.stringMatching(`^Analyzer "bad" failed: .*${words}`),
    },
  ]);
  expect([result.verdict.kind, named(result)]).toEqual(['hang', ['vkCmdDispatch#3']]);
});

test('the built-in analyzers import only what is published', () => {
  const sources = readdirSync(new URL('../src/analyzers', import.meta.url)).filter(
    (name) => name !== 'index.ts',
  );
  const imports = sources.flatMap((name) =>
    [...read(`../src/analyzers/${name}`).matchAll(/from '(.*)'/g)].map(([, from]) => from),
  );
  expect([...new Set(imports)].sort()).toEqual(['../toolkit', '@cdl/core']);
  expect(read('../src/index.ts')).toContain("export * from './toolkit'");
});

describe('the example', () => {
  const findings = (...counts) => {
    const drafts = [
      cmd.begin(),
      cmd.bindPipeline(pipeline('blur')),
      ...counts.map((count) => cmd.dispatch(count)),
    ];
    const crash = crashOf([execution(drafts, inFlight(drafts.length - 1, drafts.length))]);
    return diagnose(crash, { analyzers: [example] }).findings;
  };

  test('flags a dispatch far larger than the finished ones of its pipeline', () => {
    expect(findings(4, 8, 4242)).toMatchObject([
      {
        analyzer: 'huge-dispatch',
        severity: 'warning',
        message: 'This dispatch has 4242 workgroups; the largest that finished with pipeline "blur" had 8.',
      },
    ]);
  });

  test('is silent otherwise', () => {
    expect([findings(4, 8, 16), findings(4242)]).toEqual([[], []]);
  });

  test('is the one in the manual', () => {
    expect(read('../../../docs/writing-an-analyzer.md')).toContain(
      read('../../../examples/analyzer/huge-dispatch.mjs'),
    );
  });
});

test('a failure says where the analyzer threw', () => {
  const { findings } = run({ name: 'bad', analyze: () => JSON.parse('null').x });
  expect(findings.find(({ analyzer }) => analyzer === 'bad')?.message).toMatch(
    /\(at analyzers.test.ts:\d+:\d+\)$/,
  );
});
