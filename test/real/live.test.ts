import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cdl, eventually, realDrivers, withLayerAlone } from '../support';
import { commandOf, complaints, diagnosis, launch, machine, physics, stuckWait, underCdl } from './harness';

const isFrozen = (pid: number) => /^State:\s+T/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));

describe.each(realDrivers)('cdl dump --pid on %s', (driver) => {
  test('reads a live process, and then a frozen one, which goes on as if nothing had happened', async () => {
    const box = machine(driver, withLayerAlone());
    const program = launch(box, await commandOf('deadlock event --set-on-enter'));
    await program.waitFor(/stuck/);
    const live = await diagnosis('--pid', String(program.pid));
    expect(live.context).toMatchObject({ trigger: { kind: 'request' }, process: { id: program.pid } });
    expect(live.suspects[0]).toMatchObject(stuckWait);
    expect(live.warnings).toEqual([]);

    process.kill(program.pid, 'SIGSTOP');
    await eventually('the process to stop', () => isFrozen(program.pid));
    expect((await diagnosis('--pid', String(program.pid))).suspects[0]).toMatchObject(stuckWait);
    expect(isFrozen(program.pid)).toBe(true);

    process.kill(program.pid, 'SIGCONT');
    program.write('\n');
    const { status, stdout, stderr } = await program.finished;
    expect(status).toBe(0);
    expect(stdout).toContain('finished');
    expect(complaints(stderr)).toEqual([]);
    expect([...box.captures(), ...box.journals()]).toEqual([]);
  });

  test('names the running dispatch of a process under cdl run', async () => {
    const run = launch(machine(driver), underCdl(await commandOf('crash await-kill')));
    const [, pid] = await run.waitFor(/stuck (\d+)\n/);
    expect((await diagnosis('--pid', pid)).suspects).toMatchObject([physics]);
  });

  test('finds an idle process idle', async () => {
    const program = launch(machine(driver, withLayerAlone()), await commandOf('healthy idle'));
    await program.waitFor(/idle/);
    const json = await eventually(
      'its last frame to be done',
      async () => {
        const now = await diagnosis('--pid', String(program.pid));
        return now.verdict.kind === 'running' ? undefined : now;
      },
      10_000,
    );
    expect(json.verdict.kind).toBe('idle');
    expect(json.suspects).toEqual([]);
  });
});

test('cdl dump --pid says so when the process does not have the layer', async () => {
  const program = launch(machine('lavapipe'), await commandOf('healthy idle'));
  await program.waitFor(/idle/);
  const { status, stderr } = await cdl(['dump', '--pid', String(program.pid)]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/layer/);
});
