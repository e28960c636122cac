export const Char = {
  tab: 9,
  newline: 10,
  space: 32,
  doubleQuote: 34,
  hash: 35,
  singleQuote: 39,
  comma: 44,
  dash: 45,
  colon: 58,
  question: 63,
  openBracket: 91,
  backslash: 92,
  closeBracket: 93,
  openBrace: 123,
  closeBrace: 125,
} as const;

/** White space, the end of a line, or the end of the text (where `charCodeAt` gives NaN). */
export function isBlank(code: number): boolean {
  return code === Char.space || code === Char.newline || code === Char.tab || Number.isNaN(code);
}

export function isQuote(code: number): boolean {
  return code === Char.doubleQuote || code === Char.singleQuote;
}

const indicators = new Uint8Array(128);
for (const indicator of ',[]{}#&*!|>\'"%@`\t') indicators[indicator.charCodeAt(0)] = 1;

export function startsPlainScalar(text: string, at: number): boolean {
  const code = text.charCodeAt(at);
  if (code === Char.dash || code === Char.question || code === Char.colon)
    return !isBlank(text.charCodeAt(at + 1));
  return code >= 128 || indicators[code] === 0;
}

/** Just past the quote that closes the one at `start`; -1 if it is not on the same line. */
export function quotedEnd(text: string, start: number): number {
  const quote = text.charCodeAt(start);
  for (let at = start + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === Char.newline) break;
    if (code === Char.backslash && quote === Char.doubleQuote) {
      if (text.charCodeAt(++at) === Char.newline) break;
    } else if (code === quote) {
      if (quote === Char.doubleQuote || text.charCodeAt(at + 1) !== quote) return at + 1;
      at++;
    }
  }
  return -1;
}

const escapes: ReadonlyMap<string, string> = new Map(
  Object.entries({
    0: '\0',
    a: '\x07',
    b: '\b',
    t: '\t',
    n: '\n',
    v: '\v',
    f: '\f',
    r: '\r',
    e: '\x1b',
    N: '\x85',
    _: '\xa0',
    L: '\u2028',
    P: '\u2029',
    ' ': ' ',
    '\t': '\t',
    '"': '"',
    '/': '/',
    '\\': '\\',
  }),
);

/** The text of a one-line scalar, given what is between its quotes. Undefined if an escape is invalid. */
export function unquote(inner: string, quote: number): string | undefined {
  if (quote === Char.singleQuote) return inner.replaceAll("''", "'");
  if (!inner.includes('\\')) return inner;
  let valid = true;
  const text = inner.replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/gs, (_, name: string) => {
    const codePoint = Number.parseInt(name.slice(1), 16);
    const character = codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : escapes.get(name);
    valid &&= character !== undefined;
    return character ?? '';
  });
  return valid ? text : undefined;
}

/** Slices a text, reusing recent slices: a dump repeats a few hundred keys and values millions of times. */
export class Slicer {
  private readonly recent: string[] = new Array(1024).fill('');

  constructor(private readonly text: string) {}

  slice(start: number, end: number): string {
    const { text } = this;
    const length = end - start;
    if (length === 0) return '';
    const mixed =
      length * 97 +
      text.charCodeAt(start) * 31 +
      text.charCodeAt(start + (length >> 1)) * 7 +
      text.charCodeAt(end - 1) * 131;
    const known = this.recent[mixed & 1023] as string;
    const slice = text.slice(start, end);
    if (known === slice) return known;
    this.recent[mixed & 1023] = slice;
    return slice;
  }
}
