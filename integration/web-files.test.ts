import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { encode } from '../src/index.js';
import { Templates } from '../src/senml/device/index.js';
import { fit } from '../src/senml/index.js';
import { BYTE_ALIGNED, example } from '../test/inspect/support.js';
import {
  choose,
  click,
  drop,
  dropFolder,
  enter,
  output,
  rows,
  selectMessage,
  settled,
  shownHex,
  useBrowser,
} from './web-browser.js';
import { FILES, hexOf, ORDER, PACK, pick, READING, xsd } from './web-samples.js';

const open = useBrowser();

test('a dropped folder of schemas; the main one is shown and can be changed', async () => {
  const page = await open();
  await enter(page, ORDER);
  await dropFolder(page, {
    'new/order.xsd': FILES['order.xsd'],
    'new/types.xsd': FILES['types.xsd'],
    'a/types.xsd': FILES['lamp.xsd'],
    'README.md': 'Schemas',
  });
  expect(await page.textContent('#main-schema :checked')).toBe('Automatic: given/new/order.xsd');
  expect([await shownHex(page), await page.textContent('#notices')]).toEqual([
    hexOf(ORDER, 'order.xsd'),
    '',
  ]);
  await choose(page, 'schema', { label: 'given/a/types.xsd' });
  expect(await shownHex(page)).toBe(hexOf(ORDER, 'lamp.xsd'));
  expect(await page.textContent('.notice.warning')).toContain('does not declare the root element');
  await choose(page, 'schema', 'none');
  expect(await shownHex(page)).toBe(toHex(encode(ORDER)));
});

test('a dropped folder of frames', async () => {
  const page = await open();
  const frames = fit(PACK, { maxBytes: 80 });
  await dropFolder(
    page,
    Object.fromEntries(frames.map((frame, index) => [`frame-${index}.senmle`, frame])),
  );
  expect(await page.locator('#messages label').count()).toBe(frames.length);
  await page.press('#messages :checked', 'ArrowDown');
  await settled(page);
  expect(await shownHex(page)).toBe(toHex(frames[1]));
});

/** Two protocols with the same file names, as DIN 70121 and ISO 15118-2 have. */
function protocol(name, body) {
  const wrap = (content) => xsd(content).replace('>', ` targetNamespace="urn:${name}">`);
  return {
    'main.xsd': wrap('<include schemaLocation="body.xsd"/>'),
    'body.xsd': wrap(`<element name="${body}" type="string"/>`),
  };
}

test('two sets of schemas with the same names both stay; another version says that it replaces', async () => {
  const page = await open();
  await drop(page, protocol('din', 'a'));
  await drop(page, protocol('iso', 'b'));
  await drop(page, protocol('iso', 'b'));
  expect([await page.textContent('#loaded-schemas'), await page.textContent('#notices')]).toEqual([
    '4 files',
    '',
  ]);
  for (const [xml, name] of [
    ['<a xmlns="urn:din"/>', 'main.xsd'],
    ['<b xmlns="urn:iso"/>', 'set 2/main.xsd'],
  ]) {
    await enter(page, xml);
    expect([await page.textContent('#summary'), await page.textContent('#notices')]).toEqual([
      `XML with ${name}`,
      '',
    ]);
  }
  await drop(page, protocol('iso', 'c'));
  expect(await page.textContent('.notice')).toContain('has replaced set 2/body.xsd.');
  await click(page, 'Undo');
  expect(await page.textContent('#notices')).toBe('');
});

test('the XML in a folder of schemas is opened, or offered if there is an input', async () => {
  const page = await open();
  const folder = { ...pick('lamp.xsd'), 'on.xml': '<lamp>true</lamp>', 'README.md': 'A lamp' };
  await dropFolder(page, folder);
  expect(await page.inputValue('#input')).toBe('<lamp>true</lamp>');
  await enter(page, '<lamp>false</lamp>');
  await dropFolder(page, { ...folder, 'more.xsd': FILES['door.xsd'] });
  expect(await page.inputValue('#input')).toBe('<lamp>false</lamp>');
  await page.getByRole('button', { name: 'Open given/on.xml' }).click();
  await expect.poll(() => page.inputValue('#input')).toBe('<lamp>true</lamp>');
});

test('each of several files is a message, with its name', async () => {
  const page = await open();
  await drop(page, {
    'a.json': '[{"bn":"hall:","n":"co2","v":612}]',
    'b.json': '[{"n":"porch","v":1},{"n":"roof","v":2}]',
    'c.xml': ORDER,
    'd.csv': 'n,v\nshed,3\n',
    'e.json': '',
    'f.hex': example('byte-aligned.hex'),
  });
  expect(await rows(page, '.title')).toEqual([
    '1 record',
    '2 records',
    'order',
    '1 record',
    'cannot be read',
    '1 record',
  ]);
  expect(await rows(page, '.origin')).toEqual([
    'a.json',
    'b.json',
    'c.xml',
    'd.csv',
    'e.json',
    'f.hex',
  ]);
  await selectMessage(page, 2);
  expect(await output(page, 'json')).toBe('[{"n":"porch","v":1},{"n":"roof","v":2}]');
});

test('a file can be opened for B, which outlasts closing Compare', async () => {
  const page = await open();
  await enter(page, toHex(BYTE_ALIGNED));
  await click(page, 'Compare');
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    page.click('#open-other'),
  ]);
  await chooser.setFiles({ name: 'meant.json', mimeType: '', buffer: Buffer.from(READING) });
  await page.locator('#verdict', { hasText: 'the same bytes' }).waitFor();
  await click(page, 'Compare');
  expect(await page.isVisible('#verdict')).toBe(false);
  await click(page, 'Compare');
  expect([await page.inputValue('#input'), await page.inputValue('#other')]).toEqual([
    toHex(BYTE_ALIGNED),
    READING,
  ]);
  await drop(page, { 'b.json': '[{"n":"a","v":1}]' }, '#other-hexdump');
  expect(await page.inputValue('#other')).toBe('[{"n":"a","v":1}]');
});

test('a dropped template gives the records of its frames, and the size of a pack as one', async () => {
  const page = await open();
  const template = readFileSync(new URL('../examples/sensor/room.json', import.meta.url), 'utf8');
  const pack = [
    { n: 'temperature', u: 'Cel', t: 1700000000, v: 21.5 },
    { n: 'humidity', u: '%RH', t: 1700000000, v: 40 },
  ];
  const frameOf = (json) => toHex(new Templates({ json }).encode(pack));
  await enter(page, frameOf(template));
  expect(await page.textContent('#notices')).toContain('its template');
  await drop(page, { 'room.json': template });
  expect([JSON.parse(await output(page, 'json')), await page.textContent('#notices')]).toEqual([
    pack,
    '',
  ]);
  await enter(page, frameOf(template.replace('12', '13')));
  expect(await page.textContent('#notices')).toContain('unknown or edited template');
  await enter(page, JSON.stringify(pack));
  expect(await page.textContent('#sizes')).toContain(`Device EXI${frameOf(template).length / 2} B`);
});
