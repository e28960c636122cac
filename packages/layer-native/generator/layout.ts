// Sizes and offsets as a 64-bit C compiler lays them out, so that no C header has to know a type.
import { type Declaration, type Registry, resolveType } from './registry';

export interface Scalar {
  /** Its name in the type table. */
  readonly kind: string;
  readonly size: number;
  readonly cType: string;
}

const integer = (kind: string, bits: number): Scalar => ({
  kind: `${kind}${bits}`,
  size: bits / 8,
  cType: `${kind === 'u' ? 'u' : ''}int${bits}_t`,
});

const SCALARS: Readonly<Record<string, Scalar>> = {
  char: { kind: 'char', size: 1, cType: 'char' },
  float: { kind: 'f32', size: 4, cType: 'float' },
  double: { kind: 'f64', size: 8, cType: 'double' },
  int: integer('i', 32),
  size_t: integer('u', 64),
  VkBool32: { ...integer('u', 32), kind: 'bool' },
  VkSampleMask: integer('u', 32),
  VkFlags: integer('u', 32),
  VkFlags64: integer('u', 64),
  VkDeviceSize: integer('u', 64),
  VkDeviceAddress: { ...integer('u', 64), kind: 'address' },
  ...Object.fromEntries(
    [8, 16, 32, 64].flatMap((bits) => [
      [`uint${bits}_t`, integer('u', bits)],
      [`int${bits}_t`, integer('i', bits)],
    ]),
  ),
};

/** How a type travels in a register; undefined for structures and for types from other headers. */
export function scalarOf(registry: Registry, typeName: string): Scalar | undefined {
  const builtIn = SCALARS[typeName];
  if (builtIn) return builtIn;
  const { name, type } = resolveType(registry, typeName);
  if (type.category === 'handle') return { ...integer('u', 64), kind: name };
  if (type.category === 'enum' || type.category === 'bitmask') {
    return { ...integer('u', type.wide ? 64 : 32), kind: name };
  }
  return undefined;
}

export interface Layout {
  readonly size: number;
  readonly alignment: number;
  /** One for each member of a structure or union. */
  readonly offsets: readonly number[];
}

export const alignUp = (value: number, alignment: number): number => Math.ceil(value / alignment) * alignment;

function memberLayout(registry: Registry, owner: string, member: Declaration): Layout {
  const count = member.dimensions.reduce((product, size) => product * size, 1);
  if (member.bitWidth !== undefined || !Number.isInteger(count)) {
    throw new Error(`${owner}.${member.name} is a bit field or an array of unknown size.`);
  }
  const one = member.indirection > 0 ? { size: 8, alignment: 8 } : layoutOf(registry, member.type);
  return { size: one.size * count, alignment: one.alignment, offsets: [] };
}

export function layoutOf(registry: Registry, typeName: string): Layout {
  const scalar = scalarOf(registry, typeName);
  if (scalar) return { size: scalar.size, alignment: scalar.size, offsets: [] };
  const { name, type } = resolveType(registry, typeName);
  if (!('members' in type)) throw new Error(`The size of ${name} is not in the registry.`);
  let size = 0;
  let alignment = 1;
  const offsets = type.members.map((member) => {
    const layout = memberLayout(registry, name, member);
    const offset = type.category === 'union' ? 0 : alignUp(size, layout.alignment);
    size = Math.max(size, offset + layout.size);
    alignment = Math.max(alignment, layout.alignment);
    return offset;
  });
  return { size: alignUp(size, alignment), alignment, offsets };
}
