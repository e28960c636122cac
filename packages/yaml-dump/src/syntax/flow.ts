import { Char, isBlank, isQuote, quotedEnd, startsPlainScalar, unquote } from './scalars';
import type { Mapping, Node, TreeBuilder } from './tree';

function isFlowIndicator(code: number): boolean {
  return (
    code === Char.comma ||
    code === Char.openBracket ||
    code === Char.closeBracket ||
    code === Char.openBrace ||
    code === Char.closeBrace
  );
}

/**
 * Reads `[…]` and `{…}`, and so JSON, where every scalar is on one line and every key has a value.
 * Gives undefined for anything else.
 */
export class FlowParser {
  /** Just past what was read, or where reading stopped. */
  at = 0;

  constructor(
    private readonly text: string,
    private readonly builder: TreeBuilder,
  ) {}

  read(start: number, depth: number): Node | undefined {
    this.at = start;
    return this.node(depth);
  }

  private node(depth: number): Node | undefined {
    const code = this.peek();
    if (code !== Char.openBracket && code !== Char.openBrace) return this.scalar();
    this.builder.checkDepth(depth, this.at++);
    return code === Char.openBracket ? this.sequence(depth) : this.mapping(depth);
  }

  private sequence(depth: number): Node[] | undefined {
    const list: Node[] = [];
    while (!this.take(Char.closeBracket)) {
      const item = this.node(depth + 1);
      if (item === undefined) return undefined;
      this.builder.push(list, item);
      if (!this.take(Char.comma) && this.peek() !== Char.closeBracket) return undefined;
    }
    return list.slice();
  }

  private mapping(depth: number): Mapping | undefined {
    const mapping: Mapping = {};
    while (!this.take(Char.closeBrace)) {
      const key = this.scalar();
      if (key === undefined || this.text.charCodeAt(this.at) !== Char.colon) return undefined;
      this.at++;
      const value = this.node(depth + 1);
      if (value === undefined) return undefined;
      this.builder.put(mapping, key, value);
      if (!this.take(Char.comma) && this.peek() !== Char.closeBrace) return undefined;
    }
    return mapping;
  }

  private scalar(): string | undefined {
    const { text, at: start } = this;
    const first = text.charCodeAt(start);
    if (isQuote(first)) {
      const end = quotedEnd(text, start);
      if (end < 0) return undefined;
      this.at = end;
      return unquote(text.slice(start + 1, end - 1), first);
    }
    if (!startsPlainScalar(text, start)) return undefined;
    const mayBeIndicator = first === Char.dash || first === Char.question;
    if (mayBeIndicator && isFlowIndicator(text.charCodeAt(start + 1))) return undefined;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      const next = text.charCodeAt(at + 1);
      if (code === Char.newline || isFlowIndicator(code)) break;
      if (code === Char.colon && (isBlank(next) || isFlowIndicator(next))) break;
      if (!isBlank(code)) this.at = at + 1;
      else if (next === Char.hash) break;
    }
    return this.at > start ? text.slice(start, this.at) : undefined;
  }

  /** The next character that is neither white space nor in a comment. */
  private peek(): number {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code === Char.hash && isBlank(text.charCodeAt(this.at - 1))) {
        const end = text.indexOf('\n', this.at);
        this.at = end < 0 ? text.length - 1 : end;
      } else if (!isBlank(code)) return code;
    }
    return -1;
  }

  private take(code: number): boolean {
    if (this.peek() !== code) return false;
    this.at++;
    return true;
  }
}
