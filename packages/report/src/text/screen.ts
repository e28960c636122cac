import { eastAsianWidth } from 'get-east-asian-width';
import { shorten, visible } from '../describe/visible';
import type { TerminalOptions } from '../options';

const codes = {
  bold: '1',
  dim: '2',
  alarm: '1;31',
  red: '31',
  green: '32',
  yellow: '33',
  cyan: '36',
} as const;

export type Style = keyof typeof codes;
export type Span = string | readonly [Style, string];

interface Cell {
  readonly character: string;
  readonly width: number;
  readonly style: Style | undefined;
}

/** What a line is measured against when there is no terminal. */
const nominalWidth = 110;
const fieldWidth = 12;
const zeroWidth = /[\p{Mn}\p{Me}\p{Cf}]/u;

function widthOf(character: string): number {
  const code = character.codePointAt(0) ?? 0;
  if (code < 0x300) return 1;
  return zeroWidth.test(character) ? 0 : eastAsianWidth(code);
}

/** The cells of the next row end here: after a space if there is one in its second half. */
function endOfRow(cells: readonly Cell[], start: number, room: number): number {
  let used = 0;
  let afterSpace = 0;
  for (let index = start; index < cells.length; index++) {
    const cell = cells[index] as Cell;
    used += cell.width;
    if (used > room) return afterSpace || index;
    if (cell.character === ' ' && used > room / 2) afterSpace = index + 1;
  }
  return cells.length;
}

/** Lines for a terminal. All text goes through here, and none gets out without being made `visible`. */
export class Screen {
  /** How many rows the lines take up. */
  height = 0;
  readonly #lines: string[] = [];
  readonly #color: boolean;
  readonly #wraps: boolean;
  readonly #width: number;

  constructor({ color = false, width = 0 }: TerminalOptions) {
    this.#color = color;
    this.#wraps = width > 0;
    this.#width = width > 0 ? Math.max(width, 40) : nominalWidth;
  }

  /** An empty line, unless there is one already. */
  gap(): void {
    if (!this.#lines.at(-1)) return;
    this.#lines.push('');
    this.height++;
  }

  /** A line that is neither wrapped nor cut. */
  whole(spans: readonly Span[]): void {
    const painted = spans.map((span) =>
      typeof span === 'string' ? visible(span) : this.#paint(visible(span[1]), span[0]),
    );
    this.#lines.push(painted.join('').trimEnd());
    this.height++;
  }

  /** A line cut to at most `rows` rows, of which all but the first are indented by `hang`. */
  line(spans: readonly Span[], rows = 1, hang = 2): void {
    const cells = spans.flatMap((span): Cell[] => {
      const [style, text] = typeof span === 'string' ? [undefined, span] : span;
      const characters = [...visible(shorten(text, 2 * rows * this.#width))];
      return characters.map((character) => ({ character, width: widthOf(character), style }));
    });
    const pieces: string[] = [];
    for (let start = 0; start < cells.length && pieces.length < rows; ) {
      const room = this.#width - (start === 0 ? 0 : hang);
      let end = endOfRow(cells, start, room);
      const cut = end < cells.length && pieces.length === rows - 1;
      if (cut) end = endOfRow(cells, start, room - 1);
      pieces.push(this.#paintCells(cells.slice(start, end)) + (cut ? '…' : ''));
      start = end;
    }
    this.height += pieces.length;
    this.#lines.push(
      this.#wraps
        ? pieces.map((piece) => piece.trimEnd()).join(`\n${' '.repeat(hang)}`)
        : pieces.join('').trimEnd(),
    );
  }

  /** An indented name, and a value in a column of its own. */
  field(name: string, value: readonly Span[], rows = 1): void {
    this.line([['dim', `  ${name.padEnd(fieldWidth - 1)} `], ...value], rows, fieldWidth + 2);
  }

  /** Starts a section. */
  heading(title: string, ...rest: Span[]): void {
    this.gap();
    this.line([['bold', title], ...rest], 2);
  }

  toString(): string {
    return `${this.#lines.join('\n')}\n`;
  }

  #paint(text: string, style: Style | undefined): string {
    return this.#color && style && text ? `\x1b[${codes[style]}m${text}\x1b[0m` : text;
  }

  #paintCells(cells: readonly Cell[]): string {
    let painted = '';
    let run = '';
    cells.forEach(({ character, style }, index) => {
      run += character;
      if (index + 1 < cells.length && cells[index + 1]?.style === style) return;
      painted += this.#paint(run, style);
      run = '';
    });
    return painted;
  }
}
