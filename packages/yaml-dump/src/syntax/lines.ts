import { Char, isBlank } from './scalars';

/** A cursor over the lines of one YAML document that hold more than white space and comments. */
export class Lines {
  start = 0;
  /** Where the line's `\n` is. */
  end = -1;
  /** The next character to read. */
  at = 0;
  /** The column at which the current node begins, from 0; -1 past the end of the document. */
  indent = -1;

  constructor(private readonly text: string) {
    this.advance();
    const isDirective = (): boolean => this.indent === 0 && text[this.at] === '%';
    while (isDirective()) this.advance();
    if (this.indent >= 0 || !text.startsWith('---', this.start)) return;
    this.at = this.start + 3;
    if (this.skipToContent()) this.indent = this.at - this.start;
    else this.advance();
  }

  advance(): void {
    const { text } = this;
    while (this.end + 1 < text.length) {
      const start = this.end + 1;
      const newline = text.indexOf('\n', start);
      const end = newline < 0 ? text.length : newline;
      let at = start;
      while (at < end && text.charCodeAt(at) === Char.space) at++;
      this.start = start;
      this.end = end;
      this.at = at;
      if (!this.skipToContent()) continue;
      // A tab is not indentation: leave it for the parser to refuse.
      this.at = at;
      this.indent = at === start && this.atDocumentMarker() ? -1 : at - start;
      return;
    }
    this.start = this.at = this.end = text.length;
    this.indent = -1;
  }

  /** Goes on from a place on this line or a later one. */
  jumpTo(at: number): void {
    this.at = at;
    if (at <= this.end) return;
    const newline = this.text.indexOf('\n', at);
    this.end = newline < 0 ? this.text.length : newline;
  }

  /** Skips white space, and tells whether more than a comment follows on this line. */
  skipToContent(): boolean {
    const { text, end } = this;
    for (; this.at < end; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code !== Char.space && code !== Char.tab) return code !== Char.hash;
    }
    return false;
  }

  /** Whether that character is next, with white space after it. */
  atIndicator(code: number): boolean {
    return this.text.charCodeAt(this.at) === code && isBlank(this.text.charCodeAt(this.at + 1));
  }

  private atDocumentMarker(): boolean {
    const { text, start } = this;
    const marked = text.startsWith('---', start) || text.startsWith('...', start);
    return marked && isBlank(text.charCodeAt(start + 3));
  }
}
