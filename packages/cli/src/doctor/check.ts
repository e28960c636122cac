import { visible } from '../system/streams';

/** One thing that was looked at. A `problem` stops cdl from working; a `note` only makes it say less. */
export type Check = { readonly title: string; readonly details?: readonly string[] } & (
  | { readonly status: 'ok' }
  | { readonly status: 'note' | 'problem'; readonly fix: string }
);

const COLORS = { ok: 32, note: 33, problem: 31 };
const MARGIN = ' '.repeat('problem  '.length);

export function formatCheck(check: Check, color: boolean): string {
  const status = check.status.padEnd(MARGIN.length);
  const lines = [
    check.title,
    ...(check.details ?? []),
    ...(check.status === 'ok' ? [] : [`Fix: ${check.fix}`]),
  ];
  const head = color ? `\x1b[${COLORS[check.status]}m${status}\x1b[0m` : status;
  return `${head}${lines.map(visible).join(`\n${MARGIN}`)}\n`;
}
