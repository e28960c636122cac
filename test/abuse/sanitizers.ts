// Builds of the layer under sanitizers. The programs and the driver are built without, and preload the runtime.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Simulation } from '../simulated/simulate';
import { buildNative, repoRoot } from '../support';

const systemRegistry = '/usr/share/vulkan/registry/vk.xml';
const sharedRegistry = join(repoRoot, '../shared/vulkan/vk.xml');

/** The newest registry at hand, from which these builds are made. */
export const registryPath =
  process.env.CDL_VULKAN_REGISTRY || (existsSync(sharedRegistry) ? sharedRegistry : systemRegistry);

const sanitizers = {
  address: { flags: 'address,undefined', runtime: 'libasan.so' },
  thread: { flags: 'thread', runtime: 'libtsan.so' },
};
export type Sanitizer = keyof typeof sanitizers;

/** A sanitizer ends the program with this status at its first finding. */
const exitcode = 66;

export async function sanitized(sanitizer: Sanitizer): Promise<Pick<Simulation, 'library' | 'env'>> {
  const { flags, runtime } = sanitizers[sanitizer];
  // CMake inherits this, and reads it each time that it configures.
  process.env.CDL_VULKAN_REGISTRY = registryPath;
  const folder = await buildNative('packages/layer-native', {
    buildDir: join(repoRoot, `test/abuse/build-${sanitizer}`),
    defines: { CDL_SANITIZE: flags },
  });
  const compiler = process.env.CXX || 'c++';
  return {
    library: join(folder, 'libVkLayer_cdl.so'),
    env: {
      // The runtime hooks the throwing of exceptions, so the C++ library has to be there when it starts.
      LD_PRELOAD: `${execFileSync(compiler, [`-print-file-name=${runtime}`], { encoding: 'utf8' }).trim()} libstdc++.so.6`,
      ASAN_OPTIONS: `exitcode=${exitcode}`,
      UBSAN_OPTIONS: `exitcode=${exitcode}:print_stacktrace=1`,
      TSAN_OPTIONS: `exitcode=${exitcode}:halt_on_error=1:die_after_fork=0:atexit_sleep_ms=50`,
    },
  };
}
