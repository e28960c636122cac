import type { RunFlags } from '../options';
import { Reporter } from '../run/reporter';
import { runProgram } from '../run/session';
import { STDERR, sayFailure } from '../system/streams';

/** Those of a shell, and of env(1) and timeout(1), so that none is mistaken for the program's own 1. */
const EXIT_CODES: Readonly<Record<string, number>> = {
  'bad-setting': 2,
  'not-runnable': 126,
  'no-program': 127,
};
const CANNOT_SET_UP = 125;

export async function runCommand(file: string, args: string[], flags: RunFlags): Promise<number> {
  const result = await runProgram({ file, args, env: process.env }, flags, new Reporter(STDERR));
  if (result.isOk()) return result.value;
  sayFailure(result.error);
  return EXIT_CODES[result.error.kind] ?? CANNOT_SET_UP;
}
