import { Refusal } from '../errors';
import { dumpLimits } from '../limits';
import { parseSubset, Unusual } from './block';
import { parseWithLibrary } from './library';
import { isMapping, type Mapping, type Node, type TreeBuilder } from './tree';

export interface Parsed {
  readonly root: Node;
  /** Where the first document stops. */
  readonly end: number;
}

/** The first document of any YAML; a syntax error is returned, and a broken limit thrown. */
export function parseYaml(text: string): Parsed | Refusal {
  const quick = attempt(() => parseSubset(text));
  if (!(quick instanceof Refusal)) return quick;
  const isUnusual = quick instanceof Unusual;
  // Most failures are a dump cut off in its last line, which the library would only confirm, slowly.
  if (!isUnusual && isOnLastLine(text, quick.offset ?? 0)) return quick;
  if (!isUnusual && text.length > dumpLimits.unusualCharacters / 4) return quick;
  const full = attempt(() => ({ root: parseWithLibrary(text), end: text.length }));
  return full instanceof Refusal && !isUnusual ? quick : full;
}

/** A tool that has only text keys saves LunarG's complex key as the text of a flow mapping. */
export function restoreComplexKey(mapping: Mapping, builder: TreeBuilder): Mapping {
  const key = Object.keys(mapping).find((each) => each.startsWith('{'));
  if (key === undefined) return mapping;
  const quick = attempt(() => parseSubset(key));
  const place = { builder, offset: 0, depth: 1 };
  const parsed =
    quick instanceof Refusal ? attempt(() => ({ root: parseWithLibrary(key, place), end: 0 })) : quick;
  return parsed instanceof Refusal || !isMapping(parsed.root) ? mapping : parsed.root;
}

export function isOnLastLine(text: string, offset: number): boolean {
  const newline = text.indexOf('\n', offset);
  return newline < 0 || text.slice(newline).trim() === '';
}

function attempt(parse: () => Parsed): Parsed | Refusal {
  try {
    return parse();
  } catch (error) {
    if (error instanceof Refusal && error.kind === 'syntax') return error;
    throw error;
  }
}
