// Sets a run up, and clears it away.
import { rmdirSync } from 'node:fs';
import { err, ok, type Result } from 'neverthrow';
import { type Failure, maybe } from '../failure';
import { outputFolder } from '../folder/output-folder';
import { makeRunFolder } from '../journal/folders';
import { sweepStaleJournals } from '../journal/sweep';
import { layerVariables, settingsOf } from '../layer';
import type { RunFlags } from '../options';
import { inheritedDescriptors } from '../system/descriptors';
import { say } from '../system/streams';
import { EventLog } from './events';
import { launch, type Program } from './launcher';
import { Members } from './members';
import type { Reporter } from './reporter';
import { FORWARDED_SIGNALS, Supervisor } from './supervisor';

/** Runs a program under the layer, and gives the exit code of the run. */
export async function runProgram(
  program: Program,
  flags: RunFlags,
  reporter: Reporter,
): Promise<Result<number, Failure>> {
  const descriptors = inheritedDescriptors();
  const variables = await layerVariables(flags, program.env);
  if (variables.isErr()) return err(variables.error);
  const output = outputFolder(settingsOf(flags).output_path);

  const runFolder = makeRunFolder();
  if (runFolder) await sweepStaleJournals(runFolder, output);
  const log = EventLog.create(runFolder);
  if (log.isErr()) say(`${log.error.message}. A hang will be saved, but neither printed nor killed.`);
  const events = log.unwrapOr(undefined);
  const env = {
    ...program.env,
    ...variables.value,
    ...(runFolder && { CDL_JOURNAL_DIR: runFolder }),
    ...(events && { CDL_EVENTS_FILE: events.path }),
  };

  // Node calls these from its event loop, so never before the supervisor exists.
  let supervisor: Supervisor | undefined;
  for (const signal of FORWARDED_SIGNALS) process.on(signal, () => supervisor?.forward(signal));
  try {
    const launcher = await launch({ ...program, env }, descriptors, () => supervisor?.wake());
    if (launcher.isErr()) return err(launcher.error);
    const members = new Members(runFolder, events?.path);
    const killOnHang = flags.killOnHang ?? false;
    supervisor = new Supervisor({ launcher: launcher.value, members, events, reporter, killOnHang, output });
    return ok(await supervisor.watch());
  } finally {
    events?.close();
    // It stays if it holds a journal that is in use or could not be saved. A later run sweeps it.
    if (runFolder) maybe(() => rmdirSync(runFolder));
  }
}
