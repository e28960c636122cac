// Reports the failures that a process could not save for itself, out of its journal.
import { existsSync, rmSync } from 'node:fs';
import { maybe } from '../failure';
import type { Death } from '../journal/recover';
import { shellWord } from '../system/shell';
import { say } from '../system/streams';
import type { Cause } from './events';
import type { Member } from './members';
import type { Reporter } from './reporter';

/** The layer has already said why it could not save its capture. */
export async function reportUnsaved(member: Member, kind: Cause, reporter: Reporter): Promise<void> {
  if (!member.journal) return;
  const [{ snapshot }, { hasOutstandingWork }] = await Promise.all([
    import('../journal/snapshot'),
    import('../journal/worth-saving'),
  ]);
  const crash = snapshot(member.journal, { kind: 'request' }).unwrapOr(undefined)?.crash;
  if (!crash || !hasOutstandingWork(crash, false)) return;
  member.reported = { ...crash, trigger: { ...crash.trigger, kind } };
  await reporter.show(member.reported);
}

/** A process that called `exit` has removed its journal, and so has nothing to report. */
export async function reportDeath(
  member: Member,
  death: Death,
  output: string,
  reporter: Reporter,
): Promise<void> {
  const { journal, reported, hung, identity } = member;
  if (journal && hung) maybe(() => rmSync(journal));
  if (!journal || !existsSync(journal)) return;

  const recovery = await (await import('../journal/recover')).recover(
    journal,
    { ...death, reported },
    output,
  );
  if ('capture' in recovery) await reporter.showCapture(recovery.capture);
  if (recovery.outcome === 'unreadable') {
    say(`process ${identity.pid} died, and its journal cannot be read: ${recovery.failure.message}`);
  }
  if (recovery.outcome === 'not-saved') {
    await reporter.show(recovery.crash);
    const { message } = recovery.failure;
    say(`${message}. The next run will try again; until then: cdl dump ${shellWord(journal)}`);
  }
}
