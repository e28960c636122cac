import {
  type Flags,
  formatHandle,
  isAddress,
  isFlags,
  isList,
  isObject,
  type Struct,
  type Value,
  type VulkanObject,
} from '@cdl/core';
import type { HandleJson, StructJson, ValueJson } from './format';

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export function bytesJson(bytes: Uint8Array): string {
  let text = '';
  for (const byte of bytes) text += HEX[byte];
  return text;
}

/** Drops the members that are undefined, so that a value equals what `JSON.parse` gives back. */
export function defined<T extends object>(record: T): T {
  for (const key in record) if (record[key] === undefined) return withoutUndefined(record);
  return record;
}

function withoutUndefined<T extends object>(record: T): T {
  return Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined)) as T;
}

export function handleJson({ handle, name, destroyed }: VulkanObject): HandleJson {
  const json: HandleJson = { handle: formatHandle(handle) };
  if (name) json.name = name;
  if (destroyed) json.destroyed = true;
  return json;
}

/** Where some bits have no name, the whole mask follows the names in hex. */
function flagsJson({ bits, names }: Flags): string[] {
  const unnamed = bits.toString(2).replaceAll('0', '').length > names.length;
  return unnamed ? [...names, `0x${bits.toString(16).toUpperCase()}`] : [...names];
}

export function valueJson(value: Value): ValueJson {
  if (typeof value === 'bigint') return value.toString();
  // JSON has no NaN or infinity.
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return bytesJson(value);
  if (isList(value)) return value.map(valueJson);
  if (isObject(value)) return { ...handleJson(value) };
  if (isFlags(value)) return flagsJson(value);
  return isAddress(value) ? formatHandle(value.value) : structJson(value);
}

export function structJson(struct: Struct): StructJson {
  const members: [string, ValueJson][] = [];
  for (const [key, value] of Object.entries(struct))
    if (value !== undefined) members.push([key, valueJson(value)]);
  // Unlike assignment, this keeps a member named `__proto__` as data.
  return Object.fromEntries(members);
}
