// Generating, compiling and linking the layer in an empty folder, on two cores.
import { join } from 'node:path';
import { repoRoot } from '../test/support/paths';
import { runOk } from '../test/support/process';
import { tempDir } from '../test/support/temp';
import { againstTarget, printTable } from './harness/table';

const targetSeconds = 60;

export async function run(): Promise<void> {
  const folder = tempDir();
  const options = { env: { CCACHE_DISABLE: '1' }, timeoutMs: 900_000 };
  const began = performance.now();
  await runOk(
    'cmake',
    ['-S', join(repoRoot, 'packages/layer-native'), '-B', folder, '-DCMAKE_BUILD_TYPE=Release'],
    options,
  );
  await runOk('cmake', ['--build', folder, '--parallel', '2'], options);
  const seconds = (performance.now() - began) / 1000;
  printTable(
    ['registry', 'seconds', 'target'],
    [
      [
        process.env.CDL_VULKAN_REGISTRY ?? 'the installed one',
        seconds.toFixed(1),
        againstTarget(`${targetSeconds} s`, seconds <= targetSeconds),
      ],
    ],
  );
}
