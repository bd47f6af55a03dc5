import { expect, test } from 'vitest';
import { inspect } from '../src/index.js';
import { BYTE_ALIGNED, example } from '../test/inspect/support.js';
import { enter, settled, useBrowser } from './web-browser.js';

const open = useBrowser();

const bytesWith = async (page, mark) =>
  (await page.locator(`.byte:has(.${mark})`).allTextContents()).join(' ');
const current = (page) => page.locator('#fields [aria-current] td').allTextContents();

async function openDump(options) {
  const page = await open(options);
  await enter(page, example('byte-aligned.hex'));
  return page;
}

test('the hexdump and the document are linked both ways', async () => {
  const page = await openDump();
  await page.locator('.event', { hasText: 'u="Cel"' }).click();
  expect(await bytesWith(page, 'lit')).toBe('02 05 43 65 6c');
  await page.locator('.byte').nth(0x2c).click();
  expect(await page.textContent('.event.lit')).toBe('v="231E-1" 23.1');
  expect(await bytesWith(page, 'selected')).toBe('e7 01');
  expect(await current(page)).toEqual(['0x2b', '11100111 00000001', 'mantissa', '231']);
  expect(await page.textContent('#choices .taken')).toBe('1 AT(v)');

  await page.locator('.byte').nth(0x14).hover();
  expect(await page.textContent('#path')).toBe('/sensml/senml/@n');
  await page.hover('h1');
  expect(await page.textContent('#path')).toBe('/sensml/senml/@v');
});

test('the marked bytes scroll into view', async () => {
  const page = await open();
  await enter(
    page,
    JSON.stringify(Array.from({ length: 40 }, (_, index) => ({ n: `name${index}`, v: index }))),
  );
  const isInView = () =>
    page
      .locator('#hexdump .selected')
      .first()
      .evaluate((piece) => {
        const [inner, outer] = [piece, piece.closest('.pane')].map((node) =>
          node.getBoundingClientRect(),
        );
        return inner.top >= outer.top && inner.bottom <= outer.bottom;
      });
  await page.locator('.event', { hasText: 'name39' }).hover();
  expect(await page.locator('#hexdump').evaluate((pane) => pane.scrollTop)).toBeGreaterThan(0);
  expect(await isInView()).toBe(true);
  await page.hover('h1');
  expect(await page.textContent('#path')).toBe('/sensml/senml/@v');
  expect(await isInView()).toBe(true);
});

test('the keyboard alone reaches an example, each field and each event', async () => {
  const page = await open();
  const tabTo = async (selector) => {
    for (let presses = 0; !(await page.isVisible(`${selector}:focus-visible`)); presses++) {
      expect(presses).toBeLessThan(40);
      await page.keyboard.press('Tab');
    }
  };
  await tabTo('button:text("Byte-aligned hex")');
  await page.keyboard.press('Enter');
  await settled(page);
  await tabTo('#hexdump');
  await page.keyboard.press('Home');
  for (const { kind } of inspect(BYTE_ALIGNED).fields) {
    expect(await page.textContent('#announcement')).toMatch(new RegExp(`^${kind}: `));
    await page.keyboard.press('ArrowRight');
  }
  await page.keyboard.press('ArrowUp');
  expect(await page.textContent('#path')).toBe('/sensml/senml/@n');

  await tabTo('#document');
  await page.keyboard.press('Home');
  const visited = [];
  for (const key of ['Down', 'Down', 'Right', 'Right', 'Right', 'Right', 'Down', 'Down', 'Up']) {
    await page.keyboard.press(`Arrow${key}`);
    visited.push((await page.textContent('.event.lit')).slice(0, 7));
  }
  expect(visited.join(' ')).toBe(
    '<sensml <senml n="urn: u="Cel" v="231E /> </sensm end of  </sensm',
  );
});

test.each([320, 375, 768])('nothing sticks out at a width of %i', async (width) => {
  const page = await open({ viewport: { width, height: 700 } });
  const long = JSON.stringify([{ n: 'n'.repeat(300), u: 'u'.repeat(300), v: 1 }]);
  for (const text of [example('multiple-measurements.json'), long, `[${'x'.repeat(300)}`]) {
    await enter(page, text);
    const widest = await page.evaluate(() => document.documentElement.scrollWidth);
    expect(widest).toBeLessThanOrEqual(width);
  }
  await page.click('#more-options summary');
  await page.click('#compare');
  await enter(page, example('byte-aligned.hex'), '#other');
  await enter(page, example('bit-packed.hex'));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
    width,
  );
  const cell = await page.locator('.byte').first().boundingBox();
  expect(cell.width).toBeGreaterThan(24);
});

/** WCAG 2's relative luminance of `rgb(r, g, b)`. */
function luminance(colour) {
  const [red, green, blue] = colour.match(/\d+/g).map((part) => {
    const share = part / 255;
    return share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4;
  });
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

test.each(['light', 'dark'])('text is legible, and fields differ, in %s', async (colorScheme) => {
  const page = await openDump({ colorScheme });
  const style = (selector, name) =>
    page
      .locator(selector)
      .first()
      .evaluate((node, property) => getComputedStyle(node)[property], name);
  const ground = luminance(await style('#document', 'backgroundColor')) + 0.05;
  expect(ground > 0.5).toBe(colorScheme === 'light');
  for (const selector of ['.digits', '.offset', '.hint', '.tag', '.name', '.text']) {
    const ink = luminance(await style(selector, 'color')) + 0.05;
    expect(Math.max(ink / ground, ground / ink), selector).toBeGreaterThan(4.5);
  }
  const shades = ['header', 'structure', 'values'].map((name) =>
    style(`.byte .${name}:not(.lit)`, 'backgroundColor'),
  );
  expect(new Set(await Promise.all(shades)).size).toBe(3);
});
