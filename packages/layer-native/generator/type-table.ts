// The table that every capture carries, by which a reader decodes commands that it has never heard of.
import { tasksOf } from './command-hooks';
import { selectionOf } from './emit-copy';
import type { Registry } from './registry';
import type { Field, Shapes } from './shapes';

// Types that records other than commands refer to.
const DESCRIPTION_TYPES = [
  'VkFormat',
  'VkImageType',
  'VkImageViewType',
  'VkImageUsageFlags',
  'VkBufferUsageFlags',
  'VkDynamicState',
  'VkDescriptorType',
  'VkPipelineBindPoint',
  'VkAccelerationStructureTypeKHR',
];

function member(registry: Registry, field: Field): object {
  const selection = selectionOf(registry, field);
  return {
    name: field.name,
    type: field.type,
    offset: field.offset,
    dimensions: field.dimensions.length > 0 ? field.dimensions : undefined,
    pointer: field.pointer,
    selector: field.declaration.attributes.selector,
    selection: selection.length > 0 ? selection : undefined,
  };
}

function namedType(registry: Registry, name: string, keep: (value: bigint) => boolean): object | undefined {
  const type = registry.types.get(name);
  const names = (group: string | undefined, wanted: (value: bigint) => boolean): object =>
    Object.fromEntries(
      [...(registry.enums.get(group ?? '') ?? [])]
        .filter(([, value]) => wanted(value))
        .map(([enumerant, value]) => [String(value), enumerant]),
    );
  switch (type?.category) {
    case 'handle':
      return { kind: 'handle', size: 8, objectType: Number(registry.constants.get(type.objectType)) };
    case 'enum':
      return { kind: 'enum', size: type.wide ? 8 : 4, names: names(name, keep) };
    case 'bitmask':
      return { kind: 'flags', size: type.wide ? 8 : 4, names: names(type.bits, () => true) };
    default:
      return undefined;
  }
}

export function typeTable(registry: Registry, shapes: Shapes): object {
  const structs = [...shapes.structs.values()];
  const sTypes = new Set(structs.map(({ sType }) => sType));
  const handles = [...registry.types].flatMap(([name, type]) => (type.category === 'handle' ? [name] : []));
  const used = [...structs, ...shapes.commands.map(({ shape }) => shape)].flatMap(({ fields }) =>
    fields.map(({ type }) => type),
  );
  const types: Record<string, object | undefined> = {};
  for (const name of new Set([...used, ...handles, ...DESCRIPTION_TYPES])) {
    types[name] = namedType(registry, name, (value) => name !== 'VkStructureType' || sTypes.has(value));
  }
  for (const { name, isUnion, size, sType, fields } of structs) {
    types[name] = {
      kind: isUnion ? 'union' : 'struct',
      size,
      sType: sType === undefined ? undefined : Number(sType),
      members: fields.map((field) => member(registry, field)),
    };
  }
  const commands = shapes.commands.map(({ command, shape }) => ({
    name: command.name,
    tasks: tasksOf(command),
    size: shape.size,
    members: shape.fields.map((field) => member(registry, field)),
  }));
  return { registry: registry.version, commands, types };
}
