import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnvelope } from '@sentry/core';
import { describe, expect, test } from 'vitest';
import { cdl, dumpJson, dumpText, onTerminal, put, shell, tempDir } from './support';

const folder = tempDir();
const file = put(join(folder, 'cdl_dump.yaml'), dumpText());
const long = put(join(folder, 'long.yaml'), dumpText({ commands: 3000 }));

test('text has colour on a terminal only, and not with NO_COLOR', async () => {
  const reports = [
    await cdl(['dump', file]),
    await onTerminal(['dump', file]),
    await onTerminal(['dump', file], { NO_COLOR: '1' }),
  ];
  for (const { stdout } of reports) expect(stdout).toContain('vkCmdDispatch');
  expect(reports.map(({ stdout }) => stdout.includes('\x1b['))).toEqual([false, true, false]);
});

test('YAML reads back to the same suspects', async () => {
  const { stdout } = await cdl(['dump', file, '--format', 'yaml']);
  expect((await dumpJson(['-'], { input: stdout })).suspects).toEqual((await dumpJson([file])).suspects);
});

test('HTML is a whole page', async () => {
  expect((await cdl(['dump', file, '--format', 'html'])).stdout).toMatch(
    /^<!doctype html>.*vkCmdDispatch.*<\/html>\n$/is,
  );
});

test.each(['text', 'json', 'yaml'])('--commands chooses what %s lists', async (format) => {
  const count = async (filter: string) =>
    (await cdl(['dump', long, '-f', format, '--commands', filter])).stdout.split('vkCmdDispatch').length;
  expect(await count('all')).toBeGreaterThan(3000);
  expect(await count('running')).toBeLessThan(20);
});

test('a reader that leaves early is no error, and a full disk is one', async () => {
  const early = await shell('cdl dump "$1" -f yaml --commands all | head -c 1', [long]);
  expect(early).toMatchObject({ status: 0, stderr: '' });
  const full = await shell('cdl dump "$1" > /dev/full', [file]);
  expect(full).toMatchObject({
    status: 1,
    stderr: 'cdl: cannot write the output: no space left on device\n',
  });
});

describe('--format sentry', () => {
  test("Sentry's parser finds the fingerprint, the tags and the dump", async () => {
    const label = `two\nlines 光 ${'x'.repeat(300)}`;
    const odd = put(join(folder, 'odd.yaml'), dumpText({ label }));
    const { stdout } = await cdl(['dump', odd, '--format', 'sentry']);
    const [header, [[eventHeader, event], [attachmentHeader, attachment], ...rest]] = parseEnvelope(stdout);
    const decode = (payload) => new TextDecoder().decode(payload);
    const { verdict } = await dumpJson([odd]);

    expect(header.event_id).toMatch(/^[\da-f]{32}$/);
    expect(eventHeader.type).toBe('event');
    expect(event).toMatchObject({
      event_id: header.event_id,
      fingerprint: [verdict.fingerprint],
      exception: { values: [{ type: verdict.kind, value: verdict.summary }] },
      tags: {
        'cdl.command': 'vkCmdDispatch',
        'cdl.pipeline': 'blur',
        'cdl.labels': label.replace('\n', ' ').slice(0, 200),
        'gpu.name': 'Test GPU',
      },
      extra: { suspects: [{ labels: [label] }] },
    });
    expect(attachmentHeader).toMatchObject({ type: 'attachment', filename: 'cdl_dump.yaml' });
    expect(decode(attachment)).toBe(readFileSync(odd, 'utf8'));
    expect(rest).toEqual([]);
  });

  test('it is not poured onto a terminal', async () => {
    const { status, stdout } = await onTerminal(['dump', file, '--format', 'sentry']);
    expect(status).toBe(2);
    expect(stdout).toContain('send it to a file or a pipe');
  });
});

describe('--analyzer', () => {
  const analyzer = (name: string) =>
    `{ name: '${name}', analyze: ({ suspects }) => [{ severity: 'info', message: '${name} saw ' + suspects[0].command.name }] }`;
  const messages = async (...modules: string[]) => {
    const report = await dumpJson([file, ...modules.flatMap((module) => ['--analyzer', module])], {
      cwd: folder,
    });
    expect(report.suspects[0].name).toBe('vkCmdDispatch');
    return report.findings.map(({ message }) => message);
  };

  test('takes files and packages, ES modules and CommonJS, several at once', async () => {
    put(
      join(folder, 'a #1.mjs'),
      `console.log('noise'); setInterval(() => {}, 1000); export default ${analyzer('a')};`,
    );
    put(join(folder, 'b.cjs'), `module.exports = [${analyzer('b')}, ${analyzer('c')}];`);
    const manifest = { name: '@team/checks', type: 'module', exports: { import: './main.js' } };
    put(join(folder, 'node_modules/@team/checks/package.json'), JSON.stringify(manifest));
    put(join(folder, 'node_modules/@team/checks/main.js'), `export default ${analyzer('d')};`);
    expect(await messages('./a #1.mjs', 'b.cjs', '@team/checks')).toEqual(
      expect.arrayContaining([...'abcd'].map((name) => `${name} saw vkCmdDispatch`)),
    );
  });

  test('one that throws, does not load or exports nothing is reported in the report', async () => {
    put(join(folder, 'throws.mjs'), `export default { name: 't', analyze() { throw new Error('boom'); } };`);
    put(join(folder, 'broken.mjs'), `throw new Error('bang');`);
    put(join(folder, 'nothing.mjs'), 'export default 3;');
    expect(await messages('./throws.mjs', './broken.mjs', './nothing.mjs')).toEqual(
      expect.arrayContaining([
        expect.stringContaining('boom'),
        'The analyzer ./broken.mjs could not be loaded: bang',
        expect.stringContaining('its default export is not { name, analyze }'),
      ]),
    );
  });

  test('one that does not exist is wrong usage', async () => {
    const { status, stderr } = await cdl(['dump', file, '--analyzer', './typo.mjs'], { cwd: folder });
    expect(status).toBe(2);
    expect(stderr).toContain('./typo.mjs is neither a file nor a package');
  });
});
