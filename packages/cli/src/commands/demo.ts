import { ensureLayer, ensureProgram, softwareDrivers } from '@cdl/layer-native';
import { err, ok, type Result } from 'neverthrow';
import type { Failure } from '../failure';
import type { DemoFlags } from '../options';
import { Reporter } from '../run/reporter';
import { runProgram } from '../run/session';
import { STDOUT, say } from '../system/streams';

const WATCHDOG_MS = 2000;

/** Adds a software driver to those that the user chose, if any. The program itself picks a CPU device. */
function softwareDriverVariables(): Record<string, string> {
  const [driver] = softwareDrivers();
  const chosen = process.env.VK_DRIVER_FILES ?? process.env.VK_ICD_FILENAMES;
  const files = [...new Set([chosen, driver?.manifest])].filter(Boolean).join(':');
  return driver ? { VK_DRIVER_FILES: files, VK_ICD_FILENAMES: files } : {};
}

export async function demoCommand({ hardware, output }: DemoFlags): Promise<Result<unknown, Failure>> {
  // The layer first: building it also builds the program.
  const layer = await ensureLayer({ onProgress: say });
  if (layer.isErr()) return layer;
  const file = await ensureProgram('demo', { onProgress: say });
  if (file.isErr()) return file;

  say(
    `running a program that hangs ${hardware ? 'the GPU' : 'a software driver'}, with a watchdog of ${WATCHDOG_MS} ms`,
  );
  const program = {
    file: file.value,
    args: hardware ? ['--hardware'] : [],
    env: { ...process.env, ...(!hardware && softwareDriverVariables()) },
  };
  const reporter = new Reporter(STDOUT);
  const result = await runProgram(program, { output, watchdog: WATCHDOG_MS, killOnHang: true }, reporter);
  return result.andThen((exitCode) =>
    reporter.count > 0
      ? ok(undefined)
      : err({
          kind: 'demo',
          message: `the demo ended with code ${exitCode} and no diagnosis; try "cdl doctor"`,
        }),
  );
}
