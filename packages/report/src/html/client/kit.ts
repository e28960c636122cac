import type { PageData } from './data';

export interface Kit {
  readonly data: PageData;
  text(index: number | undefined): string;
  /** Strings become text nodes. Nothing in the page parses markup. */
  element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement;
  byId(id: string): HTMLElement;
  badge(status: number | undefined): HTMLElement;
  swatch(color: number): HTMLElement;
  /** A label and those around it, outermost first, beginning with their queue. */
  pathTo(label: number | undefined): number[];
}

export function createKit(): Kit {
  const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
  const data: PageData = JSON.parse(byId('data').textContent ?? '');
  const text: Kit['text'] = (index) => data.strings[index ?? 0] ?? '';
  const element: Kit['element'] = (tag, className, ...children) => {
    const made = document.createElement(tag);
    made.className = className;
    for (const child of children) made.append(child);
    return made;
  };
  return {
    data,
    text,
    element,
    byId,
    badge: (status) => element('span', `badge ${text(status)}`, data.statusWords[text(status)] ?? ''),
    swatch(color) {
      const swatch = element('span', 'swatch');
      swatch.style.background = text(color);
      return swatch;
    },
    pathTo(label = -1) {
      const path: number[] = [];
      for (let at = label; at >= 0; at = data.labels[at]?.parent ?? -1) path.push(at);
      return path.reverse();
    },
  };
}
