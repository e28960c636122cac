import { Refusal } from '../errors';
import { dumpLimits, mebibytes } from '../limits';

/**
 * Parsed YAML. Every scalar stays text, since only its key tells what it is: `0x10` may be a number or a
 * label. Null is a value that was left empty.
 */
export type Node = string | null | Node[] | Mapping;

export interface Mapping {
  [key: string]: Node;
}

export function isMapping(node: Node | undefined): node is Mapping {
  return typeof node === 'object' && node !== null && !Array.isArray(node);
}

/** Sets a key that came from the input, which may be `__proto__`. */
export function setOwn<T>(target: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** The key as it was written, if this is a repeat of it in one mapping. */
export function repeatedKey(key: string): string | undefined {
  return /^(.*) \(repeat \d+\)$/s.exec(key)?.[1];
}

/** Builds one tree, within the limits. */
export class TreeBuilder {
  private values = 0;
  private repeats = 0;
  private unusualCharacters = 0;

  /** A repeated key is kept under a new name: a dump has one `Device` key for each device. */
  put(mapping: Mapping, key: string, value: Node): void {
    this.count();
    setOwn(mapping, Object.hasOwn(mapping, key) ? `${key} (repeat ${++this.repeats})` : key, value);
  }

  /** LunarG's layer writes some parameter lists as a key that has no value. They belong to the mapping. */
  putComplexKey(mapping: Mapping, key: Mapping): void {
    for (const [name, value] of Object.entries(key)) this.put(mapping, name, value);
  }

  push(list: Node[], value: Node): void {
    this.count();
    list.push(value);
  }

  checkDepth(depth: number, offset: number): void {
    if (depth <= dumpLimits.nesting) return;
    throw new Refusal('limit', `The YAML is nested more than ${dumpLimits.nesting} levels deep`, offset);
  }

  /** The `yaml` library takes about a hundred times the memory of its input. */
  spendOnLibrary(characters: number, offset: number): void {
    this.unusualCharacters += characters;
    if (this.unusualCharacters <= dumpLimits.unusualCharacters) return;
    const limit = mebibytes(dumpLimits.unusualCharacters);
    throw new Refusal(
      'limit',
      `YAML with anchors, tags or block scalars is read only up to ${limit}; use the dump as it was written`,
      offset,
    );
  }

  private count(): void {
    if (++this.values <= dumpLimits.values) return;
    throw new Refusal('limit', `The YAML holds more than ${dumpLimits.values} values`);
  }
}
