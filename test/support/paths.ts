import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const repoRoot = fileURLToPath(new URL('../..', import.meta.url));
export const cdlScript = join(repoRoot, 'packages/cli/bin/cdl.js');
export const layerLibrary =
  process.env.CDL_LAYER_LIBRARY || join(repoRoot, 'packages/layer-native/build/libVkLayer_cdl.so');
