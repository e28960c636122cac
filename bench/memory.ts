// Resident memory, the journal included, while pools, pipelines and names come and go (native/churn.cpp).
import { figures } from './harness/measure';
import { againstTarget, printTable } from './harness/table';
import { type BenchOptions, noLayer, ours, peers } from './harness/variants';

/** Under 13 bytes a frame, which is less than any one allocation. */
const flatMb = 1;

export async function run(options: BenchOptions): Promise<void> {
  const judged = ours();
  const rows: string[][] = [];
  let driverGrowth = 0;
  for (const variant of [noLayer, judged, ...peers(options)]) {
    // One reading for each 10,000 frames.
    const { residentMb } = await figures<{ residentMb: number[] }>('churn', [], 'null', variant);
    const at = (frames: number): number => residentMb[frames / 10_000 - 1] ?? Number.NaN;
    const growth = at(100_000) - at(20_000);
    if (variant === noLayer) driverGrowth = growth;
    rows.push([
      variant.title,
      ...[at(10_000), at(20_000), at(50_000), at(100_000), growth].map((mb) => mb.toFixed(1)),
      variant === judged
        ? againstTarget(`adds under ${flatMb} MB of growth`, growth - driverGrowth < flatMb)
        : '',
    ]);
  }
  printTable(
    ['layer', 'MB at frame 10,000', '20,000', '50,000', '100,000', 'growth from 20,000', 'target'],
    rows,
  );
}
