// Makes bundle/, the whole content of the root package `cdl`: the command line with every @cdl package
// compiled in, laid over the layer's sources. It depends on no @cdl package, so npm can install it from Git
// although npm knows nothing of `workspace:`.
//
//   bundle.ts prepare   What npm runs in its clone. Needs no compiler: the layer builds when first used.
//   bundle.ts prepack   For a tarball, which also carries the built layer.
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build, type Options } from 'tsup';
import cliConfig from '../packages/cli/tsup.config';
import { addPrebuilt } from './prebuild';
import { buildIfStale, packageFolder, readManifest, root } from './workspace';

const bundle = join(root, 'bundle');
const cli = packageFolder('cli');
const layer = packageFolder('layer-native');

async function compile(): Promise<void> {
  const config = cliConfig as Options & { entry: Record<string, string> };
  const entries = Object.entries(config.entry).map(([name, path]) => [name, join(cli, path)]);
  await build({
    ...config,
    config: false,
    entry: { ...Object.fromEntries(entries), generate: join(layer, 'generator/main.ts') },
    outDir: join(bundle, 'dist'),
    // Its `paths` lead each @cdl import to the source. The root's dependencies stay outside the bundle.
    tsconfig: join(root, 'tsconfig.json'),
    silent: true,
  });
}

function copyFiles(): void {
  cpSync(join(cli, 'bin'), join(bundle, 'bin'), { recursive: true });
  for (const name of ['CMakeLists.txt', 'native', 'tools']) {
    cpSync(join(layer, name), join(bundle, name), { recursive: true });
  }
  const { version } = readManifest(cli);
  const { binary } = readManifest(layer);
  const manifest = { private: true, type: 'module', version, binary };
  writeFileSync(join(bundle, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}

const hook = process.argv[2];
// pnpm runs `prepare` after every install in a checkout, where nobody needs the bundle, and npm runs it
// after `prepack`, whose bundle must stay.
const isInstalledByNpm =
  !basename(process.env.npm_execpath ?? '').includes('pnpm') &&
  !['pack', 'publish'].includes(process.env.npm_command ?? '');

if (hook === 'prepack' || isInstalledByNpm) {
  rmSync(bundle, { recursive: true, force: true });
  await compile();
  copyFiles();
}
if (hook === 'prepack') {
  buildIfStale(layer);
  await addPrebuilt(bundle);
}
