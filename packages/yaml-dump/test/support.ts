import { diagnose } from '@cdl/analyze';
import type { Crash } from '@cdl/core';
import { readDump } from '../src/index';

/** Property tests are seeded and short. `CDL_FUZZ=50` makes fifty times the runs from a new seed. */
export function runs(count: number) {
  const factor = Number(process.env.CDL_FUZZ);
  return factor ? { numRuns: count * factor } : { numRuns: count, seed: 20 };
}

export function read(input: Uint8Array | string): Crash {
  const result = readDump(input);
  if (result.isErr()) throw new Error(result.error.message);
  return result.value;
}

export const errorOf = (input: Uint8Array | string) => readDump(input)._unsafeUnwrapErr();

export const executionsOf = (crash: Crash) =>
  crash.devices[0].queues[0].submissions.flatMap(({ batches }) => batches.flatMap((each) => each.executions));

export function suspectsOf(crash: Crash) {
  return diagnose(crash).suspects.map(({ commandBuffer, command, labels, pipeline }) => ({
    buffer: commandBuffer.name,
    id: command.id,
    name: command.name,
    labels,
    pipeline: pipeline?.name,
  }));
}
