import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Result } from 'neverthrow';
import { buildLayer, ensureProgram, type LayerError } from '../packages/layer-native/src/index';

/** Builds the layer and its programs, and copies them to where a package in `folder` looks for them. */
export async function addPrebuilt(folder: string): Promise<void> {
  const options = { onProgress: (message: string) => console.error(message) };
  const { library } = orExit(await buildLayer(options));
  const files = [
    library,
    join(dirname(library), 'VkLayer_cdl.json'),
    orExit(await ensureProgram('probe', options)),
    orExit(await ensureProgram('demo', options)),
  ];
  const target = join(folder, 'prebuilt', `${process.platform}-${process.arch}`);
  rmSync(target, { recursive: true, force: true });
  mkdirSync(target, { recursive: true });
  for (const file of files) copyFileSync(file, join(target, basename(file)));
}

function orExit<T>(result: Result<T, LayerError>): T {
  if (result.isOk()) return result.value;
  console.error(result.error.message);
  process.exit(1);
}
