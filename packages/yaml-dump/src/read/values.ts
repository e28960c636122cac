import type { Struct, Value } from '@cdl/core';
import { isMapping, type Mapping, type Node, setOwn } from '../syntax/tree';
import { parseInteger, parseNumber } from './numbers';
import { type ObjectTable, typeOfParameter } from './objects';

/** What a parameter's name tells of its value. Quotes tell nothing, since other tools add and remove them. */
interface Hint {
  readonly kind: 'text' | 'address' | 'bytes' | 'other';
  readonly objectType: string;
}

const geometryArms: ReadonlyMap<Node | undefined, string> = new Map([
  ['VK_GEOMETRY_TYPE_TRIANGLES_KHR', 'triangles'],
  ['VK_GEOMETRY_TYPE_AABBS_KHR', 'aabbs'],
  ['VK_GEOMETRY_TYPE_INSTANCES_KHR', 'instances'],
]);

/** A longer list stays one, as linking it would nest it past what recursive readers can follow. */
const longestChain = 32;

function kindOf(name: string): Hint['kind'] {
  if (/^p(Label|Marker|Object)?Name$/.test(name)) return 'text';
  if (/address(es)?$/i.test(name)) return 'address';
  return /^p(Values|Data)$/.test(name) ? 'bytes' : 'other';
}

function isNull(node: Node): boolean {
  return node === null || node === 'nullptr' || node === 'null' || node === '~';
}

/** Turns a command's parameters into the model's values. */
export class ValueReader {
  private readonly hints = new Map<string, Hint>();
  private last: { readonly mapping: Mapping; readonly struct: Struct } | undefined;

  constructor(private readonly objects: ObjectTable) {}

  /** The parser gives the same mapping for parameters that repeat, and so they are converted once. */
  parameters(mapping: Mapping): Struct {
    if (this.last?.mapping !== mapping) this.last = { mapping, struct: this.struct(mapping) };
    return this.last.struct;
  }

  struct(mapping: Mapping): Struct {
    const struct: Record<string, Value> = {};
    for (const name of Object.keys(mapping)) {
      const node = activeArm(mapping, name);
      if (node !== undefined) setOwn(struct, name, this.value(node, name));
    }
    return struct;
  }

  value(node: Node, name: string): Value {
    if (node === null) return null;
    if (isMapping(node)) return this.struct(node);
    const hint = this.hint(name);
    if (typeof node === 'string') return this.scalar(node, hint);
    const special = name === 'pNext' ? this.chain(node) : hint.kind === 'bytes' ? bytes(node) : undefined;
    return special === undefined ? node.map((item) => this.value(item, name)) : special;
  }

  private hint(name: string): Hint {
    let hint = this.hints.get(name);
    if (!hint) {
      hint = { kind: kindOf(name), objectType: typeOfParameter(name) };
      this.hints.set(name, hint);
    }
    return hint;
  }

  private scalar(text: string, { kind, objectType }: Hint): Value {
    if (kind === 'text' || text.startsWith('VK_')) return text;
    const object = text.endsWith(']') ? this.objects.get(text, objectType) : undefined;
    if (object !== undefined) return object;
    const number = parseNumber(text);
    if (number === undefined) {
      if (text === 'true' || text === 'false') return text === 'true';
      return isNull(text) ? null : text;
    }
    const isAddress = kind === 'address' || (text.length === 18 && text.startsWith('0x'));
    const isWhole = typeof number === 'bigint' || Number.isSafeInteger(number);
    return isAddress && isWhole ? { $type: 'address', value: BigInt(number) } : number;
  }

  /** A dump lists a `pNext` chain, where the model links it. Undefined if it cannot be linked. */
  private chain(items: Node[]): Value | undefined {
    const links = items.filter((item) => !isNull(item));
    if (!links.every(isMapping) || links.length > longestChain) return undefined;
    const endsHere = ({ pNext = null }: Mapping): boolean => [pNext].flat().every(isNull);
    if (!links.slice(0, -1).every(endsHere)) return undefined;
    return links.reduceRight<Struct | null>((next, link) => {
      const { sType, pNext = null, ...members } = this.struct(link);
      return { ...(sType === undefined ? {} : { sType }), pNext: next ?? pNext, ...members };
    }, null);
  }
}

/** LunarG's layer prints every arm of a union. Undefined for a member that is an inactive arm. */
function activeArm(mapping: Mapping, name: string): Node | undefined {
  const node = mapping[name];
  if (name === 'hostAddress' && node === 'NOT_AVAILABLE' && 'deviceAddress' in mapping) return undefined;
  if (name !== 'geometry' || !isMapping(node)) return node;
  const arm = geometryArms.get(mapping.geometryType);
  const active = arm && node[arm];
  return arm && active ? { [arm]: active } : node;
}

function bytes(items: Node[]): Uint8Array | undefined {
  const result = new Uint8Array(items.length);
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    const byte = typeof item === 'string' ? parseInteger(item) : undefined;
    if (typeof byte !== 'number' || byte < 0 || byte > 255) return undefined;
    result[index] = byte;
  }
  return result;
}
