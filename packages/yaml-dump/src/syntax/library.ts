import { Composer, type CST, isAlias, isMap, isSeq, Lexer, type ParsedNode, Parser } from 'yaml';
import { excerpt, Refusal } from '../errors';
import { dumpLimits } from '../limits';
import { isMapping, type Mapping, type Node, TreeBuilder } from './tree';

/** Where a piece of YAML stands in the whole. */
interface Place {
  readonly builder: TreeBuilder;
  readonly offset: number;
  readonly depth: number;
}

/** What one call costs, in characters, however short its input. */
const callCost = 100;

/** Parses the first document of any YAML, within the limits. */
export function parseWithLibrary(
  text: string,
  place: Place = { builder: new TreeBuilder(), offset: 0, depth: 1 },
): Node {
  place.builder.spendOnLibrary(text.length + callCost, Math.max(place.offset, 0));
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
  const [document] = composer.compose(tokens(text, place), true, text.length);
  const [error] = document?.errors ?? [];
  if (error) {
    const message = `Expected well-formed YAML, but the parser says ${excerpt(error.message)}`;
    throw new Refusal('syntax', message, place.offset + error.pos[0]);
  }
  return new Converter(place).convert(document?.contents ?? null, place.depth);
}

/** Stops at too deep a nest or the first stray token, before the composer spends time on the rest. */
function* tokens(text: string, { builder, offset }: Place): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    // Besides collections, the stack holds the document and a scalar.
    builder.checkDepth(parser.stack.length - 2, offset + parser.offset);
  }
  yield* parser.end();
}

class Converter {
  private readonly anchors = new Map<string, ParsedNode>();
  private aliasDepth = 0;
  private aliasedValues = 0;

  constructor(private readonly place: Place) {}

  convert(node: ParsedNode | null, depth: number): Node {
    if (node === null) return null;
    const { builder } = this.place;
    const offset = this.place.offset + (node.range?.[0] ?? 0);
    if (isAlias(node)) return this.expand(node.source, depth, offset);
    if (this.aliasDepth > 0) this.countAliased(node, offset);
    else if (node.anchor) this.anchors.set(node.anchor, node);
    if (isSeq(node)) {
      builder.checkDepth(depth, offset);
      const list: Node[] = [];
      // `!!omap` and `!!pairs` hold pairs, which are no nodes.
      for (const item of node.items)
        builder.push(list, 'range' in item ? this.convert(item, depth + 1) : null);
      return list;
    }
    if (!isMap(node)) return node.source === '' && node.type === 'PLAIN' ? null : (node.source ?? null);
    builder.checkDepth(depth, offset);
    const mapping: Mapping = {};
    const merged: Node[] = [];
    for (const pair of node.items) {
      const key = this.convert(pair.key, depth + 1);
      const value = this.convert(pair.value, depth + 1);
      if (key === '<<' && isAlias(pair.value)) merged.push(value);
      else if (isMapping(key)) builder.putComplexKey(mapping, key);
      else builder.put(mapping, Array.isArray(key) ? JSON.stringify(key) : (key ?? ''), value);
    }
    for (const [key, value] of merged.filter(isMapping).flatMap(Object.entries))
      if (!Object.hasOwn(mapping, key)) builder.put(mapping, key, value);
    return mapping;
  }

  private expand(anchor: string, depth: number, offset: number): Node {
    const target = this.anchors.get(anchor);
    if (!target)
      throw new Refusal('syntax', `Expected an anchor before the alias ${excerpt(anchor)}`, offset);
    this.aliasDepth++;
    const value = this.convert(target, depth);
    this.aliasDepth--;
    return value;
  }

  /** Long text counts as many values, since whatever reads it pays for its length at every use. */
  private countAliased(node: ParsedNode, offset: number): void {
    this.aliasedValues += 1 + ('source' in node ? node.source.length >> 6 : 0);
    if (this.aliasedValues <= dumpLimits.aliasedValues) return;
    throw new Refusal('limit', `Aliases stand for more than ${dumpLimits.aliasedValues} values`, offset);
  }
}
