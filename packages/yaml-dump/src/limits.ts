const MiB = 1024 * 1024;

/** Input past any of these is refused with a `limit` error. */
export const dumpLimits: {
  /** Of the input, and of what it unpacks to. */
  readonly bytes: number;
  /** Unpacked size over packed size, once past 32 MiB. Real dumps reach about 70. */
  readonly expansion: number;
  /** Keys and list items. */
  readonly values: number;
  /** Collections inside one another. */
  readonly nesting: number;
  /** Values that aliases stand for, counted at every use. */
  readonly aliasedValues: number;
  /** Of YAML that no dump writer uses: block scalars, tags, or a whole file that has anchors. */
  readonly unusualCharacters: number;
} = Object.freeze({
  bytes: 500 * MiB,
  expansion: 700,
  values: 25_000_000,
  nesting: 128,
  aliasedValues: 250_000,
  unusualCharacters: 2 * MiB,
});

export function mebibytes(bytes: number): string {
  return `${Math.round(bytes / MiB)} MiB`;
}
