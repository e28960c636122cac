import { visible } from '../describe/visible';

/** HTML that is safe to emit. Anything else that reaches a template is text. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return visible(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template that escapes what is put into it, in text and in quoted attributes. */
export function html(parts: TemplateStringsArray, ...contents: readonly Content[]): Markup {
  return new Markup(
    parts.map((part, index) => part.replace(/\n\s*/g, '\n') + render(contents[index])).join(''),
  );
}

/** The lines of a text, with tabs as spaces. */
export function linesOf(text: string): string[] {
  return text
    .replaceAll('\t', '    ')
    .replace(/\r?\n$/, '')
    .split(/\r?\n/);
}

/** Text whose line breaks are kept, for a `pre`. */
export function preformatted(text: string): Markup {
  return new Markup(linesOf(text).map(render).join('\n'));
}

/** JSON that cannot end the script element that holds it. */
export function embeddedJson(value: unknown): Markup {
  return new Markup(JSON.stringify(value).replaceAll('<', '\\u003c'));
}
