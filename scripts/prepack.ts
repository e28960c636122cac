// Every package's `prepack`: no tarball leaves without what its package.json promises.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { addPrebuilt } from './prebuild';
import { buildIfStale, readManifest, root } from './workspace';

const folder = process.cwd();
buildIfStale(folder);
// pnpm adds the workspace's licence by itself, but not to a package that also carries others' licences.
copyFileSync(join(root, 'LICENSE'), join(folder, 'LICENSE'));
if (readManifest(folder).name === '@cdl/layer-native') await addPrebuilt(folder);
