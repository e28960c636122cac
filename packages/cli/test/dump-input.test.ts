import { mkdirSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cdl, dumpJson, dumpText, put, sandbox, shell, tempDir } from './support';

const labelOf = async (args: string[], options?) => (await dumpJson(args, options)).suspects[0].labels[0];

function outputFolder() {
  const box = sandbox();
  // Written newest first, so that the times on disk would mislead.
  const newest = put(join(box.output, '2025-03-02-090000/cdl_dump.yaml'), dumpText({ label: 'newest' }));
  const older = put(join(box.output, '2025-03-01-235959/cdl_dump.yaml'), dumpText({ label: 'older' }));
  put(join(box.output, '2025-03-03-000000/cdl.log'), 'a healthy run that only logged');
  symlinkSync(newest, join(box.output, 'cdl_dump.yaml.symlink'));
  return { ...box, newest, older };
}

test('reads a file, a crash folder, an output folder, the symlink and the default folder', async () => {
  const { output, older, env } = outputFolder();
  expect(await labelOf([older])).toBe('older');
  expect(await labelOf([join(older, '..')])).toBe('older');
  expect(await labelOf([output])).toBe('newest');
  expect(await labelOf([join(output, 'cdl_dump.yaml.symlink')])).toBe('newest');
  expect(await labelOf([], { env })).toBe('newest');
  expect(await labelOf([], { env: { ...sandbox().env, CDL_OUTPUT_PATH: output } })).toBe('newest');
});

test('takes the last of several crashes in one folder, and says so', async () => {
  const folder = tempDir();
  for (const index of ['', '_2', '_10'])
    put(join(folder, `cdl_dump${index}.yaml`), dumpText({ label: `L${index}` }));
  const { stdout, stderr } = await cdl(['dump', folder]);
  expect(stdout).toContain('L_10');
  expect(stderr).toBe(`cdl: showing ${folder}/cdl_dump_10.yaml, the newest of 3 crashes there\n`);
});

test.each([
  ['standard input', 'cdl dump -f json - < "$2"'],
  ['a pipe by its name', 'cdl dump -f json <(cat "$2")'],
  ['gzip on standard input', 'gzip < "$2" | cdl dump -f json -'],
  ['a zipped output folder', 'cd "$1" && zip -qry ../a.zip . && cdl dump -f json ../a.zip'],
  ['a tar.gz of an output folder', 'tar -C "$1/.." -cz cdl | cdl dump -f json -'],
])('reads %s', async (_, script) => {
  const { output, newest } = outputFolder();
  const { status, stdout, stderr } = await shell(script, [output, newest]);
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).suspects).toMatchObject([{ id: 5, name: 'vkCmdDispatch', labels: ['newest'] }]);
});

test.each(['dump', 'triage'])('%s prints text for a pipe', async (command) => {
  const { newest } = outputFolder();
  const { status, stdout, stderr } = await shell(`cdl ${command} <(cat "$1")`, [newest]);
  expect(status, stderr).toBe(0);
  expect(stdout).toContain('newest');
});

test('says which of several renamed dumps it shows', async () => {
  const folder = tempDir();
  utimesSync(put(join(folder, 'z.yaml'), dumpText()), 1, 1);
  put(join(folder, 'a.yaml'), dumpText());
  expect((await cdl(['dump', folder])).stderr).toContain(`showing ${folder}/a.yaml, the newest of 2`);
});

test('falls back to the YAML dump when the capture beside it is damaged', async () => {
  const folder = tempDir();
  put(join(folder, 'capture.cdl'), '');
  put(join(folder, 'cdl_dump.yaml'), dumpText());
  const { suspects, warnings } = await dumpJson([folder]);
  expect(suspects[0].labels).toEqual(['bloom']);
  expect(warnings[0]).toContain('capture.cdl could not be read, so this is cdl_dump.yaml');
});

test('what holds no crash gives one line and exit code 1', async () => {
  const { home, env } = sandbox();
  mkdirSync(join(home, 'empty'));
  put(join(home, 'notes.txt'), 'Dear diary,\n');
  put(join(home, 'cut.zip'), 'PK\x03\x04 and no more');
  const cases: [string[], string][] = [
    [[], `no crash has been saved in ${home}/cdl`],
    [['empty'], 'no crash in empty: expected capture.cdl or cdl_dump.yaml'],
    [['gone\x1b[2J\n.yaml'], 'cannot read gone\\x1b[2J\\x0a.yaml: no such file or directory'],
    [['notes.txt'], 'cannot read notes.txt: '],
    [['cut.zip'], 'cannot read cut.zip: '],
    [['-'], 'cannot read standard input: '],
    [['--pid', '2147483647'], 'there is no process 2147483647'],
    [['--pid', String(process.pid)], `process ${process.pid} has no journal`],
  ];
  for (const [args, message] of cases) {
    const { status, stdout, stderr } = await cdl(['dump', ...args], { env, cwd: home });
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr.trimEnd().split('\n')).toEqual([expect.stringContaining(`cdl: ${message}`)]);
  }
});
