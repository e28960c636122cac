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
import { printTable } from './harness/table';

const root = fileURLToPath(new URL('..', import.meta.url));
const sample = join(root, '../shared/lunarg-dumps/60k-commands.yaml.gz');
const library = pathToFileURL(join(root, 'packages/yaml-dump/dist/index.js')).href;
const runs = 3;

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

/** The median time and the highest peak of resident memory. */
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
  const all = Array.from({ length: runs }, (): Figures => {
    const flags = ['--input-type=module', '-e', program, file];
    return JSON.parse(execFileSync(process.execPath, flags, { cwd: root, encoding: 'utf8' }));
  });
  const times = all.map(({ ms }) => ms).sort((a, b) => a - b);
  return { ms: times[runs >> 1] ?? 0, megabytes: Math.max(...all.map(({ megabytes }) => megabytes)) };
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

export async function run(): Promise<void> {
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
    const row = (title: string, job: Job, file: string): Figures => {
      const figures = measure(job, file);
      rows.push([
        title,
        (statSync(file).size / 1e6).toFixed(1),
        figures.ms.toFixed(0),
        figures.megabytes.toFixed(0),
      ]);
      return figures;
    };
    const theirs = row('js-yaml load', jobs.jsYaml, compared);
    const ours = row('readDump', jobs.read, compared);
    if (hasSample) row('js-yaml load, 60,000 generated', jobs.jsYaml, small);
    const growth = (title: string, job: Job): string => {
      const once = row(`${title}, 60,000 generated`, job, small);
      return (row(`${title}, 600,000 generated`, job, large).ms / once.ms).toFixed(1);
    };
    const reading = growth('readDump', jobs.read);
    const writing = growth('writeDumpChunks after a read', jobs.write);
    printTable(['job', 'file MB', 'ms', 'peak MB'], rows);
    const speedup = (theirs.ms / ours.ms).toFixed(1);
    console.log(`readDump is ${speedup} times as fast as js-yaml (target: 4, in under 200 MB).`);
    console.log(
      `Ten times the commands take ${reading} times as long to read and ${writing} times to write.`,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
