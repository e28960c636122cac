import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { cdl, dumpText, onTerminal, put, shell, tempDir } from './support';

const root = tempDir();
const bloom = Array.from({ length: 100 }, (_, seed) =>
  put(
    join(root, `players/${String(seed).padStart(3, '0')}/cdl_dump.yaml`),
    dumpText({ seed, gpu: seed < 70 ? 'Radeon' : 'GeForce', commands: 1 + (seed % 5) }),
  ),
);
const shadows = dumpText({ label: 'shadows', pipeline: 'depth' });
put(join(root, 'players/000/game.log'), 'beside a crash, and no crash itself');
put(join(root, 'tracker/bug 17.txt'), shadows);
put(join(root, 'tracker/bug 18.yaml.gz'), gzipSync(shadows));
put(
  join(root, 'tracker/two.zip'),
  zipSync({ 'a/cdl_dump.yaml': Buffer.from(shadows), 'b/renamed.txt': Buffer.from(shadows) }),
);
put(join(root, 'tracker/photo.png'), Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 0]));
symlinkSync(bloom[0], join(root, 'players/cdl_dump.yaml.symlink'));
symlinkSync(root, join(root, 'tracker/loop'));

async function triage(...args: string[]) {
  const { status, stdout, stderr } = await cdl(['triage', '--format', 'json', ...args], { cwd: root });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test('groups every crash once, largest group first, and lists what cannot be read', async () => {
  const { groups, unreadable } = await triage('.', 'missing.yaml');
  expect(groups).toMatchObject([
    {
      count: 100,
      files: bloom.map((path) => path.slice(root.length + 1)),
      gpus: [
        { value: 'Radeon', count: 70 },
        { value: 'GeForce', count: 30 },
      ],
    },
    {
      count: 4,
      files: ['bug 17.txt', 'bug 18.yaml.gz', 'two.zip/a/cdl_dump.yaml', 'two.zip/b/renamed.txt'].map(
        (name) => `tracker/${name}`,
      ),
    },
  ]);
  expect(unreadable).toEqual([
    { file: 'missing.yaml', message: 'no such file or directory' },
    { file: 'tracker/photo.png', message: expect.any(String) },
  ]);
});

test('a dump of any name counts, though a cdl_dump.yaml was downloaded beside it', async () => {
  const folder = tempDir();
  for (const name of ['cdl_dump.yaml', 'crash.txt']) put(join(folder, name), shadows);
  expect(await triage(folder)).toMatchObject({ groups: [{ count: 2 }], unreadable: [] });
});

test('the number of threads changes nothing', async () => {
  expect(await triage('.', '--jobs', '3')).toEqual(await triage('.', '--jobs', '1'));
});

test('paths that overlap count once', async () => {
  const paths = [
    bloom[1],
    'players/000',
    'players/000/',
    'players/001/cdl_dump.yaml',
    'players/cdl_dump.yaml.symlink',
  ];
  expect((await triage(...paths)).groups).toMatchObject([{ count: 2 }]);
});

test('ndjson has one flat row per crash, and nothing else', async () => {
  const { status, stdout, stderr } = await cdl(['triage', '--format', 'ndjson', root]);
  const rows = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(status).toBe(0);
  expect(new Set(rows.map(({ file }) => file)).size).toBe(104);
  expect(rows.flatMap(Object.values).filter((value) => value !== null && typeof value === 'object')).toEqual(
    [],
  );
  expect(stderr).toMatch(/^cdl: cannot read .*photo\.png: .*\n$/);
  expect(await shell('cdl triage -f ndjson "$1/players" | head -c 1', [root])).toMatchObject({
    status: 0,
    stderr: '',
  });
});

test('text and HTML name both bugs, with progress on a terminal only', async () => {
  const [text, html, terminal] = [
    await cdl(['triage', root]),
    await cdl(['triage', root, '-f', 'html']),
    await onTerminal(['triage', root]),
  ];
  for (const { stdout } of [text, html, terminal]) expect(stdout).toMatch(/bloom.*shadows.*photo\.png/s);
  expect(html.stdout).toMatch(/^<!doctype html>/i);
  expect(text.stderr).toBe('');
  expect(terminal.stdout).toContain('Reading crashes: ');
});

test('a file that exhausts the memory of its thread is listed, and the rest are read', async () => {
  const folder = tempDir();
  put(join(folder, 'a.yaml'), `${dumpText()}Later:\n${'  - a:\n      b: 1\n'.repeat(400_000)}`);
  put(join(folder, 'b.yaml'), dumpText());
  const env = { NODE_OPTIONS: '--max-old-space-size=24' };
  const { stdout } = await cdl(['triage', '.', '-f', 'json', '-j', '1'], { cwd: folder, env });
  expect(JSON.parse(stdout)).toMatchObject({
    groups: [{ files: ['b.yaml'] }],
    unreadable: [{ file: 'a.yaml', message: expect.stringContaining('memory') }],
  });
});

test('finding nothing is exit code 1', async () => {
  const empty = tempDir();
  expect(await cdl(['triage', empty])).toMatchObject({ status: 1, stderr: `cdl: no crash in ${empty}\n` });
});
