import { excerpt, Refusal } from '../errors';
import { FlowParser } from './flow';
import { parseWithLibrary } from './library';
import { Lines } from './lines';
import { Repeats } from './repeats';
import { Char, isBlank, isQuote, KeyCache, quotedEnd, startsPlainScalar, unquote } from './scalars';
import { isMapping, type Mapping, type Node, TreeBuilder } from './tree';

/** The text may be sound YAML, but only the `yaml` library, given all of it, can tell. */
export class Unusual extends Refusal {
  constructor(offset: number) {
    super('syntax', 'Expected a plain key or value', offset);
  }
}

/**
 * Parses the first document of a text whose lines end in `\n`, many times faster than a full parser.
 * It knows what dump writers and YAML tools produce, and hands any other single value to the `yaml` library.
 * `end` is where the document stops: the end of the text, or a `---` or `...` line.
 */
export function parseSubset(text: string): { root: Node; end: number } {
  return new BlockParser(text).document();
}

class BlockParser {
  private readonly builder = new TreeBuilder();
  private readonly lines: Lines;
  private readonly keys: KeyCache;
  private readonly repeats: Repeats;
  private readonly flow: FlowParser;
  /** What the library made of each value: a long label is folded alike at every command. */
  private readonly delegated = new Map<string, Node>();

  constructor(private readonly text: string) {
    this.lines = new Lines(text);
    this.keys = new KeyCache(text);
    this.repeats = new Repeats(text, this.lines);
    this.flow = new FlowParser(text, this.builder);
  }

  document(): { root: Node; end: number } {
    const { lines } = this;
    const start = lines.at;
    const root = lines.indent < 0 ? null : this.node(-1, 1);
    if (lines.indent >= 0 && typeof root === 'string')
      throw new Refusal('syntax', `Expected a key and a colon, found ${excerpt(root)}`, start);
    if (lines.indent >= 0) throw this.expected('the end of the dump');
    return { root, end: lines.start };
  }

  private node(parentIndent: number, depth: number): Node {
    const { lines } = this;
    if (lines.atIndicator(Char.dash)) return this.sequence(depth);
    if (this.keys.find(lines.at) !== undefined || this.findColon() >= 0 || lines.atIndicator(Char.question))
      return this.mapping(depth);
    return this.value(parentIndent, depth);
  }

  private sequence(depth: number): Node[] {
    const { lines, builder } = this;
    const { indent } = lines;
    builder.checkDepth(depth, lines.at);
    const list: Node[] = [];
    while (lines.indent === indent && lines.atIndicator(Char.dash))
      builder.push(list, this.afterIndicator(indent, depth + 1));
    if (lines.indent > indent) throw this.expected(`a list item indented by ${indent}`);
    // A copy has no spare capacity, which would be most of a short list's memory.
    return list.slice();
  }

  private mapping(depth: number): Mapping {
    const { lines, builder } = this;
    const { indent } = lines;
    builder.checkDepth(depth, lines.at);
    const mapping: Mapping = {};
    while (lines.indent === indent) {
      if (lines.atIndicator(Char.question)) this.explicitEntry(mapping, indent, depth + 1);
      else {
        const key = this.key();
        builder.put(mapping, key, this.afterKey(key, indent, depth + 1));
      }
    }
    if (lines.indent > indent) throw this.expected(`a key indented by ${indent}`);
    return mapping;
  }

  private explicitEntry(mapping: Mapping, indent: number, depth: number): void {
    const { lines } = this;
    const start = lines.at;
    const key = this.afterIndicator(indent, depth);
    const hasValue = lines.indent === indent && lines.atIndicator(Char.colon);
    const value = hasValue ? this.afterIndicator(indent, depth) : null;
    if (isMapping(key)) this.builder.putComplexKey(mapping, key);
    else if (typeof key === 'string') this.builder.put(mapping, key, value);
    else throw new Unusual(start);
  }

  /** What follows `-`, `?` or `:`, where a collection may begin on the same line. */
  private afterIndicator(indent: number, depth: number): Node {
    const { lines } = this;
    lines.at++;
    if (lines.skipToContent()) lines.indent = lines.at - lines.start;
    else lines.advance();
    return lines.indent > indent ? this.node(indent, depth) : null;
  }

  private afterKey(key: string, indent: number, depth: number): Node {
    const { lines } = this;
    if (lines.skipToContent()) return this.value(indent, depth);
    const repeated = this.repeats.take(key, indent, depth);
    if (repeated !== undefined) return repeated;
    const start = lines.end;
    lines.advance();
    let node: Node = null;
    if (lines.indent > indent) node = this.node(indent, depth);
    else if (lines.indent === indent && lines.atIndicator(Char.dash)) node = this.sequence(depth);
    this.repeats.add(key, node, indent, depth, start);
    return node;
  }

  /** Where the colon is, if a key is next; else -1. */
  private findColon(): number {
    const { text } = this;
    const { at: start, end } = this.lines;
    if (isQuote(text.charCodeAt(start))) {
      const at = quotedEnd(text, start);
      return at >= 0 && text.charCodeAt(at) === Char.colon && isBlank(text.charCodeAt(at + 1)) ? at : -1;
    }
    if (!startsPlainScalar(text, start)) return -1;
    const stop = this.plainStop(start, end);
    return stop < end && text.charCodeAt(stop) === Char.colon ? stop : -1;
  }

  /** The first `: ` or ` #` on the line, or its end. */
  private plainStop(start: number, end: number): number {
    const { text } = this;
    for (let at = start; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code === Char.colon && (at + 1 === end || isBlank(text.charCodeAt(at + 1)))) return at;
      if (code === Char.hash && isBlank(text.charCodeAt(at - 1))) return at;
    }
    return end;
  }

  private plain(start: number, stop: number): string {
    let end = stop;
    while (isBlank(this.text.charCodeAt(end - 1))) end--;
    return this.text.slice(start, end);
  }

  private quoted(start: number, end: number): string | undefined {
    return unquote(this.text.slice(start + 1, end - 1), this.text.charCodeAt(start));
  }

  private key(): string {
    const { lines } = this;
    const start = lines.at;
    const known = this.keys.find(start);
    if (known !== undefined) {
      lines.at += known.length + 1;
      return known;
    }
    const colon = this.findColon();
    if (colon < 0) throw this.expected('a key and a colon');
    const isQuoted = isQuote(this.text.charCodeAt(start));
    const key = isQuoted ? this.quoted(start, colon) : this.plain(start, colon);
    if (key === undefined) throw this.expected('a key with valid escapes');
    if (!isQuoted) this.keys.add(key, start);
    lines.at = colon + 1;
    return key;
  }

  /** A scalar or a flow collection. */
  private value(parentIndent: number, depth: number): Node {
    const { lines, text } = this;
    const start = lines.at;
    const value = this.usualValue(depth);
    const touchesComment = text.charCodeAt(lines.at) === Char.hash && !isBlank(text.charCodeAt(lines.at - 1));
    const fillsLine = value !== undefined && !touchesComment && !lines.skipToContent();
    if (!fillsLine && parentIndent < 0) throw new Unusual(Math.max(start, this.flow.at));
    lines.advance();
    if (fillsLine && (lines.indent <= parentIndent || parentIndent < 0)) return value;
    while (lines.indent > parentIndent) lines.advance();
    return this.delegate(start, parentIndent, depth);
  }

  private usualValue(depth: number): Node | undefined {
    const { lines, text } = this;
    const start = lines.at;
    if (startsPlainScalar(text, start)) {
      lines.at = this.plainStop(start, lines.end);
      return this.plain(start, lines.at);
    }
    const first = text.charCodeAt(start);
    if (isQuote(first)) {
      const end = quotedEnd(text, start);
      if (end < 0) return undefined;
      lines.at = end;
      return this.quoted(start, end);
    }
    if (first === Char.tab) throw this.expected('a key or a value');
    if (text[start] === '&' || text[start] === '*') throw new Unusual(start);
    if (first !== Char.openBracket && first !== Char.openBrace) return undefined;
    const collection = this.flow.read(start, depth);
    if (collection !== undefined) lines.jumpTo(this.flow.at);
    return collection;
  }

  /** Has the library read from `start` up to the current line, as the value of a key at that indentation. */
  private delegate(start: number, indent: number, depth: number): Node {
    const key = `${' '.repeat(indent)}_: `;
    const source = key + this.text.slice(start, this.lines.start);
    const known = this.delegated.get(source);
    if (known !== undefined) return known;
    const place = { builder: this.builder, offset: start - key.length, depth: depth - 1 };
    const entry = parseWithLibrary(source, place);
    if (!isMapping(entry) || Object.keys(entry).length > 1) throw new Unusual(start);
    const value = entry._ ?? null;
    if (typeof value === 'string') this.delegated.set(source, value);
    return value;
  }

  private expected(what: string): Refusal {
    const { at, end } = this.lines;
    const found = this.text.slice(at, Math.min(end, at + 100));
    if (/^[&*!]/.test(found)) return new Unusual(at);
    if (found.startsWith('\t'))
      return new Refusal('syntax', 'Expected spaces as indentation, found a tab', at);
    return new Refusal('syntax', `Expected ${what}, found ${excerpt(found)}`, at);
  }
}
