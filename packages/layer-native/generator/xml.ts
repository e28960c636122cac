import { XMLParser } from 'fast-xml-parser';

export interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly content: readonly (Element | string)[];
}

type Parsed = Record<string, unknown>;

function convert(node: Parsed): Element | string {
  if ('#text' in node) return String(node['#text']);
  const tag = Object.keys(node).find((key) => key !== ':@') ?? '';
  return {
    tag,
    attributes: (node[':@'] ?? {}) as Element['attributes'],
    content: (node[tag] as Parsed[]).map(convert),
  };
}

export function parseXml(xml: string, rootTag: string): Element {
  const nodes: Parsed[] = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    trimValues: false,
    parseTagValue: false,
    processEntities: false,
  }).parse(xml);
  const [root] = children({ tag: '', attributes: {}, content: nodes.map(convert) }, rootTag);
  if (!root) throw new Error(`Expected an XML file whose root is <${rootTag}>.`);
  return root;
}

export function children(element: Element, tag: string): Element[] {
  return element.content.filter((each): each is Element => typeof each !== 'string' && each.tag === tag);
}

export function descendants(element: Element, parent: string, tag: string): Element[] {
  return children(element, parent).flatMap((each) => children(each, tag));
}

/** All the text inside an element, without its comments. */
export function textOf(element: Element | string | undefined): string {
  if (typeof element !== 'object') return element ?? '';
  return element.tag === 'comment' ? '' : element.content.map(textOf).join('');
}
