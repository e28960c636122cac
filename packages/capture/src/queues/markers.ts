// What a run's own markers say about it.
import type { Progress } from '@cdl/core';
import { Mark, type MarkedRecording, RecordingFlag } from '../commands/recordings';
import { type Block, viewOf } from '../format/file';
import { finished, nextMarked, notStarted, type Run, throughUnannounced, unknown } from './run';

const RING = 32;
const COUNTED_RUNS = 16;

/** The ordinals between which lie the runs of a recording that may be under way. */
export interface Candidates {
  readonly first: number;
  readonly last: number;
}

export class Markers {
  private readonly pages: Map<number, Block>;

  /** `fromOutside`: the capture was not taken by the layer, which brings mirrored markers up to date first. */
  constructor(
    pages: readonly Block[],
    private readonly fromOutside: boolean,
  ) {
    this.pages = new Map(pages.map((page) => [page.stamp, page]));
  }

  read(run: Run, candidates: Candidates): Progress {
    const { marked } = run;
    // Markers are cleared only for a run that the program may submit: once the earlier one has finished.
    if (run.epoch < marked.epoch) return finished(marked, 'queue');
    const page = this.pages.get(marked.markerPage);
    const bytes = page?.payload.subarray(marked.markerOffset, marked.markerOffset + 4 * (RING + 1));
    if (!page || bytes?.length !== 4 * (RING + 1) || marked.flags & RecordingFlag.ambiguous) return unknown;
    const view = viewOf(bytes);
    const words = Array.from({ length: RING + 1 }, (_, index) => view.getUint32(4 * index, true));
    const progress = interpret(run, words, candidates);
    if (!this.fromOutside || page.index === 0 || progress.lastCompleted === marked.count) return progress;
    if (progress.state !== 'in-flight') return { ...unknown, stale: true };
    return { ...progress, lastStarted: marked.count, stale: true };
  }
}

function interpret(run: Run, words: readonly number[], { first, last }: Candidates): Progress {
  const { marked, ordinal } = run;
  const evidence = marked.flags & RecordingFlag.amd ? 'amd' : 'core';
  const ring = words.slice(0, RING);
  // A lost device may leave anything in its memory.
  if (ring.some((id) => id > marked.count)) return unknown;
  if (marked.flags & RecordingFlag.counted) {
    if (last - first + 1 >= COUNTED_RUNS) return unknown;
    const begun = first - 1 + (((words[RING] ?? 0) - (first - 1)) & (COUNTED_RUNS - 1));
    if (ordinal > begun) return notStarted(evidence);
    if (ordinal < begun) return finished(marked, evidence);
  } else if (ordinal > 1) {
    return unknown;
  }
  return evidence === 'amd'
    ? fromAmd(marked, ring[0] ?? 0, ring[1] ?? 0)
    : fromCore(marked, Math.max(...ring));
}

function fromCore(marked: MarkedRecording, lastCompleted: number): Progress {
  if (lastCompleted === 0 && !(marked.flags & RecordingFlag.lateStart)) return notStarted('core');
  if (lastCompleted >= marked.lastWork) return finished(marked, 'core', 'maybe-complete');
  const lastStarted = nextMarked(marked, lastCompleted, Mark.completion) ?? marked.count;
  // With no marker ahead of its first work, only the runs before it can say whether it has begun.
  return {
    state: lastCompleted === 0 ? 'unknown' : 'in-flight',
    lastCompleted,
    lastStarted,
    evidence: 'core',
  };
}

function fromAmd(marked: MarkedRecording, top: number, bottom: number): Progress {
  const silent = top === 0 && bottom === 0;
  if (silent && !(marked.flags & RecordingFlag.lateStart)) return notStarted('amd');
  if (!silent && bottom >= marked.lastWork) return finished(marked, 'amd', 'maybe-complete');
  const lastStarted = throughUnannounced(marked, Math.max(top, bottom));
  return { state: silent ? 'unknown' : 'in-flight', lastCompleted: bottom, lastStarted, evidence: 'amd' };
}
