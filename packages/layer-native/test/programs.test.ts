import { expect, test } from 'vitest';
import { driverEnv, run, runOk } from '../../../test/support/index';
import { ensureProgram, softwareDrivers } from '../src/index';

const program = async (name) => (await ensureProgram(name))._unsafeUnwrap();
const probe = async (env) => JSON.parse((await runOk(await program('probe'), [], { env })).stdout);

test('the probe describes each software driver that is found', async () => {
  const names = [];
  for (const { name, manifest } of softwareDrivers()) {
    const report = await probe({ VK_DRIVER_FILES: manifest });
    expect(report).toMatchObject({ error: null, loaderVersion: expect.stringMatching(/^1\.\d+\.\d+$/) });
    expect(report.devices).toMatchObject([{ type: 'cpu', error: null, layerLoaded: false }]);
    expect(report.devices[0].extensions).toContain('VK_EXT_external_memory_host');
    names.push([name, report.devices[0].driverName]);
  }
  expect(names[0]).toEqual(['lavapipe', 'llvmpipe']);
});

test('the probe says when there is no driver', async () => {
  expect(await probe({ VK_DRIVER_FILES: '/nonexistent.json' })).toMatchObject({
    error: 'vkCreateInstance returned VK_ERROR_INCOMPATIBLE_DRIVER',
    devices: [],
  });
});

test('the demo hangs only the kind of device that it was asked to', async () => {
  const demo = await program('demo');
  const onlySoftware = await run(demo, ['--hardware'], { env: driverEnv('lavapipe') });
  expect(onlySoftware).toMatchObject({ status: 3, stderr: expect.stringContaining('no hardware') });
  const onlyHardware = await run(demo, [], { env: driverEnv('null') });
  expect(onlyHardware).toMatchObject({ status: 3, stderr: expect.stringContaining('no software') });
});
