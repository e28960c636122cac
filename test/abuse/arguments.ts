// Makes up arguments for any command of the registry. It shares the layer's parser and layouts, but decides for
// itself what each pointer leads to, so that it does not repeat a mistake in the layer's rules.
import { layoutOf, scalarOf } from '../../packages/layer-native/generator/layout';
import {
  type Aggregate,
  type Command,
  type Declaration,
  type Registry,
  resolveType,
} from '../../packages/layer-native/generator/registry';
import type { Random } from './random';
import { descriptorArrays, pinned, type RealHandles } from './rules';
import { Block, type Call, rawCall } from './script';

type Values = Record<string, unknown>;
interface Place {
  readonly block: Block;
  readonly offset: number;
}

const garbage = 0xbad0n;
const texts = ['', 'a', 'four', 'quote " colon: [x]\nline\u001b[31m', 'тень 影 🌑', 'long '.repeat(60)];

export class ArgumentMaker {
  /** With it, no pointer is null, no array is empty and each chain holds every structure that may be in it. */
  full = true;
  /** Every structure and union that has been made. */
  readonly reached = new Set<string>();
  private readonly extenders = new Map<string, string[]>();
  private readonly turns = new Map<Declaration, number>();
  private readonly open: string[] = [];

  constructor(
    private readonly registry: Registry,
    private readonly random: Random,
    private readonly handles: RealHandles,
  ) {
    for (const [name, type] of registry.types) {
      for (const base of 'extends' in type ? type.extends : []) {
        const key = resolveType(registry, base).name;
        this.extenders.set(key, [...(this.extenders.get(key) ?? []), name]);
      }
    }
  }

  call(command: Command): Call {
    const registers = new Block(rawCall.size, 0);
    const mask = new Block(rawCall.size, 0);
    const next = { integer: 0, float: rawCall.floats };
    // C passes an array parameter as a pointer.
    const parameters = command.parameters.slice(1).map((each): Declaration => {
      const [length] = each.dimensions;
      return length ? { ...each, indirection: 1, dimensions: [], attributes: { len: String(length) } } : each;
    });
    const offsets = parameters.map(({ type, indirection }) => {
      const kind = type === 'float' && !indirection ? 'float' : 'integer';
      const offset = next[kind];
      next[kind] += kind === 'float' ? 4 : 8;
      mask.integer(offset, indirection ? 8 : this.sizeOf(type), -1n);
      return offset;
    });
    if (next.integer > rawCall.floats || next.float > rawCall.size)
      throw new Error(`${command.name} is too long`);
    const expected = this.members(parameters, offsets, { block: registers, offset: 0 });
    return { name: command.name, registers, mask, expected };
  }

  private sizeOf(type: string): number {
    return layoutOf(this.registry, type).size;
  }

  private aggregateOf(typeName: string): (Aggregate & { name: string }) | undefined {
    if (typeName === 'void' || scalarOf(this.registry, typeName)) return undefined;
    const { name, type } = resolveType(this.registry, typeName);
    return 'members' in type ? { ...type, name } : undefined;
  }

  private sometimes(): boolean {
    return !this.full && this.random.oneIn(4);
  }

  /** Writes a value of any type but a pointer, and returns what a capture must show for it. */
  private value(typeName: string, place: Place, forced?: bigint | string): unknown {
    const aggregate = this.aggregateOf(typeName);
    if (aggregate) return this.aggregate(aggregate, place, forced);
    const { kind, size } = scalarOf(this.registry, typeName) ?? { kind: '', size: 0 };
    const write = (bits: bigint): bigint => {
      place.block.integer(place.offset, size, bits);
      return kind.startsWith('i') ? BigInt.asIntN(8 * size, bits) : BigInt.asUintN(8 * size, bits);
    };
    const given = typeof forced === 'bigint' ? forced : undefined;
    if (kind === 'f32') {
      const float = (this.random.below(4001) - 2000) / 4;
      place.block.bytes.writeFloatLE(float, place.offset);
      return float;
    }
    if (kind === 'bool') return write(given ?? BigInt(this.random.below(2))) === 1n;
    if (kind === 'address') return { $type: 'address', value: write(this.random.bits()) };
    if (/^[ui]\d+$/.test(kind)) {
      const integer = write(given ?? this.random.bits());
      return size === 8 ? integer : Number(integer);
    }

    const { category } = resolveType(this.registry, kind).type;
    if (category === 'bitmask') return { $type: 'flags', bits: write(given ?? this.random.bits()) };
    if (category === 'handle') {
      const real = given ?? this.handles[kind as keyof RealHandles];
      const handle = write(real ?? (this.sometimes() ? 0n : this.random.bits()));
      return handle ? { $type: 'object', type: kind, handle } : null;
    }
    const enumerants = [...(this.registry.enums.get(kind) ?? [])];
    const chosen = forced
      ? enumerants.find(([each]) => each === forced)
      : enumerants.length && this.random.pick(enumerants);
    // A value that the registry has no name for stays a number.
    if (!chosen) return Number(write(1_999_998_000n));
    const [name, bits] = chosen;
    write(bits);
    return name;
  }

  /** `selection` is the enumerant that picks the arm of a union. */
  private aggregate(type: Aggregate & { name: string }, place: Place, selection?: bigint | string): Values {
    this.reached.add(type.name);
    const selected = (arm: Declaration) =>
      !selection || arm.attributes.selection?.split(',').includes(`${selection}`);
    const members =
      type.category === 'union' ? [this.random.pick(type.members.filter(selected))] : type.members;
    this.open.push(type.name);
    const values = this.members(members, layoutOf(this.registry, type.name).offsets, place);
    if (members[1]?.name === 'pNext') values.pNext = this.chain(this.linksFor(type.name), place);
    this.open.pop();
    return values;
  }

  private linksFor(base: string): string[] {
    const links = new Set([base]);
    for (const link of links) {
      for (const each of this.extenders.get(link) ?? []) {
        if (!this.open.includes(each) && (this.full || this.random.oneIn(2))) links.add(each);
      }
    }
    return [...links].slice(1);
  }

  /** Hangs these structures from the one at `place`. */
  private chain(links: readonly string[], place: Place): Values | null {
    const [first, ...rest] = links;
    const type = this.aggregateOf(first ?? 'void');
    place.block.integer(place.offset + 8, 8, 0n);
    if (!type) return null;
    // Sometimes a structure from a newer registry comes between, of which only the type can be known.
    const unknown = this.sometimes();
    const block = new Block(unknown ? 16 : this.sizeOf(type.name));
    const link = { block, offset: 0 };
    place.block.link(place.offset + 8, block);
    if (unknown) {
      block.integer(0, 4, 1_999_999_000n);
      return { sType: 1_999_999_000, pNext: this.chain(links, link) };
    }
    this.reached.add(type.name);
    this.open.push(type.name);
    const values = this.members(type.members, layoutOf(this.registry, type.name).offsets, link);
    this.open.pop();
    return { ...values, pNext: this.chain(rest, link) };
  }

  /** What a member has to be so that it agrees with its siblings. */
  private forcedValue(member: Declaration, siblings: readonly Declaration[]): bigint | string | undefined {
    const having = (attribute: string) =>
      siblings.find(({ attributes }) => attributes[attribute]?.split(',')[0] === member.name);
    const [counted, strided, selected] = [having('len'), having('stride'), having('selector')];
    if (counted)
      return BigInt(this.sometimes() ? 0 : 1 + this.random.below(counted.type === 'void' ? 100 : 3));
    if (strided) return BigInt(this.sizeOf(strided.type) + 4 * this.random.below(3));
    if (!selected) return member.attributes.values ?? pinned[`${this.open.at(-1)}.${member.name}`];
    const arms = this.aggregateOf(selected.type)?.members ?? [];
    const selections = arms.flatMap(({ attributes }) => attributes.selection?.split(',') ?? []);
    // The arms take turns, so that each is reached with any seed.
    const turn = this.turns.get(selected) ?? 0;
    this.turns.set(selected, turn + 1);
    return selections[turn % selections.length];
  }

  private members(members: readonly Declaration[], offsets: readonly number[], base: Place): Values {
    const values: Values = {};
    const placeOf = (index: number): Place => ({
      block: base.block,
      offset: base.offset + (offsets[index] ?? 0),
    });
    for (const [index, member] of members.entries()) {
      if (member.indirection > 0) continue;
      const { name, type, dimensions, attributes } = member;
      const forced = attributes.selector
        ? String(values[attributes.selector])
        : this.forcedValue(member, members);
      values[name] = dimensions.length
        ? this.fixedArray(type, dimensions, placeOf(index))
        : this.value(type, placeOf(index), forced);
    }
    for (const [index, member] of members.entries()) {
      if (member.indirection === 0 || member.name === 'pNext') continue;
      const { block, offset } = placeOf(index);
      const [target, expected] = this.pointee(member, values);
      if (typeof target === 'bigint') block.integer(offset, 8, target);
      else block.link(offset, target);
      values[member.name] = expected;
    }
    return values;
  }

  private fixedArray(
    type: string,
    [length = 0, ...inner]: readonly number[],
    { block, offset }: Place,
  ): unknown {
    if (type === 'char') {
      block.bytes.write('fixed\0', offset);
      return 'fixed';
    }
    const stride = inner.reduce((size, each) => size * each, this.sizeOf(type));
    return Array.from({ length }, (_, index) => {
      const place = { block, offset: offset + index * stride };
      return inner.length ? this.fixedArray(type, inner, place) : this.value(type, place);
    });
  }

  private array(type: string, length: number, stride = this.sizeOf(type)): [Block | bigint, unknown[]] {
    if (length === 0) return [garbage, []];
    const block = new Block((length - 1) * stride + this.sizeOf(type));
    return [block, Array.from({ length }, (_, index) => this.value(type, { block, offset: index * stride }))];
  }

  private lengthOf({ name, attributes }: Declaration, siblings: Values): number | undefined {
    if (name === 'pViewportDepths') return Number(siblings.viewportDepthCount);
    const text = attributes.altlen ?? attributes.len?.split(',')[0];
    if (text === '(samples + 31) / 32') return siblings.samples === 'VK_SAMPLE_COUNT_64_BIT' ? 2 : 1;
    const length = text === undefined ? undefined : Number(siblings[text] ?? text);
    if (Number.isNaN(length)) throw new Error(`Cannot work out the length ${text}`);
    return length;
  }

  /** What a pointer holds, and what a capture must show for it. */
  private pointee(member: Declaration, siblings: Values): [Block | bigint, unknown] {
    const { name, type, indirection, attributes } = member;
    if (name === 'pData' && siblings.descriptorUpdateTemplate) return this.templateData();
    const described = type === 'void' ? attributes.len && indirection === 1 : !type.startsWith('Std');
    const writtenByDriver = name === 'pSampleID' || name === 'pDstSize';
    if (!described || writtenByDriver) return [garbage, { $type: 'address', value: garbage }];
    if (siblings.descriptorType && descriptorArrays[name]?.test(`${siblings.descriptorType}`) === false) {
      return [garbage, null];
    }
    // Of pGeometries and ppGeometries, and pairs like them, only one may be given.
    if (indirection === 2 && siblings[name.slice(1)]) return [0n, null];
    if (attributes.optional?.startsWith('true') && this.sometimes()) return [0n, null];

    if (type === 'char') {
      const text = this.random.pick(texts);
      return [Block.of(Buffer.from(`${text}\0`)), text];
    }
    const length = this.lengthOf(member, siblings);
    if (type === 'void') {
      const bytes = Uint8Array.from({ length: length ?? 0 }, () => this.random.below(256));
      return [length ? Block.of(bytes) : garbage, bytes];
    }
    if (indirection === 2) return this.pointers(member, length ?? 0, siblings);
    const [block, values] = this.array(
      type,
      length ?? 1,
      siblings[attributes.stride ?? ''] as number | undefined,
    );
    return [block, length === undefined ? values[0] : values];
  }

  /** Each pointer leads to one element, or to one for each geometry of the build with the same index. */
  private pointers(
    { type, attributes }: Declaration,
    length: number,
    siblings: Values,
  ): [Block | bigint, unknown] {
    const block = new Block(8 * length);
    const single = attributes.len?.endsWith(',1');
    const values = Array.from({ length }, (_, index) => {
      const [target, inner] = this.array(
        type,
        single ? 1 : Number((siblings.pInfos as Values[])[index]?.geometryCount),
      );
      if (typeof target === 'bigint') block.integer(8 * index, 8, target);
      else block.link(8 * index, target);
      return single ? inner[0] : inner;
    });
    return [length ? block : garbage, values];
  }

  private templateData(): [Block, unknown] {
    const block = new Block(16 + 40 + 24);
    const pBufferInfo = [16, 56].map((offset) => this.value('VkDescriptorBufferInfo', { block, offset }));
    const descriptorType = 'VK_DESCRIPTOR_TYPE_STORAGE_BUFFER';
    return [block, [{ dstBinding: 3, dstArrayElement: 1, descriptorCount: 2, descriptorType, pBufferInfo }]];
  }
}
