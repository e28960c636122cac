// How `cdl run` treats any program. These need no GPU.
import { chmodSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cdl, ownLines, put, sandbox, shell, start, startCdl, terminalArguments } from './support';

const NEVER_LOADED = expect.stringContaining('the program never loaded the layer');

async function environment(flags: string[], extra = {}) {
  const { env, home } = sandbox();
  const { stdout } = await cdl(['run', ...flags, '--', 'env', '-0'], {
    env: { ...env, ...extra },
    cwd: home,
  });
  return { home, variables: Object.fromEntries(stdout.split('\0').map((entry) => entry.split(/=(.*)/s))) };
}

test('leaves the standard streams and the arguments alone, and leaves nothing behind', async () => {
  const { env, output, journalDir } = sandbox();
  const script = 'cat; printf "[%s]" "$@"; echo oops >&2; exit 7';
  const args = ['run', 'sh', '-c', script, 'sh', '--help', '--', '', '$HOME *', '--precise'];
  const { status, stdout, stderr } = await cdl(args, { env, input: 'typed\n' });
  expect({ status, stdout }).toEqual({ status: 7, stdout: 'typed\n[--help][--][][$HOME *][--precise]' });
  expect(stderr.split('\n')).toEqual(['oops', NEVER_LOADED, '']);
  expect(existsSync(output)).toBe(false);
  expect(readdirSync(journalDir)).toEqual([]);
});

test('a pipe that it shares with the program stays blocking after cdl has written to it', async () => {
  const script = `echo '{"event":"capture","pid":1,"path":"/gone","trigger":"watchdog"}' >> "$CDL_EVENTS_FILE"
    until grep -q /gone "$0"; do sleep 0.05; done; grep flags /proc/self/fdinfo/2`;
  const { env, home } = sandbox();
  const { stdout } = await shell(
    'cdl run -- sh -c "$1" "$2" 2>&1 | tee "$2"',
    [script, put(join(home, 'log'), '')],
    { env },
  );
  const O_NONBLOCK = 0o4000;
  expect(stdout).toMatch(/flags:/);
  expect(Number.parseInt(stdout.split('flags:')[1], 8) & O_NONBLOCK).toBe(0);
});

test('passes on the other descriptors that it was given, and none of its own', async () => {
  const script = `cdl run -- bash -c 'echo passed >&5; cat <&7; ls /proc/$$/fd; :' 5>&1 7< <(echo piped)`;
  const { stdout } = await shell(script, [], sandbox());
  const direct = await shell(script.replace('cdl run -- ', ''));
  expect(stdout).toMatch(/^passed\npiped\n/);
  expect(stdout).toBe(direct.stdout);
});

test("flags become settings, and the user's layers stay", async () => {
  const flags = [
    '--output',
    'crashes',
    '--watchdog',
    '250',
    '--precise',
    '--set',
    'annotations=build=7,level=a b',
  ];
  const { home, variables } = await environment(flags, {
    VK_INSTANCE_LAYERS: 'VK_LAYER_mine',
    VK_LAYER_PATH: '/mine',
  });
  expect(variables).toMatchObject({
    CDL_OUTPUT_PATH: join(home, 'crashes'),
    CDL_WATCHDOG_TIMEOUT_MS: '250',
    CDL_PRECISE: 'true',
    CDL_ANNOTATIONS: 'build=7,level=a b',
    VK_INSTANCE_LAYERS: 'VK_LAYER_CDL_crash_diagnostic:VK_LAYER_mine',
    VK_LAYER_PATH: expect.stringMatching(/.:\/mine$/),
  });
});

describe('signals', () => {
  const trapping = (name: string) => [
    'sh',
    '-c',
    `trap 'echo caught; exit 3' ${name}; echo ready; while :; do sleep 0.05; done`,
  ];

  test('a program that a signal kills gives 128 and its number', async () => {
    expect((await cdl(['run', '--', 'sh', '-c', 'kill -SEGV $$'], sandbox())).status).toBe(139);
  });

  test.each(['INT', 'TERM', 'HUP', 'USR1'])('SIG%s reaches the program', async (name) => {
    const running = startCdl(['run', '--', ...trapping(name)], sandbox());
    await running.waitFor(/ready/);
    process.kill(running.pid, `SIG${name}`);
    expect(await running.finished).toMatchObject({ status: 3, stdout: 'ready\ncaught\n' });
  });

  test('Ctrl-C on a terminal reaches the program once', async () => {
    const counting = `let count = 0; setInterval(() => {}, 1000);
      process.on('SIGINT', () => { count++; setTimeout(() => { console.log('count', count); process.exit(0); }, 400); });
      console.log('ready');`;
    const args = terminalArguments(['run', '--', process.execPath, '-e', counting]);
    const running = start('script', args, { env: { ...sandbox().env, SHELL: '/bin/sh', NO_COLOR: '1' } });
    await running.waitFor(/ready/);
    running.write('\x03');
    expect(await running.finished).toMatchObject({ status: 0, stdout: expect.stringContaining('count 1') });
  });
});

test('a program that cannot start gives one message and the code that a shell would', async () => {
  const { env, home, journalDir } = sandbox();
  put(join(home, 'game'), '');
  chmodSync(put(join(home, 'script'), '#!/no/such/shell\n'), 0o755);
  const cases: [string, number, string][] = [
    ['./missing', 127, 'no such file'],
    ['game', 127, 'not found on PATH; did you mean ./game?'],
    ['./script', 127, 'the interpreter that it names is missing'],
    ['./game', 126, 'permission denied'],
  ];
  for (const [file, status, cause] of cases) {
    const stderr = `cdl: cannot run ${file}: ${cause}\n`;
    expect(await cdl(['run', '--', file], { env, cwd: home })).toMatchObject({ status, stderr });
  }
  expect(readdirSync(journalDir)).toEqual([]);
});

test('a missing layer is exit code 125, and the program does not start', async () => {
  const env = { ...sandbox().env, CDL_LAYER_LIBRARY: '/no/such/layer.so' };
  const { status, stdout, stderr } = await cdl(['run', '--', 'echo', 'started'], { env });
  expect({ status, stdout }).toEqual({ status: 125, stdout: '' });
  expect(ownLines(stderr)).toEqual([expect.stringContaining('/no/such/layer.so')]);
});
