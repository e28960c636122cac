import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { renderHtml, renderTriageHtml } from '../src/index';
import { deadlock, hang, hostile, hostileShown, hungPass, idle, pageFault, triage } from './scenarios';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find(existsSync);

describe.skipIf(!executablePath)('in Chromium', () => {
  let browser: Browser;
  let page: Page;
  let folder: string;
  let opened = 0;
  const problems: string[] = [];

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'cdl-report-'));
    browser = await chromium.launch({ executablePath });
    page = await browser.newPage({ viewport: { width: 1360, height: 800 }, offline: true });
    page.setDefaultTimeout(90_000);
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => problems.push(message.text()));
    page.on('request', (request) => request.isNavigationRequest() || problems.push(request.url()));
  });
  afterEach(() => expect(problems.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  async function open(html: string) {
    const file = join(folder, `${opened++}.html`);
    writeFileSync(file, html);
    await page.goto(pathToFileURL(file).href);
  }
  const text = (selector: string) => page.locator(selector).first().textContent();
  const texts = (selector: string) => page.locator(selector).allTextContents();
  const style = (selector: string, name: string) =>
    page
      .locator(selector)
      .first()
      .evaluate((element, property) => getComputedStyle(element)[property], name);
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };

  it('opens on the verdict, with the fault selected in the tree and the list', async () => {
    const diagnosis = hang();
    await open(renderHtml(diagnosis));
    expect(await text('main > :first-child h1')).toBe(diagnosis.verdict.summary);
    expect(await texts('#labels .suspect .fill')).toEqual(['Frame 12', 'Post', 'Blur']);
    expect(await text('#labels [aria-selected=true] .fill')).toBe('Blur');
    expect(await style('#labels [aria-selected=true] .swatch', 'backgroundColor')).toBe('rgb(255, 0, 0)');
    expect(await text('#list [aria-selected=true]')).toMatch(/^#31vkCmdDispatch.*in flight$/);
    expect(await text('#details')).toMatch(
      /groupCountX: 424242.*pipeline"blur".*0xdeadbeef #30.*post\.cpp:88/s,
    );
    expect(await text('#queues')).toContain('done to #26, started to #31; 38 commands');
    expect(await texts('#shaders .loop')).toEqual(['    while (i < n && n > 0) {}']);
  });

  it('works from the keyboard alone', async () => {
    await open(renderHtml(hang()));
    await press('/');
    await page.keyboard.type('TILE dispatch');
    expect(await text('#count')).toBe('5 of 38 commands');
    await press('Enter', 'ArrowDown');
    expect(await text('#details h3')).toMatch(/^#10 vkCmdDispatch/);
    expect(await page.getAttribute('#list', 'aria-activedescendant')).toBe(
      await page.getAttribute('#list [aria-selected=true]', 'id'),
    );
    // On to the link to the pipeline's bind, which the search hides.
    await press('Tab', 'Tab', 'Enter');
    expect([await text('#details h3'), await text('#count')]).toEqual([
      expect.stringMatching(/^#2 vkCmdBindPipeline/),
      '38 of 38 commands',
    ]);

    await press('Shift+Tab', 'End');
    expect(await text('#details')).toContain('Post › Tonemap');
    await press('ArrowLeft', 'ArrowLeft');
    expect(await texts('#labels .fill')).not.toContain('Tonemap');
    await press('ArrowRight', 'ArrowRight');
    expect(await text('#labels [aria-selected=true] .fill')).toBe('Bloom');
  });

  it('follows the system theme, and has a switch', async () => {
    await page.emulateMedia({ colorScheme: 'dark' });
    await open(renderHtml(idle()));
    expect(await style('body', 'backgroundColor')).toBe('rgb(16, 19, 24)');
    await page.click('#theme');
    expect(await style('body', 'backgroundColor')).toBe('rgb(244, 245, 247)');
    await page.emulateMedia({ colorScheme: 'light' });
  });

  it('draws the wait graph, with the cycle marked and no node over another', async () => {
    const diagnosis = deadlock();
    await open(renderHtml(diagnosis));
    const { nodes, edges, roots } = diagnosis.waitGraph;
    expect((await texts('.graph .root title')).sort()).toEqual(
      roots[0].nodes.map((id) => nodes[id].label).sort(),
    );
    expect(await page.locator('.graph .edge').count()).toBe(edges.length);
    const boxes = await page
      .locator('.graph .node')
      .evaluateAll((all) => all.map((node) => node.getBoundingClientRect().toJSON()));
    expect(boxes).toHaveLength(5);
    const overlaps = (a, b) =>
      a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    expect(boxes.filter((a) => boxes.some((b) => overlaps(a, b)))).toEqual([]);
  });

  it('maps the addresses around a fault', async () => {
    await open(renderHtml(pageFault()));
    expect(await text('.map')).toContain('0xFFFF800000011011');
    expect(await text('.map .evidence td')).toBe('VkBuffer "particles"');
    const buffer = await page.locator('.map .evidence .live').boundingBox();
    const fault = await page.locator('.map .evidence .fault').boundingBox();
    expect(fault.x).toBeGreaterThan(buffer.x + buffer.width);
  });

  it("never turns the program's names into markup", async () => {
    const pages = [hang({ name: hostile }), deadlock(hostile), pageFault(hostile)].map((each) =>
      renderHtml(each, { title: hostile }),
    );
    for (const html of [...pages, renderTriageHtml(triage(hostile))]) {
      await open(html);
      expect(await page.evaluate(() => [document.images.length, 'owned' in window])).toEqual([0, false]);
      expect(await text('main')).toContain(hostileShown);
      expect(html).not.toMatch(/[^\P{Cc}\n\t]|\p{Bidi_Control}/u);
    }
    await open(pages[0]);
    expect([await text('#labels [aria-selected=true] .fill'), await page.title()]).toEqual([
      hostileShown,
      hostileShown,
    ]);
  });

  it('keeps the document small at 100,000 commands, and the state of each right', async () => {
    await open(renderHtml(hang({ before: 25_000 })));
    expect(await text('#list [aria-selected=true] .id')).toBe('#100011');
    expect(await page.evaluate(() => document.querySelectorAll('*').length)).toBeLessThan(1000);
    await page.fill('#search', '#50002');
    expect(await text('#count')).toBe('1 of 100,018 commands');
    expect(await text('#details')).toMatch(/Tile 12499.*groupCountX: 12499.*0x000030d3 #50001/s);
    await page.fill('#search', 'no such thing');
    expect(await text('#details')).toBe('No command matches.');
  });

  it('shows secondaries, filters by scope, and honours the commands option', async () => {
    await open(renderHtml(hungPass(20)));
    await page.selectOption('#scope', 'suspects');
    expect(await text('#count')).toBe('20 of 27 commands');
    expect(await text('#details')).toMatch(
      /"worker", run by #4.*640×480, VkImageView "albedo".*viewport\[\{width: 640, maxDepth: 0\.1\}\]/s,
    );
    await open(renderHtml(hang(), { commands: 'running' }));
    expect(await texts('#list .id')).toEqual(['#26', '#27', '#28', '#29', '#30', '#31']);
  });

  it('searches triage groups', async () => {
    await open(renderTriageHtml(triage()));
    expect(await text('h1')).toBe('6 crashes in 2 groups; 1 unreadable file');
    await page.fill('#search', 'hang-4');
    expect(await texts('.group:visible > summary > b')).toEqual(['5 crashes']);
  });
});
