// `cdl triage` over 10,000 dumps of the usual size, with 40 bugs among them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dumpText, put } from '../packages/cli/test/dumps';
import { tempDir } from '../test/support/temp';
import { measureCdl } from './harness/command';
import { againstTarget, printTable } from './harness/table';

const BUGS = 40;
const TARGET_SECONDS = 20;

function writeDumps(count: number): { folder: string; bytes: number } {
  const folder = tempDir();
  let bytes = 0;
  for (let seed = 0; seed < count; seed++) {
    const bug = `${'abcdefgh'[seed % 8]}${'vwxyz'[seed % 5]}`;
    const text = dumpText({
      seed,
      label: `pass ${bug}`,
      pipeline: `pipeline ${bug}`,
      gpu: `GPU ${seed % 7}`,
      applicationVersion: seed % 3,
      commands: 5 + (seed % 11),
    });
    bytes += text.length;
    put(join(folder, `crash-${seed}`, 'cdl_dump.yaml'), text);
  }
  return { folder, bytes };
}

export async function run(): Promise<void> {
  const rows: string[][] = [];
  for (const count of [1000, 10_000, 30_000]) {
    const { folder, bytes } = writeDumps(count);
    const { ms, peakMb, outputFile } = measureCdl(['triage', folder, '--format', 'json']);
    const { groups } = JSON.parse(readFileSync(outputFile, 'utf8')) as { groups: { count: number }[] };
    if (groups.length !== BUGS || groups.some((group) => group.count !== count / BUGS)) {
      throw new Error(
        `expected ${BUGS} groups of ${count / BUGS}, and got ${groups.map((group) => group.count)}`,
      );
    }
    rows.push([
      count.toLocaleString('en'),
      `${(bytes / count / 1000).toFixed(1)} kB`,
      `${(ms / 1000).toFixed(1)} s`,
      `${peakMb.toFixed(0)} MB`,
      count === 10_000 ? againstTarget(`under ${TARGET_SECONDS} s`, ms < TARGET_SECONDS * 1000) : '',
    ]);
  }
  printTable(['dumps', 'mean size', 'time', 'peak memory', 'target'], rows);
}
