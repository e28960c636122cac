import { lineAt } from './decode';

/** The YAML of a dump, and where it stood in the text around it. */
export interface Located {
  /** Its lines end in `\n`. */
  readonly text: string;
  readonly linesBefore: number;
  /** Taken off the front of each line. */
  readonly columnsBefore: number;
  /** What follows its Markdown code block. */
  readonly rest: string;
}

const banner = /^[ \t>\u00a0]{0,100}#[- \u00a0]{0,100}CRASH DIAGNOSTIC LAYER/m;
const firstKeys = /^[ \t>]{0,100}version:.*\n[ \t>]*startTime:/m;
const topKey =
  /^ *(\{|["']?(version|startTime|timeSinceStart|Settings|SystemInfo|Instance)["']? *:|Device: *$)/;

/** Whether a text has anything that only a dump would. */
export function resemblesDump(text: string): boolean {
  return /CRASH DIAGNOSTIC LAYER|\b(timeSinceStart|vendorID|Queues|CommandBuffers)["']? *:/.test(text);
}

/** The first line that is neither blank nor a comment, and where its content begins. */
export function firstContent(text: string): { offset: number; line: string } | undefined {
  const match = /^( *)(?!---\s*$|%YAML)([^\s#].{0,100})/m.exec(text);
  return match ? { offset: match.index + (match[1]?.length ?? 0), line: match[2] ?? '' } : undefined;
}

/** Where files were joined, which may be in mid-line since LunarG's have no last line break. */
export function secondDumpStart(text: string): number | undefined {
  const banners = /# -{20,100}\n# - +CRASH DIAGNOSTIC LAYER/g;
  banners.lastIndex = firstContent(text)?.offset ?? 0;
  return text.includes('CRASH DIAGNOSTIC LAYER', banners.lastIndex) ? banners.exec(text)?.index : undefined;
}

/** Finds the dump in a file, a bug report or a mail. */
export function locate(input: string): Located {
  const text = normalize(input);
  const fenced = findFenced(text);
  const { start, end } = fenced
    ? beforeJoinedFence(text, fenced)
    : { start: findBare(text), end: text.length };
  let body = text.slice(start, end);
  const quoting = /^ *(> ?)+/.exec(body.slice(0, 100))?.[0] ?? '';
  if (quoting) body = body.replace(new RegExp(`^${quoting.trimEnd()} ?`, 'gm'), '');
  // Web pages and chats turn runs of spaces into no-break spaces.
  if (/\n ?\u00a0/.test(body.slice(0, 2000))) body = body.replaceAll('\u00a0', ' ');
  if (body.includes('\u00a0')) body = body.replace(/^([ -]*\w+:)\u00a0/gm, '$1 ');
  return {
    text: body,
    linesBefore: lineAt(text, start) - 1,
    columnsBefore: quoting.length,
    rest: text.slice(end),
  };
}

function normalize(input: string): string {
  let start = 0;
  while (input[start] === '\ufeff') start++;
  // A machine that goes down mid-write leaves zeros for the blocks that it had not stored.
  let end = input.length;
  while (input[end - 1] === '\0' || input[end - 1] === '\x1a') end--;
  const text = input.slice(start, end);
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

interface Span {
  readonly start: number;
  readonly end: number;
}

/** LunarG's dumps have no last line break, so a closing fence that is added to one joins its last line. */
function beforeJoinedFence(text: string, { start, end }: Span): Span {
  const joined = /(?<=[^`\s>])```[ \t]*(?:\n(?![ >]* )|$)/.exec(text.slice(start, end));
  return { start, end: joined ? start + joined.index : end };
}

/** The first Markdown code block that holds a dump. One that is never closed runs to the end. */
function findFenced(text: string): Span | undefined {
  if (!text.includes('```') && !text.includes('~~~')) return undefined;
  let open: { fence: string; indent: number; start: number } | undefined;
  const holdsDump = (start: number, end: number): boolean =>
    /CRASH DIAGNOSTIC LAYER|\b(timeSinceStart|queueFamilyIndex)["']? *:/.test(text.slice(start, end));
  for (const match of text.matchAll(/^([ \t>]{0,100})(`{3,100}|~{3,100})([^`\n]*)$/gm)) {
    const [line, margin = '', fence = '', info = ''] = match;
    if (!open) open = { fence, indent: margin.length, start: match.index + line.length + 1 };
    else if (fence.startsWith(open.fence) && info.trim() === '' && margin.length <= open.indent + 3) {
      // The line break before the fence is not the dump's: its last line may be cut short.
      if (holdsDump(open.start, match.index)) return { start: open.start, end: match.index - 1 };
      open = undefined;
    }
  }
  if (!open || !holdsDump(open.start, text.length)) return undefined;
  return { start: open.start, end: text.endsWith('```') ? text.length - 3 : text.length };
}

/** Skips words before a dump that has no fence. */
function findBare(text: string): number {
  const first = firstContent(text)?.line ?? '';
  if (topKey.test(first)) return 0;
  const mayBeYaml = /^[\w-]+:/.test(first);
  return (banner.exec(text) ?? (mayBeYaml ? null : firstKeys.exec(text)))?.index ?? 0;
}
