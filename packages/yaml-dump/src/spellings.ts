import type { Progress } from '@cdl/core';
import type { DumpBufferState, DumpFaultAddress } from './schema';

/** How a dump spells the model's words, for the reader and the writer alike. */
class Spellings<Written extends string> {
  private readonly written: ReadonlyMap<string, Written>;
  private readonly meanings: ReadonlyMap<string, string>;

  constructor(table: Record<string, Written>) {
    this.written = new Map(Object.entries(table));
    this.meanings = new Map(Object.entries(table).map(([meaning, written]) => [written, meaning]));
  }

  write(meaning: string): Written | undefined {
    return this.written.get(meaning);
  }

  read(written: string): string | undefined {
    return this.meanings.get(written);
  }
}

export const stages = new Spellings({
  vertex: 'vs',
  'tessellation-control': 'tc',
  'tessellation-evaluation': 'te',
  geometry: 'gs',
  fragment: 'fs',
  compute: 'cs',
});

export const faultTypes = new Spellings<NonNullable<DumpFaultAddress['type']>>({
  none: 'No Fault',
  read: 'Invalid Read',
  write: 'Invalid Write',
  execute: 'Invalid Execute',
  'instruction-unknown': 'Unknown Instruction Pointer',
  'instruction-invalid': 'Invalid Instruction Pointer',
  'instruction-fault': 'Instruction Pointer Fault',
});

export const bufferStates: Readonly<Record<Progress['state'], DumpBufferState>> = {
  'not-submitted': 'END_CALLED',
  'not-started': 'NOT_STARTED',
  'in-flight': 'INCOMPLETE',
  'maybe-complete': 'MAYBE_COMPLETE',
  complete: 'COMPLETED',
  unknown: 'SUBMITTED',
};

/** A command's checkpoint is this plus its id. */
export const beginValue = 1;
/** The last checkpoint in LunarG's dumps, and the most that its NV checkpoints can hold. */
export const endValue = 0xffff;

export const sizeUnits: readonly string[] = ['B', 'KB', 'MB', 'GB', 'TB'];

/** `VK_OBJECT_TYPE_DEVICE_MEMORY` from `VkDeviceMemory`. */
export function writeObjectType(type: string): string {
  const words = type.replace(/^Vk/, '').replace(/(?<=[a-z\d])(?=[A-Z])/g, '_');
  return `VK_OBJECT_TYPE_${words.toUpperCase() || 'UNKNOWN'}`;
}

export function readObjectType(written: string): string {
  const words = /^VK_OBJECT_TYPE_(?!UNKNOWN)(.+)/.exec(written)?.[1]?.split('_');
  if (!words) return /^Vk\w+$/.test(written) ? written : '';
  const isVendor = (word: string): boolean => /^(KHR|EXT|NVX?|AMDX?|ARM|INTEL|QCOM)$/.test(word);
  return `Vk${words.map((word) => (isVendor(word) ? word : word.slice(0, 1) + word.slice(1).toLowerCase())).join('')}`;
}

/** The comment that marks a dump as cdl's, whose labels are whole paths and whose checkpoints never wrap. */
export const signature = '# Written by cdl';
