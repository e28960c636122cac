// The parts of the text report that are lists of sentences.
import type { Diagnosis, Severity, WaitGraph, WaitRoot } from '@cdl/analyze';
import { describeContext, furtherFindings } from '../describe/context';
import { describeEvidence, grouped, joined } from '../describe/words';
import type { Detail } from './detail';
import type { Screen, Span, Style } from './screen';

const severityStyles: Readonly<Record<Severity, Style>> = { error: 'red', warning: 'yellow', info: 'cyan' };

function writeList(screen: Screen, title: string, items: readonly (readonly Span[])[], detail: Detail): void {
  if (items.length === 0) return;
  screen.heading(title, [
    'dim',
    items.length > detail.items
      ? `  (${detail.items} of ${grouped(items.length)}; --format json has all)`
      : '',
  ]);
  for (const item of items.slice(0, detail.items)) screen.line(['  ', ...item], detail.prose, 4);
}

/** From the victim furthest from a root, along the waits that lead to it. */
function chainTo({ nodes, edges }: WaitGraph, root: WaitRoot): string {
  const next = new Map<number, number>();
  const reached = new Set(root.nodes);
  for (const id of reached) {
    for (const { from } of edges.filter(({ to }) => to === id)) {
      if (!reached.has(from)) next.set(from, id);
      reached.add(from);
    }
  }
  const chain: number[] = [];
  for (let id = [...reached].at(-1); id !== undefined; id = next.get(id)) chain.push(id);
  const ids = root.kind === 'cycle' ? [...root.nodes, ...root.nodes.slice(0, 1)] : chain;
  return ids.length > 1 ? ids.map((id) => nodes[id]?.label).join(' → ') : '';
}

export function writeCauses(
  screen: Screen,
  { addresses, waitGraph, verdict }: Diagnosis,
  detail: Detail,
): void {
  const unsaid = (sentence: string): Span[][] =>
    sentence && !verdict.summary.includes(sentence) ? [[sentence]] : [];
  writeList(
    screen,
    'Fault',
    addresses.flatMap(({ explanation }) => unsaid(explanation)),
    detail,
  );
  const waits = waitGraph.roots.flatMap((root, index) => [
    ...unsaid(root.explanation),
    ...unsaid(index === 0 ? chainTo(waitGraph, root) : ''),
  ]);
  writeList(screen, 'Waits', waits, detail);
}

export function writeEvidence(
  screen: Screen,
  { regions: [region], context }: Diagnosis,
  detail: Detail,
): void {
  if (!region) return;
  screen.heading('Evidence: ', describeEvidence(region), context.precise ? ', in precise mode' : '');
  const unsplit =
    region.unsplit &&
    !region.explanation.includes(region.unsplit) &&
    `The pass was not split: ${region.unsplit}`;
  screen.line(['  ', joined(' ', region.explanation, unsplit)], detail.prose);
}

export function writeFindings(screen: Screen, diagnosis: Diagnosis, detail: Detail): void {
  const findings = furtherFindings(diagnosis).map(({ severity, message, analyzer }): Span[] => [
    [severityStyles[severity], `${severity}: `],
    message,
    ['dim', ` [${analyzer}]`],
  ]);
  writeList(screen, 'Findings', findings, detail);
  writeList(
    screen,
    'Warnings',
    diagnosis.warnings.map((warning) => [warning]),
    detail,
  );
}

export function writeContext(screen: Screen, diagnosis: Diagnosis, detail: Detail): void {
  const { program, gpu, os, when, annotations, layers } = describeContext(diagnosis);
  const fields = [
    ['program', joined(', on ', program, os)],
    ['GPU', gpu],
    ['when', when],
    ['annotations', annotations],
    ['layers', detail.siblings > 0 ? layers : ''],
  ] as const;
  screen.heading('Context', ['dim', `  fingerprint ${diagnosis.verdict.fingerprint}`]);
  for (const [name, value] of fields) if (value) screen.field(name, [value], Math.min(detail.value, 2));
  const { messages } = diagnosis.context;
  for (const { severity, id, text } of messages.slice(Math.max(messages.length - detail.messages, 0))) {
    screen.field(
      'message',
      [[severityStyles[severity], `${severity}: `], joined(': ', !text.includes(id) && id, text)],
      Math.min(detail.value, 2),
    );
  }
}

export function writeNextSteps(screen: Screen, { nextSteps }: Diagnosis, detail: Detail): void {
  writeList(
    screen,
    'Try next',
    nextSteps.map((step) => ['- ', step]),
    detail,
  );
}
