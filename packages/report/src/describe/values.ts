import {
  formatHandle,
  isAddress,
  isFlags,
  isList,
  isObject,
  isStruct,
  type Struct,
  type Value,
} from '@cdl/core';
import { visible } from './visible';
import { grouped, hex, nameOf } from './words';

const wholeSize = 2n ** 64n - 1n;
const itemLimit = 256;
const longParameters = 200;
const enumerant = /^VK_[A-Za-z\d_]+$/;

/** The shortest decimal that gives the same 32-bit float, so that 0.1f reads 0.1. */
function formatNumber(value: number): string {
  if (!Number.isInteger(value) && Math.fround(value) === value) {
    for (let digits = 1; digits <= 9; digits++) {
      const candidate = Number(value.toPrecision(digits));
      if (Math.fround(candidate) === value) return String(candidate);
    }
  }
  return String(value);
}

const byteNames = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/** In memory order, four bytes to a group. */
export function formatBytes(bytes: Uint8Array): string {
  const shown = Math.min(bytes.length, itemLimit);
  let text = '';
  for (let index = 0; index < shown; index++)
    text += (index > 0 && index % 4 === 0 ? ' ' : '') + byteNames[bytes[index] ?? 0];
  return shown < bytes.length ? `${text} … ${grouped(bytes.length)} bytes in all` : text || 'no bytes';
}

/** As the little-endian 32-bit words that a shader reads. */
export function formatWords(bytes: Uint8Array): string {
  if (bytes.length % 4 !== 0 || bytes.length > itemLimit) return formatBytes(bytes);
  let text = '';
  for (let at = 0; at < bytes.length; at += 4) {
    text += ' 0x';
    for (let index = at + 3; index >= at; index--) text += byteNames[bytes[index] ?? 0];
  }
  return text.slice(1);
}

/** `sType` says something only of a link in a chain, and a null `pNext` says nothing. */
function membersOf(struct: Struct, isLink: boolean): [string, Value][] {
  return Object.entries(struct).filter(
    (entry): entry is [string, Value] =>
      entry[1] !== undefined &&
      (isLink || entry[0] !== 'sType') &&
      (entry[0] !== 'pNext' || entry[1] !== null),
  );
}

/** A value on one line, with enumerants and flags by name. */
export function formatValue(value: Value | undefined, isLink = false): string {
  if (typeof value === 'number') return formatNumber(value);
  if (typeof value === 'string') return enumerant.test(value) ? value : `"${value}"`;
  if (typeof value === 'bigint') return value === wholeSize ? hex(value) : String(value);
  if (typeof value !== 'object' || value === null) return String(value ?? null);
  if (value instanceof Uint8Array) return formatBytes(value);
  if (isObject(value)) return value.handle === 0n ? 'null' : nameOf(value);
  if (isAddress(value)) return formatHandle(value.value);
  if (isFlags(value)) return value.names.join(' | ') || (value.bits === 0n ? '0' : hex(value.bits));
  if (!isList(value)) return `{${formatMembers(value, isLink)}}`;
  const items = value.slice(0, itemLimit).map((item) => formatValue(item, isLink));
  if (value.length > itemLimit) items.push(`… ${grouped(value.length)} in all`);
  return `[${items.join(', ')}]`;
}

export function formatMembers(struct: Struct, isLink = false): string {
  return membersOf(struct, isLink)
    .map(([name, value]) => `${name}: ${formatValue(value, name === 'pNext')}`)
    .join(', ');
}

function isNested(value: Value): boolean {
  return isStruct(value) || (isList(value) && value.some(isStruct));
}

/** Parameters for a line that may be cut: where they are long, the plain ones come before the structures. */
export function formatParameters(parameters: Struct): string {
  const text = formatMembers(parameters);
  if (text.length <= longParameters) return text;
  const members = membersOf(parameters, false).sort(
    ([, a], [, b]) => Number(isNested(a)) - Number(isNested(b)),
  );
  return formatMembers(Object.fromEntries(members));
}

/** A structure as indented lines, each already made `visible`. Objects also show their handles. */
export function formatOutline(struct: Struct): string {
  const lines: string[] = [];
  const add = (name: string, value: Value, indent: string, isLink: boolean): void => {
    const flat =
      !isNested(value) ||
      (isStruct(value) && Object.values(value).every((member) => typeof member === 'number'));
    if (flat) {
      const handle = isObject(value) && value.name ? ` ${formatHandle(value.handle)}` : '';
      lines.push(visible(`${indent}${name}: ${formatValue(value)}${handle}`));
    } else if (isList(value)) {
      for (const [index, item] of value.slice(0, itemLimit).entries())
        add(`${name}[${index}]`, item, indent, isLink);
      if (value.length > itemLimit) lines.push(`${indent}… ${grouped(value.length)} in all`);
    } else if (isStruct(value)) {
      lines.push(visible(`${indent}${name}:`));
      for (const [member, item] of membersOf(value, isLink))
        add(member, item, `${indent}  `, member === 'pNext');
    }
  };
  for (const [name, value] of membersOf(struct, false)) add(name, value, '', false);
  return lines.join('\n');
}
