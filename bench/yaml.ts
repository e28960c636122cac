// Reading a large dump against js-yaml, and writing one. Each figure comes from a fresh process on the built
// package, so that peak memory is that of the job alone.
import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { interleave, median, ratiosByRound } from './harness/measure';
import { printTable, range } from './harness/table';
import type { BenchOptions } from './harness/variants';

const root = fileURLToPath(new URL('..', import.meta.url));
const sample = join(root, '../shared/lunarg-dumps/60k-commands.yaml.gz');
const library = pathToFileURL(join(root, 'packages/yaml-dump/dist/index.js')).href;
const largeRounds = 3;

interface Job {
  readonly setup: string;
  readonly timed: string;
}

const importLibrary = `const { readDump, writeDumpChunks } = await import(${JSON.stringify(library)});`;
const read = 'const crash = readDump(readFileSync(file))._unsafeUnwrap();';
const jobs = {
  jsYaml: { setup: "const { load } = await import('js-yaml');", timed: "load(readFileSync(file, 'utf8'));" },
  read: {
    setup: importLibrary,
    timed: `${read} if (crash.warnings.length) throw new Error(crash.warnings[0]);`,
  },
  write: {
    setup: importLibrary + read,
    timed: "for (const chunk of writeDumpChunks(crash, { commands: 'all' })) Buffer.from(chunk);",
  },
} satisfies Record<string, Job>;

interface Figures {
  readonly ms: number;
  readonly megabytes: number;
}

function measure({ setup, timed }: Job, file: string): Figures {
  const program = `
    import { readFileSync } from 'node:fs';
    const file = process.argv[1];
    ${setup}
    const start = performance.now();
    { ${timed} }
    const ms = performance.now() - start;
    const peak = /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
    console.log(JSON.stringify({ ms, megabytes: (peak * 1024) / 1e6 }));`;
  const flags = ['--input-type=module', '-e', program, file];
  return JSON.parse(execFileSync(process.execPath, flags, { cwd: root, encoding: 'utf8' }));
}

const hex = (value: number): string => `0x${value.toString(16).toUpperCase().padStart(8, '0')}`;

function commandText(id: number, name: string, state: string, rest: string): string {
  return `        -  # Command:
          id: ${id}
          checkpointValue: ${hex(id + 1)}
          name: ${name}
          state: ${state}
          labels:
            - Lights
          parameters:
            ${rest}
`;
}

/** Unlike the sample's, no two in a row are alike, so the reader can share none. */
const pushConstants = (id: number): string => `layout: 0x0000000000000021[]
            stageFlags: 2147483647
            offset: 0
            size: 4
            pValues:${hex(id).slice(2).replace(/../g, '\n              - 0x$&')}`;

/** A dump in LunarG's layout: many push constants, then a dispatch that hangs. */
function generate(file: string, count: number): void {
  writeFileSync(
    file,
    `version: 1.4.341
timeSinceStart: 00:00:01.000
Device:
  vendorID: 0x00001002
  CommandBuffers:
    -  # CommandBuffer
      state: INCOMPLETE
      handle: 0x0000000000000020[frame]
      lastStartedCommand: ${count - 1}
      lastCompletedCommand: ${count - 2}
      Commands:
`,
  );
  for (let from = 1; from < count - 1; from += 10_000) {
    const length = Math.min(10_000, count - 1 - from);
    const ids = Array.from({ length }, (_, index) => from + index);
    appendFileSync(
      file,
      ids.map((id) => commandText(id, 'vkCmdPushConstants', 'COMPLETED', pushConstants(id))).join(''),
    );
  }
  appendFileSync(file, commandText(count - 1, 'vkCmdDispatch', 'INCOMPLETE', 'groupCountX: 64'));
  appendFileSync(file, commandText(count, 'vkEndCommandBuffer', 'NOT_STARTED', '{}'));
}

export async function run(options: BenchOptions): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'cdl-bench-yaml-'));
  try {
    const [real, small, large] = ['real', 'small', 'large'].map((name) => join(folder, name)) as [
      string,
      string,
      string,
    ];
    generate(small, 60_000);
    generate(large, 600_000);
    const hasSample = existsSync(sample);
    if (hasSample) writeFileSync(real, gunzipSync(readFileSync(sample)));
    else console.log("LunarG's sample is absent, so a generated dump of the same shape stands in for it.");
    const compared = hasSample ? real : small;

    const rows: string[][] = [];
    type Case = readonly [title: string, job: Job, file: string];
    /** How many times as long the second takes as the first, in each round. */
    const compare = async (rounds: number, ...cases: [Case, Case]): Promise<number[]> => {
      const samples = await interleave(cases, rounds, async ([, job, file]) => measure(job, file));
      for (const [index, [title, , file]] of cases.entries()) {
        const own = samples[index] ?? [];
        const peak = Math.max(...own.map(({ megabytes }) => megabytes));
        rows.push([
          title,
          (statSync(file).size / 1e6).toFixed(1),
          median(own.map(({ ms }) => ms)).toFixed(0),
          peak.toFixed(0),
        ]);
      }
      const [first = [], second = []] = samples.map((own) => own.map(({ ms }) => ms));
      return ratiosByRound(second, first);
    };
    const speedups = await compare(
      options.rounds,
      ['readDump', jobs.read, compared],
      ['js-yaml load', jobs.jsYaml, compared],
    );
    const growth = async (title: string, job: Job): Promise<string> => {
      const ratios = await compare(
        largeRounds,
        [`${title}, 60,000 generated`, job, small],
        [`${title}, 600,000 generated`, job, large],
      );
      return median(ratios).toFixed(1);
    };
    const reading = await growth('readDump', jobs.read);
    const writing = await growth('writeDumpChunks after a read', jobs.write);
    printTable(['job', 'file MB', 'ms', 'peak MB'], rows);
    const speedup = `${median(speedups).toFixed(1)} times (${range(speedups, 1)})`;
    console.log(`readDump is ${speedup} as fast as js-yaml (target: 4, in under 200 MB).`);
    console.log(
      `Ten times the commands take ${reading} times as long to read and ${writing} times to write.`,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
