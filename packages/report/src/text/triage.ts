import type { Tally } from '@cdl/analyze';
import { crashCount, share, sharedFacts, talliesOf, triageHeadline } from '../describe/triage';
import { count, grouped, isFailure, joined, verdictTitles } from '../describe/words';
import type { TerminalOptions, Triage } from '../options';
import { Screen } from './screen';

const talliesShown = 4;
const filesShown = 3;

function describeTallies(tallies: readonly Tally[]): string {
  const shown = tallies.slice(0, talliesShown).map((tally) => `${tally.value} ×${grouped(tally.count)}`);
  return joined(
    ', ',
    ...shown,
    tallies.length > talliesShown && count(tallies.length - talliesShown, 'other'),
  );
}

/** Groups of crashes in the order given, and the files that could not be read. */
export function renderTriageText(triage: Triage, options: TerminalOptions = {}): string {
  const screen = new Screen(options);
  const total = crashCount(triage);
  screen.line([['bold', triageHeadline(triage)]], 2);
  for (const group of triage.groups) {
    screen.heading(
      `${count(group.count, 'crash', 'crashes')} (${share(group.count, total)})  `,
      [isFailure(group.kind) ? 'alarm' : 'bold', verdictTitles[group.kind]],
      ['dim', `  ${group.fingerprint}`],
    );
    screen.line(['  ', group.summary], 4);
    for (const [name, tallies] of talliesOf(group)) screen.field(name, [describeTallies(tallies)], 2);
    const facts = group.count > 1 ? sharedFacts(group) : [];
    if (facts.length > 0)
      screen.field('all share', [facts.map(([key, value]) => `${key}: ${value}`).join('; ')], 3);
    // A path is for copying, so it is never cut or wrapped.
    for (const [index, file] of group.files.slice(0, filesShown).entries()) {
      screen.whole([['dim', (index === 0 ? '  files' : '').padEnd(14)], file]);
    }
    if (group.files.length > filesShown)
      screen.field('', [['dim', `… and ${grouped(group.files.length - filesShown)} more`]]);
  }
  if (triage.unreadable.length > 0) screen.heading('Unreadable');
  for (const { file, message } of triage.unreadable) screen.whole([`  ${file}: `, ['dim', message]]);
  return screen.toString();
}
