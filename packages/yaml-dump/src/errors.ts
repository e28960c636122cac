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
