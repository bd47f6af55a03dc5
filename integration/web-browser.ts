import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { folderWith } from '../test/cli/run.js';

export const BIN = fileURLToPath(new URL('../dist/bin/exi.js', import.meta.url));

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function findProgram(variable, names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = folders.flatMap((folder) => names.map((name) => join(folder, name)));
  const path = process.env[variable] ?? onPath.find((candidate) => existsSync(candidate));
  if (!path) throw new Error(`${names[0]} is missing: install it, or set ${variable} to its path`);
  return path;
}

/** Starts the built `exi web` on a free port. */
export async function startServer(...args) {
  const child = spawn(process.execPath, [BIN, 'web', '--port', '0', ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [first] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
  if (!Buffer.isBuffer(first)) throw new Error('exi web did not start; run `npm run build` first');
  return { child, url: first.toString().trim() };
}

/** Waits for the analysis of the last change, and for compaction. */
export async function settled(page) {
  await page.locator('main[aria-busy=false]').waitFor();
  await page.locator('#sizes', { hasText: 'searching' }).waitFor({ state: 'detached' });
}

export async function enter(page, text, box = '#input') {
  await page.fill(box, text);
  await settled(page);
}

export async function click(page, name) {
  await page.getByRole('button', { name, exact: true }).click();
  await settled(page);
}

export async function choose(page, name, value) {
  await page.selectOption(`[name=${name}]`, value);
  await settled(page);
}

export async function shownHex(page, pane = '#hexdump') {
  return (await page.locator(`${pane} .digits`).allTextContents()).join('');
}

/** `files` maps names to contents. */
export async function drop(page, files, target = 'body') {
  const encoded = Object.entries(files).map(([name, data]) => [name, [...Buffer.from(data)]]);
  await page.locator(target).evaluate((node, entries) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of entries)
      transfer.items.add(new File([new Uint8Array(bytes)], name));
    node.dispatchEvent(new DragEvent('drop', { dataTransfer: transfer, bubbles: true }));
  }, encoded);
  await settled(page);
}

/** A drop as the system makes it: only that can carry a folder. */
export async function dropFolder(page, files) {
  const folder = join(folderWith(), 'given');
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  const before = page.url();
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [folder], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    await session.send('Input.dispatchDragEvent', { type, x: 300, y: 20, data });
  }
  await expect.poll(() => page.url(), { timeout: 30_000 }).not.toBe(before);
  await settled(page);
}

export async function output(page, format) {
  await page.selectOption('#format', format);
  await page.locator('#copy:enabled').waitFor();
  return page.textContent('#output');
}

/** Presses a button that copies, and pastes into the input. */
export async function copied(page, id) {
  await page.click(id);
  await page.locator(id, { hasText: 'Copied' }).waitFor();
  await page.press('#input', 'ControlOrMeta+A');
  await page.press('#input', 'ControlOrMeta+V');
  await settled(page);
  return page.inputValue('#input');
}

export function rows(page, part = '') {
  return page.locator(`#messages label ${part}`).allTextContents();
}

export async function selectMessage(page, number) {
  await page.click(`#messages label:nth-child(${number})`);
  await settled(page);
}

/**
 * Returns a function that opens the page. Its test fails if the page logs an error, which a breach
 * of its policy does, or makes a request.
 */
export function useBrowser() {
  let browser, server;
  beforeAll(async () => {
    server = await startServer();
    const executablePath = findProgram('CHROMIUM', ['chromium', 'chromium-browser']);
    browser = await chromium.launch({ executablePath, args: FLAGS });
  });
  afterAll(async () => {
    server?.child.kill();
    await browser?.close();
  });
  return async ({ url = server.url, ...options } = {}) => {
    const context = await browser.newContext({
      viewport: { width: 1280, height: 900 },
      ...options,
    });
    const page = await context.newPage();
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    context.on('request', (request) => {
      const [address] = request.url().split('#');
      if (address !== url.split('#')[0] && !/^(blob|data):/.test(address)) faults.push(address);
    });
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    await settled(page);
    return page;
  };
}
