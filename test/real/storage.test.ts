import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { type Running, type Sandbox, withLayerAlone } from '../support';
import {
  commandOf,
  complaints,
  diagnosis,
  launch,
  machine,
  stuckWait,
  underCdl,
  withWatchdog,
} from './harness';
import { canMount, withFullTmpfs, withTmpfs } from './mounts';

type Wrap = (box: Sandbox, command: string[]) => string[];

/** Lets `deadlock event --set-on-enter` go on once it is stuck and `said` has been printed. */
async function release(run: Running, said: RegExp) {
  await run.waitFor(/stuck \d/);
  await run.waitFor(said);
  run.write('\n');
  const finished = await run.finished;
  expect(finished.status, finished.stderr).toBe(0);
  expect(finished.stdout).toContain('finished');
  return finished;
}

const linesWith = (text: string, pattern: RegExp) => complaints(text).filter((line) => pattern.test(line));

const brokenOutputs: { title: string; cause: RegExp; possible: boolean; wrap: Wrap }[] = [
  {
    title: 'a full disk',
    cause: /no space left/i,
    possible: canMount,
    wrap(box, command) {
      mkdirSync(box.output);
      return withFullTmpfs(box.output, command);
    },
  },
  {
    title: 'a read-only output folder',
    cause: /read-only/i,
    possible: canMount,
    wrap(box, command) {
      mkdirSync(box.output);
      return withTmpfs(box.output, 'ro', command);
    },
  },
  {
    title: 'a file in place of the output folder',
    cause: /not a directory/i,
    possible: true,
    wrap(box, command) {
      writeFileSync(box.output, '');
      return command;
    },
  },
];

// SwiftShader compiles a compute shader with its pipeline, so the watchdog can fire only at the event.
describe.each(brokenOutputs)('$title', ({ cause, possible, wrap }) => {
  test.skipIf(!possible)('gives one message from the layer alone, and the program runs on', async () => {
    const box = machine('swiftshader', withLayerAlone({ CDL_WATCHDOG_TIMEOUT_MS: '700' }));
    const run = launch(box, wrap(box, await commandOf('deadlock event --set-on-enter')));
    const { stderr } = await release(run, cause);
    expect(complaints(stderr)).toEqual([expect.stringMatching(cause)]);
    expect(stderr).toContain(box.output);
    expect(box.journals()).toEqual([]);
  });

  test.skipIf(!possible)('gives one message under cdl run, which still prints the diagnosis', async () => {
    const box = machine('swiftshader');
    const command = underCdl(await commandOf('deadlock event --set-on-enter'), ['--watchdog', '700']);
    const { stderr } = await release(launch(box, wrap(box, command)), /textures streamed/);
    expect(linesWith(stderr, cause)).toEqual([expect.stringContaining(box.output)]);
    expect(box.journals()).toEqual([]);
  });
});

test('the journal of a hang that was killed and could not be saved is kept, and the next run saves it', async () => {
  const box = machine('swiftshader');
  writeFileSync(box.output, '');
  const command = underCdl(await commandOf('deadlock event'), ['--watchdog', '700', '--kill-on-hang']);
  const { status, stderr } = await launch(box, command).finished;
  expect(status).toBe(124);
  expect(stderr.match(/^GPU hang/gm)).toHaveLength(1);
  const [journal] = box.journals();
  expect(stderr).toContain(`cdl dump ${journal}`);
  expect((await diagnosis(journal)).suspects[0]).toMatchObject(stuckWait);

  rmSync(box.output);
  await launch(box, underCdl(['true'])).finished;
  expect((await diagnosis(box.captures()[0])).suspects[0]).toMatchObject(stuckWait);
  expect(box.journals()).toEqual([]);
});

describe.skipIf(!canMount)('exhausted shared memory', () => {
  const defaultJournals = { CDL_JOURNAL_DIR: undefined };

  test('gives one message, a hang is still diagnosed, and the program runs on', async () => {
    const { box, stderr } = await withWatchdog(async (ms) => {
      const box = machine('swiftshader', defaultJournals);
      const command = underCdl(await commandOf('deadlock event --set-on-enter'), ['--watchdog', String(ms)]);
      return { box, ...(await release(launch(box, withFullTmpfs('/dev/shm', command)), /saved in/)) };
    });
    expect(linesWith(stderr, /shared memory|\/dev\/shm/i)).toHaveLength(1);
    expect((await diagnosis(box.captures()[0])).suspects[0]).toMatchObject(stuckWait);
  });

  test('in mid-recording gives one message, and the program runs on to the same result', async () => {
    const box = machine('swiftshader', { ...withLayerAlone(), ...defaultJournals });
    const inSmallMemory = async (example: string) =>
      launch(box, withTmpfs('/dev/shm', 'size=12m', await commandOf(example))).finished;
    const small = await inSmallMemory('healthy quick');
    expect(complaints(small.stderr)).toEqual([]);
    const large = await inSmallMemory('healthy quick --commands 300000');
    expect(large.status).toBe(0);
    expect(large.stdout).toBe(small.stdout);
    expect(complaints(large.stderr)).toEqual([expect.stringMatching(/shared memory|\/dev\/shm/i)]);
  });
});
