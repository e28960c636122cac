import { readdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { eventually, type Sandbox, withLayerAlone } from '../support';
import {
  commandOf,
  complaints,
  diagnosis,
  failureOf,
  launch,
  machine,
  physics,
  survive,
  underCdl,
  withWatchdog,
} from './harness';
import { canMount, withSharedMemoryAt } from './mounts';

const mode = (path: string) => statSync(path).mode & 0o777;

test("a journal and its folder are the owner's alone whatever the umask, and go at a clean exit", async () => {
  const box = machine('lavapipe');
  const command = underCdl(await commandOf('healthy idle'));
  const run = launch(box, ['sh', '-c', 'umask 0; exec "$@"', 'sh', ...command]);
  await run.waitFor(/idle/);
  expect(box.journals().map((journal) => [mode(journal), mode(dirname(journal))])).toEqual([[0o600, 0o700]]);
  run.write('\n');
  expect((await run.finished).status).toBe(0);
  expect(readdirSync(box.journalDir)).toEqual([]);
});

test('when cdl run is killed with its program, the next run recovers the journal', async () => {
  const box = machine('lavapipe');
  const first = launch(box, underCdl(await commandOf('crash await-kill')));
  await first.waitFor(/stuck/);
  await first.kill();
  expect(box.journals()).toHaveLength(1);
  expect(box.captures()).toEqual([]);

  const next = await launch(box, underCdl(await commandOf('healthy'))).finished;
  const { status, stderr, json, capture } = await failureOf({ box, ...next });
  expect(status).toBe(0);
  expect(stderr).toContain(dirname(capture));
  expect(json.suspects).toMatchObject([physics]);
  expect(readdirSync(box.journalDir)).toEqual([]);
});

describe.skipIf(!canMount)('the layer alone', () => {
  const startAlone = async (box: Sandbox, example: string) =>
    launch(box, withSharedMemoryAt(box.journalDir, await commandOf(example)), {
      ...withLayerAlone(),
      CDL_JOURNAL_DIR: undefined,
    });

  test("recovers a dead process's work, sweeps an idle one's journal, and leaves a live one's alone", async () => {
    const box = machine('lavapipe');
    const live = await startAlone(box, 'healthy idle');
    await live.waitFor(/idle/);
    const [liveJournal] = box.journals();
    expect([mode(liveJournal), mode(dirname(liveJournal))]).toEqual([0o600, 0o700]);

    expect((await (await startAlone(box, 'crash idle')).finished).signal).toBe('SIGABRT');
    expect(box.journals()).toHaveLength(2);
    expect((await (await startAlone(box, 'crash abort')).finished).signal).toBe('SIGABRT');
    expect(box.journals()).toHaveLength(2);
    expect(box.captures()).toEqual([]);

    expect((await (await startAlone(box, 'healthy')).finished).status).toBe(0);
    expect(box.journals()).toEqual([liveJournal]);
    expect(box.captures()).toHaveLength(1);
    const json = await diagnosis(box.captures()[0]);
    expect(json.verdict.kind).toBe('process-crash');
    expect(json.suspects).toMatchObject([physics]);

    live.write('\n');
    expect((await live.finished).status).toBe(0);
    expect(box.journals()).toEqual([]);
  });
});

test('the journal still grows after the program has closed every descriptor', async () => {
  const { stderr } = await survive('swiftshader', 'healthy quick --close-files --commands 100000');
  expect(complaints(stderr)).toEqual([]);
});

describe('past journal_limit_mb', () => {
  const limitMb = 8;
  const flags = ['--set', `journal_limit_mb=${limitMb}`];

  test('the layer says so once, and the program runs on to the same result', async () => {
    const small = await survive('swiftshader', 'healthy quick', { flags });
    expect(complaints(small.stderr)).toEqual([]);
    const large = await survive('swiftshader', 'healthy quick --commands 300000', { flags });
    expect(complaints(large.stderr)).toEqual([expect.stringContaining('journal_limit_mb')]);
    expect(large.stdout).toBe(small.stdout);
  });

  test('the journal stays under it, and the report of a hang warns and blames no other command', async () => {
    const { box } = await withWatchdog(async (ms) => {
      const box = machine('swiftshader');
      const command = await commandOf('hang long-buffer --commands 600000');
      await launch(box, underCdl(command, [...flags, '--watchdog', String(ms)])).waitFor(/saved in/);
      return { box };
    });
    const journal = await eventually('the journal', () => box.journals()[0]);
    expect(statSync(journal).blocks * 512).toBeLessThanOrEqual(limitMb * 2 ** 20);
    const json = await diagnosis(box.captures()[0]);
    expect(json.verdict.kind).toBe('hang');
    expect(json.warnings.join('\n')).toContain('journal_limit_mb');
    expect(json.regions).toMatchObject([{ commandBuffers: [{ name: 'frame' }] }]);
    expect(json.suspects.filter(({ id }) => id !== 600_100)).toEqual([]);
  });
});
