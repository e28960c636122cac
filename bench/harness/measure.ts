import { type DriverName, driverEnv } from '../../test/support/drivers';
import { runOk } from '../../test/support/process';
import { sandbox } from '../../test/support/sandbox';
import { benchProgram, layerArguments, type Variant } from './variants';

/**
 * Measures every variant once in each round, so that a change in the machine's speed meets them all alike.
 * Each round starts with a different one. Returns the samples of each variant.
 */
export async function interleave<V, T>(
  variants: readonly V[],
  rounds: number,
  measure: (variant: V) => Promise<T>,
): Promise<T[][]> {
  const entries = variants.map((variant) => ({ variant, samples: [] as T[] }));
  for (let round = 0; round < rounds; round++) {
    const first = round % entries.length;
    for (const { variant, samples } of [...entries.slice(first), ...entries.slice(0, first)]) {
      samples.push(await measure(variant));
    }
  }
  return entries.map(({ samples }) => samples);
}

export function median(values: readonly number[] = []): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2;
}

/** Each sample over the base's of the same round, which cancels the machine's drift. */
export function ratiosByRound(samples: readonly number[], base: readonly number[]): number[] {
  return samples.map((each, round) => each / (base[round] ?? Number.NaN));
}

/** The two samples between which the true median lies with about 95% confidence, whatever their distribution. */
export function medianInterval(values: readonly number[]): [number, number] {
  const sorted = values.toSorted((a, b) => a - b);
  const outside = Math.max(0, Math.floor((sorted.length - 1 - 1.96 * Math.sqrt(sorted.length)) / 2));
  return [sorted[outside] ?? Number.NaN, sorted.at(-1 - outside) ?? Number.NaN];
}

/** Runs a program of bench/native and returns the figures that it prints. */
export async function figures<T>(
  program: string,
  args: readonly string[],
  driver: DriverName,
  variant: Variant,
): Promise<T> {
  const { stdout, stderr } = await runOk(await benchProgram(program), [...args, ...layerArguments(variant)], {
    env: { ...sandbox().env, ...driverEnv(driver), ...variant.env },
    timeoutMs: 900_000,
  });
  // A layer that has hit a cap does less work from then on, which the reader of the figures must know.
  const said = stderr
    .split('\n')
    .filter((line) => line !== '' && !/^(Running on|WARNING: lavapipe)/.test(line));
  if (said.length > 0) console.log(`(${variant.title}: ${said[0]})`);
  return JSON.parse(stdout.match(/^\{.*\}$/m)?.[0] ?? stdout);
}
