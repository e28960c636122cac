// vkQueueSubmit on the null driver, where all the time added is the layer's own (native/submit.cpp).
import { figures, interleave, median } from './harness/measure';
import { againstTargetByRound, printTable } from './harness/table';
import { type BenchOptions, noLayer, ours, peers } from './harness/variants';

const targetNs = 2000;

interface Sample {
  readonly submitNs: number;
  /** With its share of the wait that follows, since a layer can put work off until then. */
  readonly cycleNs: number;
}

export async function run(options: BenchOptions): Promise<void> {
  const judged = [ours(), ours({ markers: 'core' })];
  const variants = [noLayer, ...judged, ...peers(options)];
  const rows: string[][] = [];
  for (const [title, args] of [
    ['with a fence', []],
    ['without a fence', ['--no-fence']],
  ] as const) {
    const samples = await interleave(variants, options.rounds, (variant) =>
      figures<Sample>('submit', args, 'null', variant),
    );
    const typical = (index: number, key: keyof Sample): number =>
      median(samples[index]?.map((sample) => sample[key]));
    for (const [index, variant] of variants.entries()) {
      const added = typical(index, 'cycleNs') - typical(0, 'cycleNs');
      const rounds = (samples[index] ?? []).map(({ cycleNs }) => cycleNs - typical(0, 'cycleNs') <= targetNs);
      rows.push([
        index === 0 ? title : '',
        variant.title,
        typical(index, 'submitNs').toFixed(0),
        typical(index, 'cycleNs').toFixed(0),
        index === 0 ? '' : added.toFixed(0),
        judged.includes(variant)
          ? againstTargetByRound(`adds ${targetNs} ns`, added <= targetNs, rounds)
          : '',
      ]);
    }
  }
  printTable(['submission', 'layer', 'ns in the call', 'ns with the wait', 'adds', 'target'], rows);
}
