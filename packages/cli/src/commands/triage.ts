import { availableParallelism } from 'node:os';
import { isatty } from 'node:tty';
import { createGrouper } from '@cdl/analyze';
import type { Triage } from '@cdl/report';
import { err, ok, type Result } from 'neverthrow';
import { type Failure, reason } from '../failure';
import { jsonChunks, stringify } from '../formats/json';
import type { TriageFlags } from '../options';
import { type Chunks, isReaderGone, print, STDOUT, say, terminalOptions } from '../system/streams';
import type { BatchResult } from '../triage/batch';
import { findCrashes } from '../triage/files';
import { summarizeAll } from '../triage/pool';
import { ProgressLine } from '../triage/progress';

async function render(triage: Triage, format: 'text' | 'json' | 'html'): Promise<Chunks> {
  if (format === 'json') return jsonChunks(triage);
  const { renderTriageHtml, renderTriageText } = await import('../formats/report');
  return [format === 'html' ? renderTriageHtml(triage) : renderTriageText(triage, terminalOptions(STDOUT))];
}

export async function triageCommand(
  paths: string[],
  { format, jobs }: TriageFlags,
): Promise<Result<void, Failure>> {
  const grouper = createGrouper();
  const unreadable: BatchResult['unreadable'] = [];
  const progress = new ProgressLine();
  let count = 0;
  let written = ok(undefined) as Result<void, Failure>;

  const crashes = findCrashes(paths, (file, error) => unreadable.push({ file, message: reason(error) }));
  await summarizeAll(crashes, jobs ?? availableParallelism(), (result) => {
    count += result.rows.length;
    unreadable.push(...result.unreadable);
    if (format === 'ndjson') {
      if (isatty(STDOUT)) progress.clear();
      written = written.andThen(() => print(result.rows.map((row) => `${stringify(row)}\n`)));
      if (written.isErr() || isReaderGone()) crashes.return(undefined);
    } else {
      for (const row of result.rows) grouper.add(row);
    }
    progress.show(`Reading crashes: ${count} read, ${unreadable.length} unreadable`);
  });
  progress.clear();

  unreadable.sort((a, b) => (a.file < b.file ? -1 : 1));
  if (format === 'ndjson') for (const { file, message } of unreadable) say(`cannot read ${file}: ${message}`);
  else written = print(await render({ groups: grouper.groups(), unreadable }, format));
  const message = unreadable.length > 0 ? 'no crash could be read' : `no crash in ${paths.join(', ')}`;
  return written.andThen(() => (count > 0 ? ok(undefined) : err({ kind: 'not-found', message })));
}
