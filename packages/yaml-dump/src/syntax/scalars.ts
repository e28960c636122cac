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

/** Remembers plain keys by their first letters: a dump repeats a few hundred of them millions of times. */
export class KeyCache {
  /** Two to a slot, the later first. */
  private readonly keys: string[] = new Array(2048).fill('');

  constructor(private readonly text: string) {}

  /** The key at `start`, if one that was added stands there with its colon. */
  find(start: number): string | undefined {
    const slot = this.slot(start);
    const later = this.keys[slot] as string;
    if (this.standsAt(later, start)) return later;
    const earlier = this.keys[slot + 1] as string;
    return this.standsAt(earlier, start) ? earlier : undefined;
  }

  add(key: string, start: number): void {
    const slot = this.slot(start);
    this.keys[slot + 1] = this.keys[slot] as string;
    this.keys[slot] = key;
  }

  private slot(start: number): number {
    const { text } = this;
    if (start + 2 >= text.length) return 0;
    return (
      ((text.charCodeAt(start) * 961 + text.charCodeAt(start + 1) * 31 + text.charCodeAt(start + 2)) & 1023) *
      2
    );
  }

  private standsAt(key: string, start: number): boolean {
    const { text } = this;
    const colon = start + key.length;
    if (key === '' || colon + 1 >= text.length || text.charCodeAt(colon) !== Char.colon) return false;
    for (let at = 0; at < key.length; at++)
      if (key.charCodeAt(at) !== text.charCodeAt(start + at)) return false;
    return isBlank(text.charCodeAt(colon + 1));
  }
}
