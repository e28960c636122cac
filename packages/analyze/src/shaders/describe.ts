import type { Shader } from '@cdl/core';
import type { Binary } from '../spirv/binary';
import { reachOf, readModule } from '../spirv/module';
import type { Place } from '../spirv/sources';
import type { ShaderInfo, SourceFile, SourceLine } from '../types/shaders';

export type ShaderFacts = Pick<ShaderInfo, 'file' | 'source' | 'files' | 'loopCount' | 'loops' | 'bindings'>;

/** Lines by the number that the compiler gave them. A number that `#line` makes ambiguous has no text. */
function numberLines({ name, text = '' }: SourceFile): Map<number, string | undefined> {
  const lines = new Map<number, string | undefined>();
  let number = 1;
  let inThisFile = true;
  for (const line of text.split(/\r?\n/)) {
    const directive = /^\s*#\s*line\s+(\d+)(?:\s+"(.*)")?/.exec(line);
    if (directive) {
      number = Number(directive[1]);
      if (directive[2] !== undefined) inThisFile = directive[2] === name;
    } else {
      if (inThisFile) lines.set(number, lines.has(number) ? undefined : line);
      number++;
      // Older glslang overwrites the bytes after a non-ASCII character, line breaks too, so the count is lost.
      if (line.includes('\uFFFD\uFFFD')) break;
    }
  }
  return lines;
}

function loopLines(places: readonly (Place | undefined)[], files: readonly SourceFile[]): SourceLine[] {
  const byFile = new Map<string, Set<number>>();
  for (const place of places) {
    if (place) byFile.set(place.file, (byFile.get(place.file) ?? new Set<number>()).add(place.line));
  }
  return files.flatMap((file) => {
    const numbers = byFile.get(file.name);
    if (!numbers) return [];
    const lines = numberLines(file);
    return [...numbers]
      .sort((a, b) => a - b)
      .map((line) => {
        const text = lines.get(line);
        return { file: file.name, line, ...(text && { text }) };
      });
  });
}

/** What a module says of one of its entry points. Without that entry point, only its files are known. */
export function describeShader(binary: Binary, shader: Shader): ShaderFacts {
  const module = readModule(binary);
  const files = module.sources.files();
  const named = module.entryPoints.filter(({ name }) => name === shader.entry);
  const entry = named.find(({ stage }) => stage === shader.stage) ?? named[0];
  const reach = entry && reachOf(module, entry);
  const main = files.find(({ name }) => name === reach?.place?.file) ?? files[0];
  return {
    files,
    loops: loopLines(reach?.loops ?? [], files),
    ...(main?.name && { file: main.name }),
    ...(main?.text && { source: main.text }),
    ...(reach && { loopCount: reach.loops.length, bindings: reach.bindings }),
  };
}
