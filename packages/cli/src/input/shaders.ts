// SPIR-V from outside a capture.
import { closeSync, openSync, readSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { ShaderCandidate } from '@cdl/analyze';
import type { Crash } from '@cdl/core';
import { maybe, reason } from '../failure';
import { say } from '../system/streams';
import type { Source } from './read';
import { disk } from './store';
import { walkFolders } from './walk';

const SPIRV_MAGIC = 0x07230203;

function filesBeside({ store, files }: Source): string[] {
  return (maybe(() => store.list(dirname(files[0]))) ?? []).filter((path) => path.endsWith('.spv'));
}

/** Adds the `<hash>.spv` files that lie beside a dump to the shaders that it holds itself. */
export function withShadersBeside(crash: Crash, source: Source): Crash {
  const shaderCode = new Map(crash.shaderCode);
  for (const path of filesBeside(source)) {
    const hash = basename(path, '.spv');
    const code = /^[\da-f]{16}$/.test(hash) && !shaderCode.has(hash) && maybe(() => source.store.read(path));
    if (code) shaderCode.set(hash, code);
  }
  return { ...crash, shaderCode };
}

/** By content, as engines give their shaders any extension, and without reading a large asset whole. */
function isSpirv(path: string): boolean {
  const head = Buffer.alloc(4);
  const fd = openSync(path, 'r');
  try {
    readSync(fd, head);
  } finally {
    closeSync(fd);
  }
  return head.readUInt32LE() === SPIRV_MAGIC || head.readUInt32BE() === SPIRV_MAGIC;
}

/** Possible unstripped builds, read one at a time: those under `folders`, then those beside the dump. */
export function* shaderCandidates(folders: readonly string[], source?: Source): Generator<ShaderCandidate> {
  const onError = (path: string, error: unknown): void => say(`cannot read ${path}: ${reason(error)}`);
  const walk = { visited: new Set<string>(), onError };
  for (const folder of folders) {
    for (const files of walkFolders(folder, walk)) {
      for (const name of files) {
        const code = maybe(() => isSpirv(name) && disk.read(name));
        if (code) yield { name, code };
      }
    }
  }
  if (!source) return;
  for (const path of filesBeside(source)) {
    const code = maybe(() => source.store.read(path));
    if (code) yield { name: source.store.label(path), code };
  }
}
