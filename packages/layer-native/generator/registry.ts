// Reads vk.xml into plain data. Nothing here knows what the layer does with it.
import { children, descendants, type Element, parseXml, textOf } from './xml';

/** A structure member or a command parameter. */
export interface Declaration {
  readonly name: string;
  readonly type: string;
  /** How many `*` it has. */
  readonly indirection: number;
  readonly isConst: boolean;
  readonly dimensions: readonly number[];
  readonly bitWidth: number | undefined;
  /** `len`, `altlen`, `stride`, `selector`, `values` and the rest, as the registry has them. */
  readonly attributes: Readonly<Record<string, string | undefined>>;
}

export interface Aggregate {
  readonly category: 'struct' | 'union';
  readonly members: readonly Declaration[];
  readonly extends: readonly string[];
}

export type Type =
  | Aggregate
  | { readonly category: 'alias'; readonly target: string }
  | { readonly category: 'enum'; readonly wide: boolean; readonly isBits: boolean }
  | { readonly category: 'bitmask'; readonly wide: boolean; readonly bits: string | undefined }
  | { readonly category: 'handle'; readonly objectType: string }
  | { readonly category: 'external' };

export interface Command {
  readonly name: string;
  /** The name that an alias stands for; otherwise its own. */
  readonly canonical: string;
  readonly returns: string;
  readonly parameters: readonly Declaration[];
  readonly tasks: readonly string[];
  readonly renderPass: string | undefined;
}

export interface Registry {
  readonly version: string;
  readonly types: ReadonlyMap<string, Type>;
  /** Enumerants by name, without aliases, for each enum or set of flag bits. */
  readonly enums: ReadonlyMap<string, ReadonlyMap<string, bigint>>;
  /** The value of every enumerant, aliases included. */
  readonly constants: ReadonlyMap<string, bigint>;
  readonly commands: readonly Command[];
}

const list = (text: string | undefined): string[] => (text ? text.split(',') : []);
const forVulkan = ({ attributes }: Element): boolean =>
  list(attributes.api ?? attributes.supported ?? 'vulkan').includes('vulkan');
const childText = (element: Element, tag: string): string => textOf(children(element, tag)[0]);

function enumerantValue({ attributes }: Element, extension: string | undefined): bigint | undefined {
  if (attributes.bitpos !== undefined) return 1n << BigInt(attributes.bitpos);
  if (attributes.offset !== undefined) {
    const number = BigInt(attributes.extnumber ?? extension ?? 0);
    const value = 1_000_000_000n + (number - 1n) * 1000n + BigInt(attributes.offset);
    return attributes.dir === '-' ? -value : value;
  }
  return /^(-?\d+|0x[\da-f]+)$/i.test(attributes.value ?? '') ? BigInt(attributes.value ?? 0) : undefined;
}

function readEnums(root: Element, providers: readonly Element[]): Pick<Registry, 'enums' | 'constants'> {
  const enums = new Map<string, Map<string, bigint>>();
  const constants = new Map<string, bigint>();
  const aliases = new Map<string, string>();
  const add = (group: string | undefined, element: Element, extension?: string): void => {
    const { name, alias } = element.attributes;
    if (!name || !forVulkan(element)) return;
    if (alias) aliases.set(name, alias);
    const value = enumerantValue(element, extension);
    if (value === undefined) return;
    constants.set(name, value);
    if (group) enums.set(group, (enums.get(group) ?? new Map<string, bigint>()).set(name, value));
  };
  for (const group of children(root, 'enums')) {
    for (const element of children(group, 'enum')) add(group.attributes.name, element);
  }
  for (const provider of providers) {
    for (const element of descendants(provider, 'require', 'enum')) {
      add(element.attributes.extends, element, provider.attributes.number);
    }
  }
  for (const [name, alias] of aliases) {
    const value = constants.get(aliases.get(alias) ?? alias);
    if (value !== undefined) constants.set(name, value);
  }
  return { enums, constants };
}

function readDeclaration(element: Element, constants: Registry['constants']): Declaration {
  const text = textOf(element);
  const dimensions = [...text.matchAll(/\[(\w+)\]/g)].map(([, size = '']) =>
    Number(constants.get(size) ?? size),
  );
  const width = /:\s*(\d+)/.exec(text)?.[1];
  return {
    name: childText(element, 'name'),
    type: childText(element, 'type'),
    indirection: text.split('*').length - 1,
    isConst: /^\s*const\b/.test(text),
    dimensions,
    bitWidth: width ? Number(width) : undefined,
    attributes: element.attributes,
  };
}

function readType(element: Element, root: Element, constants: Registry['constants']): Type {
  const { category, alias, name, requires, bitvalues, objtypeenum, structextends } = element.attributes;
  if (alias) return { category: 'alias', target: alias };
  switch (category) {
    case 'struct':
    case 'union': {
      const members = children(element, 'member').filter(forVulkan);
      return {
        category,
        members: members.map((member) => readDeclaration(member, constants)),
        extends: list(structextends),
      };
    }
    case 'enum': {
      const group = children(root, 'enums').find((each) => each.attributes.name === name)?.attributes;
      return { category, wide: group?.bitwidth === '64', isBits: group?.type === 'bitmask' };
    }
    case 'bitmask':
      return { category, wide: childText(element, 'type') === 'VkFlags64', bits: bitvalues ?? requires };
    case 'handle':
      return { category, objectType: objtypeenum ?? '' };
    default:
      return { category: 'external' };
  }
}

function readCommands(root: Element, wanted: Set<string>, constants: Registry['constants']): Command[] {
  const elements = descendants(root, 'commands', 'command').filter(forVulkan);
  const defined = new Map<string, Command>();
  for (const element of elements) {
    const [proto] = children(element, 'proto');
    if (!proto) continue;
    const name = childText(proto, 'name');
    defined.set(name, {
      name,
      canonical: name,
      returns: childText(proto, 'type'),
      parameters: children(element, 'param')
        .filter(forVulkan)
        .map((parameter) => readDeclaration(parameter, constants)),
      tasks: list(element.attributes.tasks),
      renderPass: element.attributes.renderpass,
    });
  }
  for (const { attributes } of elements) {
    const target = defined.get(attributes.alias ?? '');
    if (target && attributes.name) defined.set(attributes.name, { ...target, name: attributes.name });
  }
  return [...defined.values()].filter(({ name }) => wanted.has(name) || name.startsWith('vkCmd'));
}

export function parseRegistry(xml: string): Registry {
  const root = parseXml(xml, 'registry');
  const providers = [...children(root, 'feature'), ...descendants(root, 'extensions', 'extension')].filter(
    forVulkan,
  );
  const required = (tag: string): Set<string> =>
    new Set(
      providers.flatMap((each) => descendants(each, 'require', tag).map((e) => e.attributes.name ?? '')),
    );
  const { enums, constants } = readEnums(root, providers);
  const requiredTypes = required('type');
  const types = new Map<string, Type>();
  let patch = '';
  let minor = '';
  for (const element of descendants(root, 'types', 'type').filter(forVulkan)) {
    const name = element.attributes.name ?? childText(element, 'name');
    if (name === 'VK_HEADER_VERSION') patch = /(\d+)\s*$/.exec(textOf(element))?.[1] ?? '';
    if (name === 'VK_HEADER_VERSION_COMPLETE') minor = /\(0, 1, (\d+)/.exec(textOf(element))?.[1] ?? '';
    const type = readType(element, root, constants);
    // A structure that only Vulkan SC or a disabled extension has can be in no chain.
    types.set(name, 'members' in type && !requiredTypes.has(name) ? { ...type, extends: [] } : type);
  }
  const commands = readCommands(root, required('command'), constants);
  return { version: `1.${minor}.${patch}`, types, enums, constants, commands };
}

/** Follows aliases. */
export function resolveType(registry: Registry, name: string): { name: string; type: Type } {
  const type = registry.types.get(name);
  if (!type) throw new Error(`The registry does not define the type ${name}.`);
  return type.category === 'alias' ? resolveType(registry, type.target) : { name, type };
}
