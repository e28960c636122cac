import { beforeAll, describe, expect, it } from 'vitest';
import {
  buildSimulation,
  complaints,
  diagnoseFile,
  guiltyDispatch,
  launch,
  runs,
  suspectsOf,
} from '../simulated/simulate';
import { newLoaderEnv } from '../support';
import { sanitized } from './sanitizers';

const rounds = Number(process.env.CDL_TEST_ROUNDS ?? 3);
const gpus = {
  'core markers in mirrored memory': ['faultExt', 'addresses'],
  'AMD markers in the journal': ['amd', 'coherent', 'import', 'faultKhr', 'addresses'],
  'NV checkpoints': ['nv', 'import', 'faultExt'],
};

describe.each(['plain', 'address', 'thread'])('the %s build', (build) => {
  let base = {};
  beforeAll(async () => {
    await buildSimulation();
    const { library, env } = build === 'plain' ? {} : await sanitized(build);
    // Loader 1.3.239 crashes when an object is named while another thread destroys an instance.
    base = { quirks: ['async'], library, env: { ...env, ...newLoaderEnv() } };
  }, 900_000);

  it.each(Object.keys(gpus))('bears many threads, stalls and losses with %s', async (gpu) => {
    const settings = { watchdog_timeout_ms: 300, call_stacks: gpu.startsWith('NV') };
    const { captures } = await runs(`stress threads --rounds ${rounds}`, {
      ...base,
      offers: gpus[gpu],
      settings,
    });
    const diagnoses = captures.map(diagnoseFile);
    const of = (kind) => diagnoses.filter(({ crash }) => crash.trigger.kind === kind);
    expect(of('device-lost').map(suspectsOf)).toEqual(Array(rounds).fill([guiltyDispatch('lost')]));
    // On a loaded machine the watchdog may also fire for a device that is starved.
    expect(of('watchdog').length).toBeGreaterThanOrEqual(rounds);
    expect(of('watchdog').flatMap(suspectsOf)).toContain('stalled: vkCmdWaitEvents');
    expect(diagnoses.flatMap(({ crash }) => crash.warnings)).toEqual([]);
    expect(diagnoses.flatMap(({ findings }) => findings).map(({ analyzer }) => analyzer)).not.toContain(
      'command-buffer-misuse',
    );
  });

  it.each(['--cue hang', '--cue hang --after 50', '--cue lose --after 50', '--cue hang --busy --after 50'])(
    'lets a program exit with a live device: %s',
    async (args) => {
      const settings = { watchdog_timeout_ms: 50 };
      const offers = gpus['AMD markers in the journal'];
      const started = await launch(`stress exit ${args}`, { ...base, offers, settings });
      const finished = await started.finished;
      expect(finished.status, finished.stderr).toBe(7);
      expect(complaints(finished)).toEqual([]);
      expect(started.box.journals()).toEqual([]);
      for (const path of started.box.captures()) expect(diagnoseFile(path).crash.warnings).toEqual([]);
    },
  );

  // A sanitizer's own locks are not safe across a fork while other threads allocate, and ThreadSanitizer lets no
  // child start a thread.
  const forks = {
    plain: ['--threads 4', '--child-uses-vulkan'],
    address: ['--child-uses-vulkan'],
    thread: ['--threads 0'],
  }[build];
  it.each(forks)('keeps the journal of a program that forks: %s', async (args) => {
    const started = await launch(`stress fork ${args}`, { ...base, offers: ['import'] });
    await started.waitFor(/^forked/m);
    const journals = started.box.journals();
    started.write('\n');
    const finished = await started.finished;
    expect(finished.status, finished.stderr).toBe(0);
    expect(complaints(finished)).toEqual([]);
    expect(finished.stdout.match(/child ended with \d+/g), finished.stderr).toEqual(
      Array(6).fill('child ended with 0'),
    );

    expect(journals).toEqual([expect.stringContaining(`-${started.pid}-`)]);
    const diagnoses = started.saved().map(diagnoseFile);
    const owners = args.includes('child') ? ['child', 'parent'] : ['parent'];
    expect(diagnoses.map(suspectsOf)).toEqual(owners.map((owner) => [guiltyDispatch(owner)]));
    expect(diagnoses.map(({ crash }) => crash.process.id === started.pid)).toEqual(
      owners.map((each) => each === 'parent'),
    );
    expect(diagnoses.map(({ crash }) => crash.devices.length)).toEqual(owners.map(() => 1));
  });
});
