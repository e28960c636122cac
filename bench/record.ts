// A frame of 5,000 draws, re-recorded 150 times (native/record.cpp). A sample is the median frame of one process.
import { readFileSync } from 'node:fs';
import { readCapture } from '@cdl/capture';
import { type DriverName, driverEnv } from '../test/support/drivers';
import { start } from '../test/support/process';
import { sandbox } from '../test/support/sandbox';
import { figures, interleave, median } from './harness/measure';
import { againstTarget, printTable, range } from './harness/table';
import {
  type BenchOptions,
  benchProgram,
  floors,
  layerArguments,
  noLayer,
  ours,
  peers,
  type Variant,
} from './harness/variants';

interface Case {
  readonly title: string;
  readonly driver: DriverName;
  readonly threads: number;
  /** Kinds of marker to force, besides the one chosen by default. */
  readonly markers: readonly string[];
  readonly target: { readonly addedNs: number } | { readonly times: number };
}

const cases: readonly Case[] = [
  {
    title: 'null driver',
    driver: 'null',
    threads: 1,
    markers: ['core', 'amd', 'nv'],
    target: { addedNs: 15 },
  },
  { title: 'SwiftShader', driver: 'swiftshader', threads: 1, markers: [], target: { times: 1.5 } },
  { title: 'SwiftShader, 2 threads', driver: 'swiftshader', threads: 2, markers: [], target: { times: 1.5 } },
  { title: 'lavapipe', driver: 'lavapipe', threads: 1, markers: [], target: { times: 1.25 } },
];

/** Proves, from the journal of a run that is not timed, that the layer records the whole frame. Returns its markers. */
async function checkRecording(driver: DriverName, variant: Variant): Promise<string> {
  const box = sandbox();
  const args = ['--frames', '2', '--hold', ...layerArguments(variant)];
  const program = start(await benchProgram('record'), args, {
    env: { ...box.env, ...driverEnv(driver), ...variant.env },
  });
  const [, count] = await program.waitFor(/"commands": (\d+).*\nholding/);
  const crash = readCapture(readFileSync(box.journals()[0] ?? 'the journal'));
  await program.kill();
  if (crash.isErr()) throw new Error(crash.error.message);
  const device = crash.value.devices[0];
  const frame = device?.otherCommandBuffers.find(({ recording }) => recording.commandBuffer.name === 'frame');
  const commands = frame?.recording.commands.filter(({ name }) => name.startsWith('vkCmd')) ?? [];
  const lastDraw = commands.findLast(({ name }) => name === 'vkCmdDraw');
  if (!device || commands.length !== Number(count) || lastDraw?.parameters.firstInstance !== 4999) {
    throw new Error(
      `${variant.title} recorded ${commands.length} of ${count} commands, or not their parameters`,
    );
  }
  return device.markers;
}

async function ourVariants({ driver, markers }: Case): Promise<Variant[]> {
  const chosen = await checkRecording(driver, ours());
  const variants = [{ ...ours(), title: `cdl (chose ${chosen} markers)` }];
  for (const kind of markers.filter((other) => other !== chosen)) {
    const variant = ours({ markers: kind });
    const used = await checkRecording(driver, variant);
    if (used !== kind) throw new Error(`Asked for ${kind} markers, the layer used ${used}`);
    variants.push(variant);
  }
  return variants;
}

async function measureCase(item: Case, options: BenchOptions): Promise<string[][]> {
  const judged = await ourVariants(item);
  const variants = [noLayer, ...(await floors()), ...judged, ...peers(options)];
  const samples = await interleave(variants, options.rounds, async (variant) => {
    const args = ['--threads', String(item.threads)];
    return (await figures<{ nsPerCommand: number }>('record', args, item.driver, variant)).nsPerCommand;
  });
  const base = median(samples[0]);
  return variants.map((variant, index) => {
    const ns = median(samples[index]);
    const verdict =
      'times' in item.target
        ? againstTarget(`${item.target.times} times`, ns / base <= item.target.times)
        : againstTarget(`adds ${item.target.addedNs} ns`, ns - base <= item.target.addedNs);
    return [
      index === 0 ? item.title : '',
      variant.title,
      ns.toFixed(1),
      range(samples[index] ?? [], 1),
      ...(index === 0
        ? []
        : [(ns - base).toFixed(1), (ns / base).toFixed(2), judged.includes(variant) ? verdict : '']),
    ];
  });
}

export async function run(options: BenchOptions): Promise<void> {
  const rows: string[][] = [];
  for (const item of cases) rows.push(...(await measureCase(item, options)));
  printTable(['driver', 'layer', 'ns a command', 'range', 'adds', 'times', 'target'], rows);
}
