import { expect, test } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { serialize } from '../src/senml/index.js';
import { choose, click, drop, enter, settled, shownHex, useBrowser } from './web-browser.js';
import { hexOf, pick, READING } from './web-samples.js';

const open = useBrowser();

test('an example and Clear start afresh, and can be undone', async () => {
  const page = await open();
  await drop(page, pick('lamp.xsd'));
  await enter(page, '<lamp>true</lamp>');
  await choose(page, 'layout', 'byte-aligned');
  const hex = await shownHex(page);
  await click(page, 'One reading');
  expect(await shownHex(page)).toBe(toHex(serialize(JSON.parse(READING), { format: 'exi' })));
  await click(page, 'Clear');
  await click(page, 'Undo');
  expect(await page.textContent('#summary')).toBe('SenML in JSON, 1 record');
  await page.keyboard.press('ControlOrMeta+z');
  await settled(page);
  expect([await page.inputValue('#input'), await shownHex(page)]).toEqual([
    '<lamp>true</lamp>',
    hex,
  ]);
});

test('what was typed comes back after Undo, even once something else is typed', async () => {
  const page = await open();
  const first = await page.inputValue('#input');
  const after = async (action) => {
    await action;
    await settled(page);
    return page.inputValue('#input');
  };
  await click(page, 'Clear');
  await page.locator('#input').pressSequentially('[{"n":"a","v":1}]');
  expect(await after(page.click('#undo'))).toBe('');
  expect(await after(page.click('#undo'))).toBe(first);
  await page.click('#redo');
  expect(await after(page.keyboard.press('ControlOrMeta+Shift+Z'))).toBe('[{"n":"a","v":1}]');
  await page.click('#undo');
  await page.press('#input', 'x');
  await page.keyboard.press('ControlOrMeta+z');
  expect(await after(page.keyboard.press('ControlOrMeta+z'))).toBe('[{"n":"a","v":1}]');
});

test('typing goes on at the place of what was undone', async () => {
  const page = await open();
  await enter(page, '[{"n":"a","v":1}]');
  for (const key of ['ArrowLeft', 'ArrowLeft', '2', '3', 'ControlOrMeta+z', '9']) {
    await page.keyboard.press(key);
  }
  expect(await page.inputValue('#input')).toBe('[{"n":"a","v":19}]');
});

test('a key that replaces a paste too long to show can be undone', async () => {
  const page = await open({ permissions: ['clipboard-write'] });
  const text = JSON.stringify([{ n: 'a', vs: 'x'.repeat(200_000) }]);
  await page.evaluate((copied) => navigator.clipboard.writeText(copied), text);
  await page.press('#input', 'ControlOrMeta+A');
  await page.press('#input', 'ControlOrMeta+V');
  await page.locator('#sizes', { hasText: '200,019 B' }).waitFor();
  expect(await page.inputValue('#input')).toBe('');
  expect(await page.getAttribute('#input', 'placeholder')).toContain('200,019 characters');
  await page.keyboard.press('x');
  await page.locator('.notice.error').waitFor();
  await page.keyboard.press('ControlOrMeta+z');
  await page.locator('#sizes', { hasText: '200,019 B' }).waitFor();
});

test('the focus stays at a control, or goes to its neighbour', async () => {
  const page = await open();
  const focusAfter = async (selector, key = 'Enter') => {
    await page.press(selector, key);
    await settled(page);
    return page.evaluate(() => {
      const { id, name, ariaLabel, textContent } = document.activeElement;
      return id || name || ariaLabel || textContent;
    });
  };
  await choose(page, 'layout', 'byte-aligned');
  expect(await focusAfter('#undo')).toBe('undo');
  expect(await focusAfter('#redo')).toBe('redo');
  expect(await focusAfter('#reset')).toBe('layout');
  expect(await focusAfter('#hexdump', 'ControlOrMeta+z')).toBe('hexdump');
  await click(page, 'Clear');
  await drop(page, pick('door.xsd', 'lamp.xsd'));
  await enter(page, hexOf('<lamp>true</lamp>', 'lamp.xsd'));
  expect(await focusAfter('button:text("Use lamp.xsd")')).toBe('Use lamp.xsd');
  await page.click('#schema-section summary');
  expect(await focusAfter('[aria-label="Remove door.xsd"]')).toBe('Remove lamp.xsd');
  expect(await focusAfter('#remove-schemas')).toBe('open-folder');
});
