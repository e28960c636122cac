// Decides how each member of each recorded command is copied. The C++ and the type table both come from this.
import { alignUp, layoutOf, scalarOf } from './layout';
import { byPromotedName, POINTER_RULES, type PointerRule } from './pointer-rules';
import { type Command, type Declaration, type Registry, resolveType } from './registry';

/** What follows a structure for one of its pointers; docs/capture-format.md gives the bytes. */
export type PointerKind = 'chain' | 'string' | 'bytes' | 'one' | 'array' | 'pointers' | 'arrays';

export interface Field {
  readonly name: string;
  /** A scalar kind, or the name of an enum, flags, handle or structure type. For a pointer, what it points to. */
  readonly type: string;
  readonly offset: number;
  readonly dimensions: readonly number[];
  readonly pointer?: PointerKind;
  readonly length?: string;
  readonly rule: PointerRule;
  readonly declaration: Declaration;
}

export interface Shape {
  readonly name: string;
  readonly size: number;
  readonly isUnion: boolean;
  readonly sType?: bigint;
  readonly fields: readonly Field[];
}

export interface Shapes {
  readonly commands: readonly { readonly command: Command; readonly shape: Shape }[];
  readonly structs: ReadonlyMap<string, Shape>;
  /** Pointers that are recorded as an address, since nothing says how much may be read behind them. */
  readonly opaque: readonly string[];
}

export const isRecorded = ({ name }: Command): boolean =>
  name.startsWith('vkCmd') || name === 'vkBeginCommandBuffer' || name === 'vkEndCommandBuffer';

function lengthOf(path: string, member: Declaration, siblings: readonly Declaration[]): string | undefined {
  const text = member.attributes.altlen ?? member.attributes.len?.split(',')[0];
  if (text === undefined || text === 'null-terminated') return undefined;
  if (!/^[\w\s()+*/]+$/.test(text)) throw new Error(`${path} has a length of unknown form: ${text}`);
  return text.replace(/[A-Za-z_]\w*/g, (name) => {
    if (siblings.some((each) => each.name === name && each.indirection === 0)) return `{${name}}`;
    throw new Error(`${path} has a length that names no sibling: ${text}`);
  });
}

function pointerKind(
  registry: Registry,
  path: string,
  member: Declaration,
  rule: PointerRule | undefined,
  length: string | undefined,
): PointerKind | undefined {
  const { type, indirection, attributes } = member;
  if (member.name === 'pNext') return 'chain';
  if (rule?.template) return 'array';
  // The registry marks a pointer `noautovalidity` when prose decides whether it is valid.
  if (rule?.opaque || (!rule && attributes.noautovalidity)) return undefined;
  if (type === 'void') return indirection === 1 && length ? 'bytes' : undefined;
  if (!scalarOf(registry, type) && !('members' in resolveType(registry, type).type)) return undefined;
  if (indirection === 1 && type === 'char') return 'string';
  if (indirection === 1) return length ? 'array' : 'one';
  if (indirection === 2 && rule?.innerLength) return 'arrays';
  if (indirection === 2 && attributes.len?.endsWith(',1')) return 'pointers';
  throw new Error(`${path} is a pointer of a shape that the generator does not understand.`);
}

export function shapesOf(registry: Registry): Shapes {
  const structs = new Map<string, Shape>();
  const opaque = new Set<string>();

  function field(
    owner: string,
    member: Declaration,
    siblings: readonly Declaration[],
    offset: number,
  ): Field {
    const path = `${owner}.${member.name}`;
    const rule = byPromotedName(POINTER_RULES, path);
    const base = { name: member.name, offset, dimensions: member.dimensions, rule: rule ?? {} };
    if (member.indirection === 0) return { ...base, type: reach(member.type), declaration: member };
    if (member.dimensions.length > 0) throw new Error(`${path} is an array of pointers.`);
    const length = rule?.length ?? lengthOf(path, member, siblings);
    const pointer = pointerKind(registry, path, member, rule, length);
    if (!pointer) {
      opaque.add(path);
      return { ...base, type: 'address', declaration: member };
    }
    const target = rule?.template ? 'VkWriteDescriptorSet' : member.type;
    const type = pointer === 'chain' || pointer === 'bytes' ? 'u8' : reach(target);
    return { ...base, type, pointer, length, declaration: member };
  }

  function reach(typeName: string): string {
    const scalar = scalarOf(registry, typeName);
    if (scalar) return scalar.kind;
    const { name, type } = resolveType(registry, typeName);
    if (structs.has(name)) return name;
    const { size, offsets } = layoutOf(registry, name);
    const members = 'members' in type ? type.members : [];
    const fields: Field[] = [];
    const sType = registry.constants.get(members[0]?.attributes.values ?? '');
    structs.set(name, { name, size, isUnion: type.category === 'union', sType, fields });
    fields.push(...members.map((member, index) => field(name, member, members, offsets[index] ?? 0)));
    for (const [other, candidate] of registry.types) {
      if (!('members' in candidate)) continue;
      if (candidate.extends.some((each) => resolveType(registry, each).name === name)) reach(other);
    }
    return name;
  }

  // Parameters are packed at multiples of 4, and a pointer that is followed takes no room among them.
  function commandShape(command: Command): Shape {
    const parameters = command.parameters.slice(1).map((each): Declaration => {
      const [count] = each.dimensions;
      if (count === undefined) return each;
      return { ...each, dimensions: [], indirection: 1, attributes: { len: String(count) } };
    });
    let size = 0;
    const fields = parameters.map((parameter) => {
      const result = field(command.canonical, parameter, parameters, size);
      if (result.pointer) return result;
      const scalar = parameter.indirection > 0 ? { size: 8 } : scalarOf(registry, parameter.type);
      if (!scalar) throw new Error(`${command.name} takes the structure ${parameter.name} by value.`);
      size += alignUp(scalar.size, 4);
      return result;
    });
    return { name: command.name, size, isUnion: false, fields };
  }

  const commands = registry.commands
    .filter(isRecorded)
    .map((command) => ({ command, shape: commandShape(command) }));
  return { commands, structs, opaque: [...opaque] };
}
