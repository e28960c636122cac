// Everything in this folder runs in the browser, and may import only types: see `script` in ../page.ts.

/** The theme switch, and shader sources scrolled to their first loop. */
export function startPage(): void {
  const root = document.documentElement;
  document.getElementById('theme')?.addEventListener('click', () => {
    root.dataset.theme = getComputedStyle(root).colorScheme === 'dark' ? 'light' : 'dark';
  });
  const showLoops = (within: ParentNode): void => {
    for (const source of within.querySelectorAll('.source')) {
      const loop = source.querySelector<HTMLElement>('.loop');
      if (loop) source.scrollTop = loop.offsetTop - source.clientHeight / 3;
    }
  };
  showLoops(document);
  document.addEventListener('toggle', ({ target }) => showLoops(target as HTMLElement), true);
}

/** Hides the triage groups that do not hold the search text. */
export function startGroupSearch(): void {
  const search = document.getElementById('search') as HTMLInputElement;
  const groups = [...document.querySelectorAll<HTMLElement>('.group')];
  const texts = groups.map((group) => group.textContent?.toLowerCase() ?? '');
  search.addEventListener('input', () => {
    const terms = search.value.toLowerCase().split(/\s+/);
    groups.forEach((group, index) => {
      group.hidden = !terms.every((term) => texts[index]?.includes(term));
    });
  });
}
