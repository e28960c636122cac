import { startPage } from './client/page';
import { type Content, html, Markup } from './markup';
import type { Section } from './parts';
import { styles } from './styles';

/** The page may load nothing and send nothing. */
const policy =
  "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

/**
 * A script that calls `main` with the other functions. They reach the page as their own source text, so
 * each may use only its arguments and the browser's globals. Some bundlers add calls of `__name` to it.
 */
export function script<Helpers extends unknown[]>(
  main: (...helpers: Helpers) => void,
  ...helpers: Helpers
): Markup {
  return new Markup(`<script>{const __name = (f) => f;\n(${main})(${helpers.join(',\n')});}</script>`);
}

export function page(title: string, lead: Content, sections: readonly Section[], scripts: Content): string {
  return html`<!doctype html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${title}</title>
    <style>${new Markup(styles)}</style>
    </head>
    <body>
    <nav aria-label="Sections">
      <b>cdl</b>${sections.map(({ id, title: name }) => html`<a href="#${id}">${name}</a>`)}
      <button type="button" id="theme">Light / dark</button>
    </nav>
    <main>
      ${lead}
      ${sections.map(({ id, title: name, body }) => html`<section id="${id}"><h2>${name}</h2>${body}</section>`)}
    </main>
    ${script(startPage)}${scripts}
    </body>
    </html>
  `.source;
}
