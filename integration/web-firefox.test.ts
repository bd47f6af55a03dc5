/** The page's main jobs in a stock Firefox, which Puppeteer drives over WebDriver BiDi. */

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import puppeteer from 'puppeteer-core';
import { expect, onTestFinished, test } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { encode } from '../src/index.js';
import { loadSchema } from '../src/node.js';
import { folderWith } from '../test/cli/run.js';
import { BYTE_ALIGNED, example } from '../test/inspect/support.js';
import { findProgram, startServer } from './web-browser.js';

/** The browser is not to call its maker. */
const PREFERENCES = {
  'app.normandy.enabled': false,
  'app.update.enabled': false,
  'browser.region.network.url': '',
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'datareporting.healthreport.uploadEnabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'extensions.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disabled': true,
  'toolkit.telemetry.enabled': false,
};

const XSD = fileURLToPath(new URL('../examples/order/order.xsd', import.meta.url));
const ORDER = readFileSync(XSD.replace(/xsd$/, 'xml'), 'utf8');
const PATIENCE = { timeout: 60_000, interval: 200 };

async function openPage(downloads) {
  const { child, url } = await startServer();
  onTestFinished(() => void child.kill());
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: findProgram('FIREFOX', ['firefox-esr', 'firefox']),
    extraPrefsFirefox: {
      ...PREFERENCES,
      'browser.download.folderList': 2,
      'browser.download.dir': downloads,
    },
    defaultViewport: { width: 1280, height: 1200 },
    timeout: 120_000,
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(url);
  return page;
}

test('paste and read, take out, compare, undo, add a schema, and reload', async () => {
  const downloads = folderWith();
  const page = await openPage(downloads);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'request',
    (request) =>
      /^blob:|^data:|^http:\/\/127\.0\.0\.1:\d+\/(#|$)/.test(request.url()) ||
      faults.push(request.url()),
  );
  const textOf = (selector) =>
    page.$$eval(`main[aria-busy=false] ${selector}`, (nodes) =>
      nodes.map((node) => node.value ?? node.textContent).join(''),
    );
  const shown = (selector) => expect.poll(() => textOf(selector), PATIENCE);
  const enter = (box, text) =>
    page.$eval(
      box,
      (area, value) => Object.assign(area, { value }).dispatchEvent(new Event('input')),
      text,
    );

  await shown('#summary').toBe('SenML in JSON, 7 records');
  await enter('#input', example('byte-aligned.hex'));
  await shown('.event.lit').toBe('v="231E-1" 23.1');

  await page.select('#format', 'exi');
  await shown('#output').toMatch(/^00000000 {2}a0 00 48/);
  await page.click('#download');
  const saved = () =>
    readdirSync(downloads).map((name) => [name, toHex(readFileSync(join(downloads, name)))]);
  await expect.poll(saved, PATIENCE).toEqual([['message.exi', toHex(BYTE_ALIGNED)]]);
  await page.select('#format', 'json');
  await shown('#output').toContain('"v":23.1');
  await page.click('#copy');
  await page.click('#compare');
  await page.keyboard.down('Control');
  await page.keyboard.press('v');
  await page.keyboard.up('Control');
  await shown('#verdict h2').toContain('the same bytes');
  await enter('#other', toHex(BYTE_ALIGNED.with(0x2c, 2)));
  await shown('.event.lit .number').toBe('23.135.9');

  await page.click('#clear');
  await shown('#summary').toBe('');
  await page.click('#undo');
  await shown('#verdict h2').toContain('different content');

  await page.click('#clear');
  await (await page.$('#picker')).uploadFile(XSD);
  await shown('#loaded-schemas').toBe('order.xsd');
  await page.select('[name=layout]', 'byte-aligned');
  await enter('#input', ORDER);
  const hex = toHex(encode(ORDER, { schema: loadSchema(XSD), alignment: 'byte-aligned' }));
  await shown('#hexdump .digits').toBe(hex);
  await page.reload();
  await shown('#hexdump .digits').toBe(hex);
  expect(await textOf('#input')).toBe(ORDER);
  expect(faults).toEqual([]);
});
