/** `npm run test:browser`. It needs Chromium or Chrome on the PATH, or named by CHROMIUM. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { servingWatch, soon } from '../support/lookups.js';
import { setChanges } from '../support/streams.js';

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find(existsSync);

let browser;
beforeAll(async () => {
  if (executablePath === undefined) throw new Error('install Chromium, or set CHROMIUM to its path');
  browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
});
afterAll(() => browser?.close());

async function open({ url }) {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
  await page.goto(url);
  const rows = () =>
    page
      .locator('#neighbors tr')
      .evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent).filter(Boolean)));
  return { page, faults, rows };
}

it('finds a node, shows its neighbours change, and clicks through them, with ids as text', async () => {
  const markup = '<img src=x onerror=alert(1)> & "#?/%';
  const server = await servingWatch(['--top-k', 5, '--measure', 'jaccard']);
  server.send(setChanges({ tea: 'wx', [markup]: 'wxy', '..': 'xyz' }));
  const { page, faults, rows } = await open(server);
  await page.getByRole('searchbox').fill('te');
  await soon(() => page.locator('nav a').allTextContents()).toEqual(['tea']);
  await page.getByRole('link', { name: 'tea' }).click();
  await soon(rows).toEqual([
    [markup, '0.667', '2'],
    ['..', '0.250', '1'],
  ]);
  await soon(() => page.locator('aside').innerText()).toMatch(/top 5, jaccard; exact[^]*3 nodes, 6 rows/);

  server.send(setChanges({ '..': 'wx' }));
  await soon(rows).toEqual([
    ['..', '1.000', '2'],
    [markup, '0.667', '2'],
  ]);
  for (const node of [markup, '..']) {
    await page.locator('#neighbors').getByRole('link', { name: node }).click();
    await soon(() => page.locator('#node').textContent()).toBe(node);
    expect(await rows()).toHaveLength(2);
  }
  await page.goBack();
  await soon(() => page.locator('#node').textContent()).toBe(markup);
  expect([await page.locator('img').count(), faults]).toEqual([0, []]);

  await page.getByRole('searchbox').fill('nobody');
  await page.keyboard.press('Enter');
  await page.getByText('It has no neighbours now').waitFor();
  server.child.kill('SIGKILL');
  await soon(() => page.getByRole('alert').textContent()).toContain('the server is not answering');
});

it('asks for the token', async () => {
  const { page } = await open(
    await servingWatch(['examples/dishes.csv', '--header'], { LSF_JOIN_TOKEN: 'sesame' }),
  );
  await page.getByLabel('Token').fill('sesame');
  expect(await page.locator('nav a').count()).toBe(0);
  await page.keyboard.press('Enter');
  await soon(() => page.locator('nav a').count()).toBe(12);
  await page.getByLabel('Token').waitFor({ state: 'hidden' });
});
