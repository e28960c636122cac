import { describe, expect, test } from 'vitest';
import { ownOutput, realDrivers, runOk, validation } from '../support';
import { commandOf, complaints, hang, machine, survive } from './harness';

describe.each(realDrivers)('a Vulkan 1.0 program with no extensions, on %s', (driver) => {
  test('is offered no function of an extension that the layer enabled, and survives probing for labels', async () => {
    const [program, ...args] = await commandOf('minimal --labels');
    const bare = await runOk(program, args, { env: machine(driver).env });
    const { stdout, stderr } = await survive(driver, 'minimal --labels');
    expect(stdout).toContain('vkGetMemoryHostPointerPropertiesEXT: null');
    expect(stdout).toBe(bare.stdout);
    expect(complaints(stderr)).toEqual([]);
  });

  test('gives validation nothing to say', async () => {
    const checker = validation();
    const { stdout } = await survive(driver, 'minimal', { env: checker.env });
    expect(checker.messages()).toEqual([]);
    expect(ownOutput(stdout)).not.toContain('offered');
  });

  test('has its hang named exactly', async () => {
    const { json } = await hang(driver, 'minimal --hang');
    expect(json.suspects[0]).toMatchObject({ name: 'vkCmdWaitEvents', id: 2, reason: 'unset-event' });
    expect(json.regions).toMatchObject([{ evidence: 'core', stale: false }]);
  });
});
