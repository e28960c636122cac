/** Why some input gave no crash. */
export interface DumpError {
  /**
   * - `not-a-dump`: empty, binary, or text that holds no dump.
   * - `syntax`: a dump whose YAML is broken before its end.
   * - `archive`: a damaged gzip, zip or tar file, or one with no dump in it.
   * - `limit`: past one of `dumpLimits`.
   */
  readonly kind: 'not-a-dump' | 'syntax' | 'archive' | 'limit';
  /** What was expected and what came, with the line and column where there are any. */
  readonly message: string;
  /** From 1, in the text as it was given. */
  readonly line?: number;
  readonly column?: number;
}

/** Unwinds the reader from any depth. `readDump` turns it into a `DumpError`. */
export class Refusal extends Error {
  constructor(
    readonly kind: DumpError['kind'],
    message: string,
    /** Into the text being parsed. */
    readonly offset?: number,
  ) {
    super(message);
  }
}

/** The start of some of the user's text, quoted and safe to print on a terminal. */
export function excerpt(text: string): string {
  const shown = text.length > 60 ? `${text.slice(0, 60)}…` : text;
  return JSON.stringify(shown).replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, '\ufffd');
}
