import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

export const BIN = fileURLToPath(new URL('../dist/bin/exi.js', import.meta.url));

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = folders.flatMap((folder) =>
    ['chromium', 'chromium-browser'].map((name) => join(folder, name)),
  );
  const path = process.env.CHROMIUM ?? onPath.find((candidate) => existsSync(candidate));
  if (!path) throw new Error('chromium is missing: install it, or set CHROMIUM to its path');
  return path;
}

/** Starts the built `exi web` on a free port. */
export async function startServer() {
  const child = spawn(process.execPath, [BIN, 'web', '--port', '0'], {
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

/** `files` maps names to contents. */
export async function drop(page, files) {
  const encoded = Object.entries(files).map(([name, data]) => [name, [...Buffer.from(data)]]);
  const dataTransfer = await page.evaluateHandle((entries) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of entries)
      transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, encoded);
  await page.dispatchEvent('body', 'drop', { dataTransfer });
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
    browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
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
      if (request.url() !== url && !request.url().startsWith('blob:')) faults.push(request.url());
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
