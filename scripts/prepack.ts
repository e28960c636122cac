// Every package's `prepack`: no tarball leaves without what its package.json promises.
import { addPrebuilt } from './prebuild';
import { buildIfStale, readManifest } from './workspace';

const folder = process.cwd();
buildIfStale(folder);
if (readManifest(folder).name === '@cdl/layer-native') await addPrebuilt(folder);
