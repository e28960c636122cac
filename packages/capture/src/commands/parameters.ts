// Decodes the parameters of one command by the type table.
import type { Struct, Value, VulkanObject } from '@cdl/core';
import { decodeText } from '../format/contents';
import type { CommandType, Member, TypeTable } from './type-table';

const NULL = 0xffffffff;
// Limits that no real command nears; they stop a damaged type table from making the work endless.
const MAX_DEPTH = 32;
const MAX_CHAIN = 64;
const VALUES_PER_BYTE = 16;

/** The shortest decimal that is this float, so that 0.1f reads as 0.1. */
function shortest(float: number): number {
  if (Number.isInteger(float) || !Number.isFinite(float)) return float;
  for (let digits = 6; digits <= 9; digits++) {
    const candidate = Number(float.toPrecision(digits));
    if (Math.fround(candidate) === float) return candidate;
  }
  return float;
}

type Scalar = readonly [size: number, read: (view: DataView, at: number) => Value];
const SCALARS = new Map<string, Scalar>([
  ['u8', [1, (view, at) => view.getUint8(at)]],
  ['char', [1, (view, at) => view.getUint8(at)]],
  ['i8', [1, (view, at) => view.getInt8(at)]],
  ['u16', [2, (view, at) => view.getUint16(at, true)]],
  ['i16', [2, (view, at) => view.getInt16(at, true)]],
  ['u32', [4, (view, at) => view.getUint32(at, true)]],
  ['i32', [4, (view, at) => view.getInt32(at, true)]],
  ['u64', [8, (view, at) => view.getBigUint64(at, true)]],
  ['i64', [8, (view, at) => view.getBigInt64(at, true)]],
  ['f32', [4, (view, at) => shortest(view.getFloat32(at, true))]],
  ['f64', [8, (view, at) => view.getFloat64(at, true)]],
  ['bool', [4, (view, at) => view.getUint32(at, true) !== 0]],
  ['address', [8, (view, at) => ({ $type: 'address', value: view.getBigUint64(at, true) })]],
]);

export type FindObject = (objectType: number, handle: bigint) => VulkanObject;
type Members = Record<string, Value>;

class Decoder {
  private budget: number;
  private depth = 0;

  constructor(
    private readonly table: TypeTable,
    private readonly findObject: FindObject,
    private readonly view: DataView,
    /** Where the data of the next pointer begins. */
    public cursor: number,
    private readonly end: number,
  ) {
    this.budget = (end - cursor + 16) * VALUES_PER_BYTE;
  }

  take(size: number): number {
    const at = this.cursor;
    this.cursor += Math.ceil(size / 4) * 4;
    if (this.cursor > this.end) throw new RangeError('The record is too short.');
    return at;
  }

  private word(): number {
    return this.view.getUint32(this.take(4), true);
  }

  private bytes(at: number, size: number): Uint8Array {
    if (at + size > this.end) throw new RangeError('The record is too short.');
    return new Uint8Array(this.view.buffer, this.view.byteOffset + at, size);
  }

  private sizeOf(type: string): number {
    const size = SCALARS.get(type)?.[0] ?? this.table.type(type)?.size;
    if (size === undefined) throw new RangeError(`The type ${type} is unknown.`);
    return size;
  }

  private value(typeName: string, at: number, selected?: number): Value {
    if (--this.budget < 0) throw new RangeError('The record has too many values.');
    const scalar = SCALARS.get(typeName);
    if (scalar) return scalar[1](this.view, at);
    const type = this.table.type(typeName);
    if (!type) throw new RangeError(`The type ${typeName} is unknown.`);
    if ('members' in type) {
      const active = ({ selection }: Member): boolean =>
        selected === undefined || !!selection?.includes(selected);
      return this.members(type.kind === 'union' ? type.members.filter(active) : type.members, at, {});
    }
    const bits = type.size === 8 ? this.view.getBigUint64(at, true) : BigInt(this.view.getUint32(at, true));
    if (type.kind !== 'handle') return this.table.named(typeName, bits);
    return bits === 0n ? null : this.findObject(type.objectType, bits);
  }

  private fixedArray(type: string, at: number, [count = 1, ...inner]: readonly number[]): Value {
    const stride = inner.reduce((size, each) => size * each, this.sizeOf(type));
    const bytes = this.bytes(at, count * stride);
    if (type === 'char' && inner.length === 0) return decodeText(bytes).split('\0')[0] ?? '';
    return Array.from({ length: count }, (_, index) =>
      inner.length > 0
        ? this.fixedArray(type, at + index * stride, inner)
        : this.value(type, at + index * stride),
    );
  }

  private array(type: string): Value[] | null {
    const count = this.word();
    if (count === NULL) return null;
    const size = this.sizeOf(type);
    const first = this.take(count * size);
    const values: Value[] = [];
    for (let index = 0; index < count; index++) values.push(this.value(type, first + index * size));
    return values;
  }

  private chain(): Value {
    const links: Members[] = [];
    for (let sType = this.word(); sType !== NULL; sType = this.word()) {
      if (links.length === MAX_CHAIN) throw new RangeError('The chain is too long.');
      const type = this.table.type(this.table.structureOf(sType) ?? 'VkStructureType');
      const known = type && 'members' in type;
      links.push(known ? this.members(type.members, this.take(type.size), {}, true) : { sType });
    }
    return links.reduceRight<Value>((next, link) => Object.assign(link, { pNext: next }), null);
  }

  private pointer({ pointer, type }: Member): Value {
    if (pointer === 'chain') return this.chain();
    if (pointer === 'array') return this.array(type);
    if (pointer === 'one') return this.array(type)?.[0] ?? null;
    const count = this.word();
    if (count === NULL) return null;
    if (pointer === 'string') return decodeText(this.bytes(this.take(count), count));
    if (pointer === 'bytes') return this.bytes(this.take(count), count);
    const values: Value[] = [];
    for (let index = 0; index < count; index++) {
      const inner = this.array(type);
      values.push(pointer === 'arrays' ? inner : (inner?.[0] ?? null));
    }
    return values;
  }

  /** A link of a chain has no chain of its own: the next link follows it. */
  members(members: readonly Member[], at: number, result: Members, isLink = false): Members {
    if (++this.depth > MAX_DEPTH) throw new RangeError('The record nests too deeply.');
    for (const member of members) {
      const { name, type, offset, pointer, dimensions, selector } = member;
      if (pointer) {
        result[name] = isLink && pointer === 'chain' ? null : this.pointer(member);
      } else if (dimensions) {
        result[name] = this.fixedArray(type, at + offset, dimensions);
      } else {
        const selecting = selector === undefined ? undefined : members.find((each) => each.name === selector);
        result[name] = this.value(
          type,
          at + offset,
          selecting && this.view.getUint32(at + selecting.offset, true),
        );
      }
    }
    this.depth--;
    return result;
  }
}

export interface Decoded {
  /** If not `whole`, those that came before the trouble. */
  readonly parameters: Struct;
  readonly whole: boolean;
}

export function decodeParameters(
  table: TypeTable,
  findObject: FindObject,
  command: CommandType,
  view: DataView,
  start: number,
  end: number,
): Decoded {
  const decoder = new Decoder(table, findObject, view, start, end);
  const parameters: Members = {};
  try {
    decoder.members(command.members, decoder.take(command.size), parameters);
    return { parameters, whole: decoder.cursor === end };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { parameters, whole: false };
  }
}
