/** Red, green, blue and alpha, each from 0 to 1. */
export type LabelColor = readonly [number, number, number, number];

/** The calls that made a label. Each source nests on its own, and queue labels enclose the others. */
export type LabelSource = 'queue' | 'debug-utils' | 'debug-marker';

export type LabelStatus = 'done' | 'in-flight' | 'not-started';

export interface Label {
  readonly name: string;
  /** Four zeroes mean no colour, as in Vulkan. */
  readonly color?: LabelColor | undefined;
  readonly source: LabelSource;
  /** It was opened before the first event, so any command-buffer end may be the one that closes it. */
  readonly inherited?: boolean;
}

/** `Place` is whatever the caller uses to say where an event happened. */
export interface LabelNode<Place = unknown> {
  readonly kind: 'region' | 'insert';
  readonly name: string;
  readonly color: LabelColor | undefined;
  readonly source: LabelSource;
  readonly parent: LabelNode<Place> | undefined;
  /** In order of events. */
  readonly children: readonly LabelNode<Place>[];
  /** Of all the work inside it; of its own event where it holds none. Partly done is `in-flight`. */
  readonly status: LabelStatus;
  /** How many pieces of work it holds, at any depth. */
  readonly work: number;
  readonly begin: Place | undefined;
  readonly end: Place | undefined;
  /** A region that outlives the one around it is cut in two. This is the part before. */
  readonly continues: LabelNode<Place> | undefined;
}

/**
 * - `stray-end`: an end with nothing to close, which was ignored.
 * - `mismatched-end`: an end of one extension that closed a region of the other.
 * - `unclosed`: a region still open after the last event, which was closed there.
 */
export interface LabelRepair<Place = unknown> {
  readonly kind: 'stray-end' | 'mismatched-end' | 'unclosed';
  readonly at: Place | undefined;
  readonly region?: LabelNode<Place>;
}

export interface LabelTree<Place = unknown> {
  readonly roots: readonly LabelNode<Place>[];
  readonly repairs: readonly LabelRepair<Place>[];
}
