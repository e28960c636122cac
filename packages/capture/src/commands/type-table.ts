// The capture's own description of Vulkan. Entries are checked when first used, since a report needs few.
import type { Flags } from '@cdl/core';
import * as v from 'valibot';
import type { Contents } from '../format/contents';
import { Kind } from '../format/file';

const natural = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const positive = v.pipe(natural, v.minValue(1));

const Member = v.object({
  name: v.pipe(v.string(), v.regex(/^[a-zA-Z]\w*$/)),
  type: v.string(),
  offset: natural,
  dimensions: v.optional(v.pipe(v.array(positive), v.maxLength(4))),
  pointer: v.optional(v.picklist(['chain', 'string', 'bytes', 'one', 'array', 'pointers', 'arrays'])),
  selector: v.optional(v.string()),
  selection: v.optional(v.array(v.number())),
});
export type Member = v.InferOutput<typeof Member>;

const names = v.record(v.string(), v.string());
const NamedType = v.variant('kind', [
  v.object({ kind: v.literal('handle'), size: v.literal(8), objectType: natural }),
  v.object({ kind: v.picklist(['enum', 'flags']), size: v.picklist([4, 8]), names }),
  v.object({ kind: v.picklist(['struct', 'union']), size: positive, members: v.array(Member) }),
]);
export type NamedType = v.InferOutput<typeof NamedType>;

const CommandType = v.object({
  name: v.string(),
  tasks: v.array(v.string()),
  size: natural,
  members: v.array(Member),
});
export type CommandType = v.InferOutput<typeof CommandType>;

const Table = v.object({
  registry: v.string(),
  commands: v.array(v.unknown()),
  types: v.record(v.string(), v.unknown()),
});

export class TypeTable {
  private readonly table: v.InferOutput<typeof Table>;
  private readonly commands = new Map<number, CommandType | undefined>();
  private readonly types = new Map<string, NamedType | undefined>();
  private readonly bySType = new Map<unknown, string>();
  private readonly byObjectType = new Map<unknown, string>();

  constructor(private readonly contents: Contents) {
    const [table] = contents.records(Table, Kind.typeTable)[0] ?? [];
    if (!table)
      contents.warnings.add('The type table of the capture is lost, so its commands cannot be read.');
    this.table = table ?? { registry: '', commands: [], types: {} };
    for (const [name, type] of Object.entries(this.table.types)) {
      const { sType, objectType } = Object(type);
      if (sType !== undefined) this.bySType.set(sType, name);
      if (objectType !== undefined) this.byObjectType.set(objectType, name);
    }
  }

  command(opcode: number): CommandType | undefined {
    const known = this.commands.get(opcode);
    if (known || this.commands.has(opcode)) return known;
    this.commands.set(opcode, this.contents.check(CommandType, this.table.commands[opcode]));
    return this.commands.get(opcode);
  }

  type(name: string): NamedType | undefined {
    if (!this.types.has(name)) this.types.set(name, this.contents.check(NamedType, this.table.types[name]));
    return this.types.get(name);
  }

  structureOf(sType: number): string | undefined {
    return this.bySType.get(sType);
  }

  handleName(objectType: number): string {
    // Shader objects are tracked whether or not the registry knows them.
    return this.byObjectType.get(objectType) ?? (objectType === 1000482000 ? 'VkShaderEXT' : '');
  }

  /** An enumerant's name, or flags. A value that the registry does not have stays a number. */
  named(typeName: string, value: bigint): string | number | bigint | Flags {
    const type = this.type(typeName);
    if (type?.kind !== 'enum' && type?.kind !== 'flags') return value;
    if (type.kind === 'enum') {
      if (type.size === 8) return type.names[String(value)] ?? value;
      const signed = Number(BigInt.asIntN(32, value));
      return type.names[signed] ?? signed;
    }
    const whole = type.names[String(value)];
    if (whole) return { $type: 'flags', bits: value, names: [whole] };
    const set: string[] = [];
    for (let rest = value; rest > 0n; rest &= rest - 1n) {
      const name = type.names[String(rest & -rest)];
      if (name) set.push(name);
    }
    return { $type: 'flags', bits: value, names: set };
  }
}
