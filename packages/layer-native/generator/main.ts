// Usage: node generate.js <output folder> <vk.xml>
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generate } from './generate';
import { parseRegistry } from './registry';

const [folder, registryPath] = process.argv.slice(2);
try {
  if (!folder || !registryPath) throw new Error('Expected an output folder and the path of vk.xml.');
  const { files, coverage } = generate(parseRegistry(readFileSync(registryPath, 'utf8')));
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    const path = join(folder, name);
    // An untouched file is not compiled again.
    if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text);
  }
  console.log(coverage);
} catch (error) {
  console.error(`Cannot generate the layer from ${registryPath}: ${(error as Error).message}`);
  process.exitCode = 1;
}
