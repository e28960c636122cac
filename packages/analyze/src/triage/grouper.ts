import type { CrashGroup, CrashSummary, Grouper, Tally } from '../types/triage';

interface OpenGroup {
  first: CrashSummary;
  readonly files: string[];
  readonly gpus: Map<string, number>;
  readonly drivers: Map<string, number>;
  readonly applicationVersions: Map<string, number>;
  readonly shared: Map<string, string | number>;
}

/** Columns that a group has of its own, or that describe the recording and not the crash. */
const NOT_SHARED = new Set([
  'file',
  'fingerprint',
  'kind',
  'summary',
  'format',
  'startTime',
  'elapsedMs',
  'suspectCount',
  'vendorId',
  'deviceId',
]);

const compare = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

function openGroup(first: CrashSummary): OpenGroup {
  const shared = new Map<string, string | number>();
  for (const [column, value] of Object.entries(first)) {
    if (value !== null && value !== 'unknown' && !NOT_SHARED.has(column)) shared.set(column, value);
  }
  return { first, files: [], gpus: new Map(), drivers: new Map(), applicationVersions: new Map(), shared };
}

function count(counts: Map<string, number>, value: string | null): void {
  const key = value ?? 'unknown';
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

function tallies(counts: ReadonlyMap<string, number>): Tally[] {
  return Array.from(counts, ([value, count]) => ({ value, count })).sort(
    (a, b) => b.count - a.count || compare(a.value, b.value),
  );
}

function closeGroup(group: OpenGroup): CrashGroup {
  return {
    fingerprint: group.first.fingerprint,
    kind: group.first.kind,
    summary: group.first.summary,
    count: group.files.length,
    files: group.files.toSorted(compare),
    gpus: tallies(group.gpus),
    drivers: tallies(group.drivers),
    applicationVersions: tallies(group.applicationVersions),
    shared: Object.fromEntries([...group.shared].sort(([a], [b]) => compare(a, b))),
  };
}

export function createGrouper(): Grouper {
  const groups = new Map<string, OpenGroup>();
  return {
    add(summary: CrashSummary): void {
      const group = groups.get(summary.fingerprint) ?? openGroup(summary);
      groups.set(summary.fingerprint, group);
      if (summary.file < group.first.file) group.first = summary;
      group.files.push(summary.file);
      count(group.gpus, summary.gpu);
      count(group.drivers, summary.driver);
      count(group.applicationVersions, summary.applicationVersion);
      for (const [column, value] of group.shared) {
        if (summary[column as keyof CrashSummary] !== value) group.shared.delete(column);
      }
    },
    groups: (): CrashGroup[] =>
      Array.from(groups.values(), closeGroup).sort(
        (a, b) => b.count - a.count || compare(a.fingerprint, b.fingerprint),
      ),
  };
}
