import type { Lines } from './lines';
import { Char, isBlank } from './scalars';
import type { Node } from './tree';

interface Seen {
  readonly node: Node;
  readonly indent: number;
  readonly depth: number;
  /** From the line break after the key through the indentation of the line after the value. */
  readonly source: string;
  /** How much of `source` is that indentation. */
  readonly nextIndent: number;
}

const longestSource = 16 * 1024;
const mostKeys = 4096;

/**
 * Most commands have the labels, pipeline and descriptor sets of the one before. A value that is written
 * exactly as the last under its key is that same node, found by one comparison and stored once.
 */
export class Repeats {
  private readonly last = new Map<string, Seen>();

  constructor(
    private readonly text: string,
    private readonly lines: Lines,
  ) {}

  /** Call it on the key's line. If the value below is a repeat, moves past it. */
  take(key: string, indent: number, depth: number): Node | undefined {
    const seen = this.last.get(key);
    if (!seen || seen.indent !== indent || seen.depth !== depth) return undefined;
    const { text, lines } = this;
    const end = lines.end + seen.source.length;
    if (end + 3 >= text.length || text.slice(lines.end, end) !== seen.source) return undefined;
    const next = text.charCodeAt(end);
    const mayGoOn = isBlank(next) || next === Char.hash || (next === Char.dash && seen.nextIndent === indent);
    if (mayGoOn) return undefined;
    lines.end = end - seen.nextIndent - 1;
    lines.advance();
    return seen.node;
  }

  /** Call it on the line after the value. One that ends the document is never shared: it may get trimmed. */
  add(key: string, node: Node, indent: number, depth: number, start: number): void {
    const { at, indent: nextIndent } = this.lines;
    if (nextIndent <= 0 || at - start > longestSource) return;
    if (this.last.size >= mostKeys) this.last.clear();
    this.last.set(key, { node, indent, depth, source: this.text.slice(start, at), nextIndent });
  }
}
