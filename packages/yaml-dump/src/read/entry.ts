import type { Value, VulkanObject } from '@cdl/core';
import { excerpt } from '../errors';
import { isMapping, type Mapping, type Node, repeatedKey, setOwn, TreeBuilder } from '../syntax/tree';
import { maxUint64, parseBoolean, parseInteger } from './numbers';
import { type Mutable, ObjectTable } from './objects';
import { ValueReader } from './values';

const maxWarnings = 20;

/** What is shared while one dump is read. */
export class Reading {
  readonly builder = new TreeBuilder();
  readonly objects = new ObjectTable();
  readonly values = new ValueReader(this.objects);
  readonly unrecognized: Record<string, Value> = {};

  constructor(
    readonly warnings: string[],
    readonly isCutOff: boolean,
    /** cdl wrote the dump. */
    readonly isOurs: boolean,
  ) {}

  warn(message: string): void {
    if (this.warnings.length > maxWarnings || this.warnings.includes(message)) return;
    this.warnings.push(this.warnings.length === maxWarnings ? 'Further warnings are left out.' : message);
  }
}

export type Keys<T> = readonly (keyof T & string)[];
/** The mapping type of a key that holds one, or a list of them. */
type Child<T, Key extends keyof T> = Exclude<
  NonNullable<T[Key]> extends readonly (infer Item)[] ? Item : NonNullable<T[Key]>,
  string
>;

/**
 * One mapping of a dump, typed by the schema. Nothing in it is dropped: a key outside `known`, or a value of
 * the wrong form, goes into `Reading.unrecognized` under its path.
 */
export class Entry<T> {
  constructor(
    readonly reading: Reading,
    readonly mapping: Mapping,
    known: Keys<T>,
    private readonly parent?: { pathTo(key: string): string },
    private readonly key = '',
    private readonly index = -1,
  ) {
    for (const name in mapping) if (!(known as readonly string[]).includes(name)) this.keepUnknown(name);
  }

  pathTo(key: string): string {
    if (!this.parent) return key;
    return `${this.parent.pathTo(this.key)}${this.index < 0 ? '' : `[${this.index}]`}.${key}`;
  }

  /** Undefined for a key that is absent or empty. */
  node(key: keyof T & string): Exclude<Node, null> | undefined {
    return this.mapping[key] ?? undefined;
  }

  keep(key: string, value: Value): void {
    setOwn(this.reading.unrecognized, this.pathTo(key), value);
  }

  /** Keeps the whole entry, which is of no use without these keys. */
  discard(needs: string): undefined {
    if (this.reading.isCutOff) return undefined;
    const path = this.pathTo('').slice(0, -1);
    setOwn(this.reading.unrecognized, path, this.reading.values.struct(this.mapping));
    this.reading.warn(`${path} lacks ${needs}, and was skipped.`);
    return undefined;
  }

  text(key: keyof T & string): string | undefined {
    const node = this.node(key);
    return node === undefined || typeof node === 'string' ? node : this.reject(key, 'text');
  }

  /** Undefined where `parse` does not take the text, which the warning says should be `expected`. */
  parsed<V>(key: keyof T & string, expected: string, parse: (text: string) => V | undefined): V | undefined {
    const node = this.node(key);
    if (node === undefined) return undefined;
    const value = typeof node === 'string' ? parse(node) : undefined;
    return value === undefined ? this.reject(key, expected) : value;
  }

  number(key: keyof T & string): number | undefined {
    return this.parsed(key, 'a count', parseCount);
  }

  bigint(key: keyof T & string): bigint | undefined {
    return this.parsed(key, 'a 64-bit integer', parseUint64);
  }

  boolean(key: keyof T & string): boolean | undefined {
    return this.parsed(key, 'true or false', parseBoolean);
  }

  /** Undefined for `VK_NULL_HANDLE` too. */
  object(key: keyof T & string, type: string): Mutable<VulkanObject> | undefined {
    return this.parsed(key, 'a handle', (text) => this.reading.objects.get(text, type)) ?? undefined;
  }

  /** A word from a later version is kept, without a warning. */
  word<Key extends keyof T & string>(key: Key, words: readonly (T[Key] & string)[]): T[Key] | undefined {
    const text = this.text(key);
    const word = words.find((each) => each === text);
    if (word === undefined && text !== undefined) this.keep(key, text);
    return word;
  }

  list(key: keyof T & string): readonly Node[] {
    const node = this.node(key);
    if (Array.isArray(node)) return node;
    if (node !== undefined && node !== 'null') this.reject(key, 'a list');
    return [];
  }

  texts(key: keyof T & string): string[] {
    const items = this.list(key);
    if (items.every((item) => typeof item === 'string')) return items as string[];
    if (!this.reading.isCutOff) this.reject(key, 'a list of text');
    return items.filter((item) => typeof item === 'string');
  }

  child<Key extends keyof T & string>(
    key: Key,
    known: Keys<Child<T, Key>>,
  ): Entry<Child<T, Key>> | undefined {
    const node = this.node(key);
    if (isMapping(node)) return new Entry(this.reading, node, known, this, key);
    return node === undefined || node === 'null' ? undefined : this.reject(key, 'a mapping');
  }

  /** Reads each mapping of a list, and leaves out those for which `read` gives undefined. */
  each<Key extends keyof T & string, V>(
    key: Key,
    known: Keys<Child<T, Key>>,
    read: (entry: Entry<Child<T, Key>>) => V | undefined,
    takeText: (text: string) => boolean = () => false,
  ): V[] {
    const results: V[] = [];
    this.list(key).forEach((item, index) => {
      if (isMapping(item)) {
        const result = read(new Entry(this.reading, item, known, this, key, index));
        if (result !== undefined) results.push(result);
      } else if (item !== null && !(typeof item === 'string' && takeText(item))) {
        this.reject(`${key}[${index}]`, 'a mapping', item);
      }
    });
    return results;
  }

  private keepUnknown(name: string): void {
    this.keep(name, this.reading.values.value(this.mapping[name] ?? null, name));
    const original = repeatedKey(name);
    if (original) this.reading.warn(`${excerpt(this.pathTo(original))} is given twice; the first was used.`);
  }

  private reject(key: string, expected: string, node: Node = this.mapping[key] ?? null): undefined {
    this.keep(key, typeof node === 'string' ? node : this.reading.values.value(node, key));
    const found = typeof node === 'string' ? excerpt(node) : Array.isArray(node) ? 'a list' : 'a mapping';
    this.reading.warn(`${this.pathTo(key)} was skipped: expected ${expected}, found ${found}.`);
    return undefined;
  }
}

export function parseCount(text: string): number | undefined {
  const value = parseInteger(text);
  return typeof value === 'number' && value >= 0 ? value : undefined;
}

function parseUint64(text: string): bigint | undefined {
  const value = parseInteger(text);
  return value !== undefined && value >= 0 && value <= maxUint64 ? BigInt(value) : undefined;
}

/** Without the keys whose value is undefined. */
export function defined<T extends object>(object: T): T {
  const kept: Partial<T> = {};
  for (const key in object) if (object[key] !== undefined) kept[key] = object[key];
  return kept as T;
}
