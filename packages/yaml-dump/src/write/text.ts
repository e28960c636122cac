import { formatHandle, type VulkanObject } from '@cdl/core';

/** What every YAML parser, of version 1.1 or 1.2, reads as this same text without quotes. */
const plainPattern = /^[A-Za-z_/](?:[\w ./()+-]*[\w./()+-])?$/;
const keywords = /^(?:y|n|yes|no|on|off|true|false|null|nullptr|nan|inf|[eE][-+]?\d+|_[\d_.]*)$/i;
const plainHandle = /^0x[\dA-F]{16} ?\[[\w ./()+-]*\](?: \w+ \d+)?$/;

/** Quotes, control characters, line separators, direction overrides, and what YAML does not allow at all. */
const needsEscape = /["\\\p{Cc}\p{Cs}\u00a0\u2028\u2029\u202a-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/gu;
const shortEscapes: Readonly<Record<string, string>> = { '"': '\\"', '\\': '\\\\', '\n': '\\n', '\t': '\\t' };

function escapeCharacter(character: string): string {
  const code = /\p{Cs}/u.test(character) ? 0xfffd : character.charCodeAt(0);
  return shortEscapes[character] ?? `\\u${code.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Any text as a scalar on one line. */
export function scalar(text: string): string {
  if ((plainPattern.test(text) && !keywords.test(text)) || plainHandle.test(text)) return text;
  return `"${text.replace(needsEscape, escapeCharacter)}"`;
}

/** Not yet quoted. */
export function handleText(object: VulkanObject | null | undefined, gap = ''): string {
  return `${formatHandle(object?.handle ?? 0n)}${gap}[${object?.name ?? ''}]`;
}

const handles = new WeakMap<VulkanObject, string>();

export function handle(object: VulkanObject | null | undefined): string {
  if (!object) return handleText(object);
  let text = handles.get(object);
  if (text === undefined) {
    text = scalar(handleText(object));
    handles.set(object, text);
  }
  return text;
}

/** Two digits for each byte. */
export const hexBytes: readonly string[] = Array.from({ length: 256 }, (_, byte) =>
  byte.toString(16).toUpperCase().padStart(2, '0'),
);

export function hex32(value: number): string {
  const byte = (shift: number): string | undefined => hexBytes[(value >>> shift) & 0xff];
  return `0x${byte(24)}${byte(16)}${byte(8)}${byte(0)}`;
}

/** A part of a dump whose scalars are already spelled. An undefined value leaves its key out. */
export type Block = string | number | bigint | boolean | readonly Block[] | BlockMapping;
export interface BlockMapping {
  readonly [key: string]: Block | undefined;
}

/** A block that has only keys of that part of the schema. */
export type Fields<T> = { readonly [Key in keyof T]?: Block | undefined };

/** Lines in LunarG's layout, each at that indentation. */
export function mappingLines(mapping: BlockMapping, indent: string): string {
  let text = '';
  for (const key in mapping) {
    const value = mapping[key];
    if (value !== undefined) text += `${indent}${key}:${afterKey(value, `${indent}  `)}`;
  }
  return text;
}

function afterKey(value: Block, indent: string): string {
  if (typeof value !== 'object') return ` ${value}\n`;
  return `\n${collectionLines(value, indent)}`;
}

function collectionLines(value: readonly Block[] | BlockMapping, indent: string): string {
  if (!isBlockList(value)) return mappingLines(value, indent) || `${indent}{}\n`;
  let text = '';
  const dash = `${indent}- `;
  for (const item of value)
    text +=
      dash +
      (typeof item === 'object' ? collectionLines(item, `${indent}  `).slice(dash.length) : `${item}\n`);
  return text || `${indent}[]\n`;
}

function isBlockList(value: Block): value is readonly Block[] {
  return Array.isArray(value);
}

/** Undefined for an empty list, which leaves its key out. */
export function unlessEmpty<T>(list: readonly T[]): readonly T[] | undefined {
  return list.length > 0 ? list : undefined;
}
