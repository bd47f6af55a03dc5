import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { compileSchema, encode } from '../src/index.js';
import { decodeObject } from '../src/objects/index.js';
import { compact, fit, serialize } from '../src/senml/index.js';
import { folderWith } from '../test/cli/run.js';
import { BYTE_ALIGNED, example } from '../test/inspect/support.js';
import { choose, click, drop, enter, settled, shownHex, useBrowser } from './web-browser.js';

const open = useBrowser();

const xsd = (body) => `<schema xmlns="http://www.w3.org/2001/XMLSchema">${body}</schema>`;
const FILES = {
  'order.xsd':
    xsd(`<include schemaLocation="types.xsd"/><element name="order"><complexType><sequence>
    <element name="note" type="string" maxOccurs="9"/></sequence></complexType></element>`),
  'types.xsd': xsd('<element name="remark" type="string"/>'),
  'lamp.xsd': xsd('<element name="lamp" type="boolean"/>'),
  'door.xsd': xsd('<element name="door" type="boolean"/>'),
};
const pick = (...names) => Object.fromEntries(names.map((name) => [name, FILES[name]]));
const hexOf = (xml, name, options) =>
  toHex(encode(xml, { schema: compileSchema(FILES[name], FILES), ...options }));
const ORDER = '<order><note>soon</note><note>soon</note></order>';
const READING = '[{"n":"urn:dev:ow:10e2073a01080063","u":"Cel","v":23.1}]';
const PACK = JSON.parse(example('multiple-measurements-resolved.json'));

async function output(page, format) {
  await page.selectOption('#format', format);
  await page.locator('#copy:enabled').waitFor();
  return page.textContent('#output');
}

async function downloaded(page, format) {
  await output(page, format);
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

/** Presses a button that copies, and pastes into the input. */
async function copied(page, id) {
  await page.click(id);
  await page.locator(id, { hasText: 'Copied' }).waitFor();
  await page.press('#input', 'ControlOrMeta+A');
  await page.press('#input', 'ControlOrMeta+V');
  await settled(page);
  return page.inputValue('#input');
}

test('bytes are read, and come back out by clipboard and as a file', async () => {
  const page = await open();
  await enter(page, example('byte-aligned.hex'));
  expect(await page.textContent('.event.lit')).toBe('v="231E-1" 23.1');
  expect(await output(page, 'json')).toBe(READING);
  expect(await downloaded(page, 'exi')).toEqual({
    name: 'message.exi',
    bytes: Buffer.from(BYTE_ALIGNED),
  });
  await output(page, 'c');
  expect(await copied(page, '#copy')).toMatch(
    /^static const uint8_t message\[49\] = {\n {2}0xa0, 0x00, /,
  );
  expect(await shownHex(page)).toBe(toHex(BYTE_ALIGNED));
});

test('a comparison gives one of three verdicts, and marks the field on both sides', async () => {
  const page = await open();
  await enter(page, toHex(BYTE_ALIGNED));
  await click(page, 'Compare');
  for (const [other, verdict] of [
    [READING, 'the same bytes'],
    [toHex(serialize(JSON.parse(READING), { format: 'exi' })), 'the same content'],
    [READING.replace('23.1', '35.9'), 'different content (49 bytes), first in /sensml/senml/@v'],
  ]) {
    await enter(page, other, '#other');
    expect(await page.textContent('#verdict h2')).toContain(verdict);
  }
  expect(await page.locator('.event.lit .number').allTextContents()).toEqual(['23.1', '35.9']);
  const [left, right] = await Promise.all(
    ['#hexdump', '#other-hexdump'].map((id) => page.locator(id).boundingBox()),
  );
  expect([right.y, right.x > left.x + left.width]).toEqual([left.y, true]);
  expect(await output(page, 'other-hex')).toBe(toHex(BYTE_ALIGNED.with(0x2c, 2)));
  await drop(page, { 'other.exi': BYTE_ALIGNED }, '#other');
  expect(await page.textContent('#verdict h2')).toContain('the same bytes');
  await click(page, 'Compare');
  expect(await page.isVisible('#other-hexdump')).toBe(false);
});

test('a reload and a link restore input, options and schemas', async () => {
  const page = await open();
  await drop(page, pick('order.xsd', 'types.xsd', 'lamp.xsd'));
  await enter(page, ORDER);
  await choose(page, 'layout', 'byte-aligned');
  await page.click('#more-options summary');
  await enter(page, '0', '[name=valuePartitionCapacity]');
  const hex = hexOf(ORDER, 'order.xsd', { alignment: 'byte-aligned', valuePartitionCapacity: 0 });
  expect(await shownHex(page)).toBe(hex);
  await page.reload();
  await settled(page);
  expect([await page.inputValue('#input'), await shownHex(page)]).toEqual([ORDER, hex]);
  const fresh = await open({ url: await copied(page, '#link') });
  expect([await fresh.inputValue('#input'), await shownHex(fresh)]).toEqual([ORDER, hex]);
  expect(await fresh.textContent('#set-options')).toBe('valuePartitionCapacity 0');
});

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

test('schemas add up, and each message of an exchange finds its own', async () => {
  const page = await open();
  const frames = [hexOf(ORDER, 'order.xsd'), hexOf('<lamp>true</lamp>', 'lamp.xsd'), '80ffff'].map(
    (hex) => `01fe8001${(hex.length / 2).toString(16).padStart(8, '0')}${hex}`,
  );
  await enter(page, frames.join(''));
  await drop(page, pick('order.xsd'));
  expect(await page.textContent('.notice.error')).toMatch(
    /cannot find "types.xsd".*Drop that file/,
  );
  await drop(page, pick('types.xsd'));
  await drop(page, pick('lamp.xsd'));
  expect(await page.locator('#messages label').allTextContents()).toEqual([
    expect.stringMatching(/^1orderorder\.xsd/),
    expect.stringMatching(/^2lamplamp\.xsd/),
    expect.stringMatching(/^3no schema fits/),
  ]);
  await page.click('#messages label:nth-child(2)');
  await settled(page);
  expect(await page.textContent('#summary')).toBe(
    'EXI with lamp.xsd, in a V2GTP frame of type 0x8001',
  );
  await drop(page, pick('door.xsd'));
  expect(await page.textContent('.notice')).toMatch(/door.xsd \(as door\), lamp.xsd \(as lamp\)/);
  await click(page, 'Use lamp.xsd');
  expect(await page.textContent('#document')).toContain('<lamp>true</lamp>');
});

/** A drop as the system makes it: only that can carry a folder. */
async function dropFolder(page, files) {
  const folder = join(folderWith(), 'given');
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [folder], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    await session.send('Input.dispatchDragEvent', { type, x: 300, y: 20, data });
  }
  await page.locator('#undo').waitFor();
  await settled(page);
}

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

test('schemas left from other work do not spoil a pack', async () => {
  const page = await open();
  await drop(page, pick('lamp.xsd'));
  for (const text of [
    example('byte-aligned.hex'),
    serialize(JSON.parse(READING), { format: 'xml' }),
  ]) {
    await enter(page, text);
    expect(await page.textContent('#summary')).toMatch(/^SenML in .*; the XSD is not used$/);
  }
});

test('a pack comes out in every format', async () => {
  const page = await open();
  await enter(page, JSON.stringify(PACK));
  const exi = serialize(PACK, { format: 'exi' });
  for (const [format, expected] of Object.entries({
    hex: toHex(exi),
    base64: Buffer.from(exi).toString('base64'),
    xml: serialize(PACK, { format: 'xml' }),
    cbor: serialize(PACK, { format: 'cbor' }),
    'compacted-exi': serialize(compact(PACK), { format: 'exi' }),
  })) {
    expect((await downloaded(page, format)).bytes, format).toEqual(Buffer.from(expected));
  }
  expect(JSON.parse(await output(page, 'compacted-json'))).toEqual(compact(PACK));
  expect(`${(await downloaded(page, 'fields')).bytes}`).toContain('# /sensml/senml[13]/@v');
});

test('a document comes out as its object and as JSON, which goes back in', async () => {
  const page = await open();
  const schema = xsd(`<element name="a"><complexType><sequence><element name="id" type="hexBinary"/>
      <element name="__proto__" type="long" maxOccurs="2"/><element name="a-b" type="string"/></sequence></complexType></element>`);
  const xml = '<a><id>A77C</id><__proto__>9007199254740993</__proto__><a-b>"`${x}\\</a-b></a>';
  await drop(page, { 'a.xsd': schema, 'lamp.xsd': FILES['lamp.xsd'], 'a.xml': xml });
  const options = { schema: compileSchema(schema) };
  const bytes = encode(xml, options);
  const module = `data:text/javascript,${encodeURIComponent(await output(page, 'object'))}`;
  expect((await import(module)).default).toStrictEqual(decodeObject(bytes, options));
  await enter(page, await output(page, 'json'));
  expect([await page.textContent('#summary'), await shownHex(page)]).toEqual([
    'JSON with a.xsd',
    toHex(bytes),
  ]);
});

test('every option changes the bytes as it does in the library', async () => {
  const page = await open();
  const schema =
    xsd(`<element name="a"><complexType><sequence><element name="s" type="string" maxOccurs="9"/>
      <element name="t" type="dateTime"/><element name="n" type="int"/></sequence></complexType></element>`);
  const xml = `<?p i?><a xmlns:p="u"><!--c--><s>twice</s><s>twice</s><s/>
      <t>2026-01-01T10:00:00+02:00</t><n>+1</n></a>`;
  const [type, representation] = [
    '{http://www.w3.org/2001/XMLSchema}int',
    '{http://www.w3.org/2009/exi}string',
  ];
  await drop(page, { 'a.xsd': schema, 'a.xml': xml });
  await page.click('#more-options summary');
  const plain = await shownHex(page);
  const switches = (names, toOptions) =>
    names.map((name) => [{ [name]: true }, toOptions({ [name]: true })]);
  for (const [controls, options] of [
    ...switches(['comments', 'pis', 'dtd', 'prefixes', 'lexicalValues'], (preserve) => ({
      preserve,
    })),
    ...switches(['fragment', 'utcTime', 'includeCookie'], (same) => same),
    [
      { canonical: true, layout: 'compression' },
      { canonical: true, compression: true },
    ],
    [{ valuePartitionCapacity: '0' }, { valuePartitionCapacity: 0 }],
    [{ valueMaxLength: '2' }, { valueMaxLength: 2 }],
    [
      { blockSize: '1', layout: 'pre-compression' },
      { blockSize: 1, alignment: 'pre-compression' },
    ],
    [{ emptyValues: 'characters' }, { emptyValues: 'characters' }],
    [{ includeOptions: 'on' }, { includeOptions: true }],
    [{ schemaId: 'v2' }, { schemaId: 'v2' }],
    [
      { schemaIdKind: 'nil', schema: 'none' },
      { schemaId: null, schema: undefined },
    ],
    [{ selfContained: 's' }, { selfContained: ['s'] }],
    [{ userData: '{u}note=a b' }, { userData: [{ name: '{u}note', text: 'a b' }] }],
    [
      { datatypeRepresentationMap: `${type}=${representation}` },
      { datatypeRepresentationMap: [{ type, representation }] },
    ],
  ]) {
    for (const [name, value] of Object.entries(controls)) {
      const control = page.locator(`[name=${name}]`);
      if (value === true) await control.check();
      else if (await control.locator('option').count()) await control.selectOption(value);
      else await control.fill(value);
    }
    await settled(page);
    expect(await page.locator('.notice.error').allTextContents()).toEqual([]);
    const hex = await output(page, 'hex');
    expect(hex, JSON.stringify(options)).toBe(
      toHex(encode(xml, { schema: compileSchema(schema), ...options })),
    );
    expect(hex).not.toBe(plain);
    await click(page, 'Reset options');
  }
  await enter(page, '-1', '[name=blockSize]');
  expect(await page.textContent('.notice')).toContain('blockSize, under More options, must be');
});

test('a stream that decodes under other options is one click from them', async () => {
  const page = await open();
  await drop(page, pick('order.xsd', 'types.xsd'));
  await enter(page, hexOf(ORDER, 'order.xsd', { alignment: 'byte-aligned', strict: true }));
  expect(await page.textContent('.notice')).toContain(
    'decodes with the alignment byte-aligned and as strict',
  );
  await page.click('.remedies button');
  await settled(page);
  expect(await output(page, 'xml')).toBe(ORDER);
});

test('a link of version 1 opens, and a damaged one says so', async () => {
  const page = await open();
  const [address] = page.url().split('#');
  const link = `${address}#v1=HY1BCsIwFAXv8tZRfhtQ-VvBC7hsuojmUwNpWpq0UkLvLmY5w8AU-DivGYyuGEQDNliXyE42nr7ckLR01ZYauhFdtIEyWGt1l1BpM-BWn5ujh0J6f2S0Dx8kgbteYbYpi3tWDcY_kZx9HBK4INh9qvPXnuVkgx-iOBwKo6RkBwHT8QM`;
  const opened = await open({ url: link });
  expect(await shownHex(opened)).toBe(toHex(BYTE_ALIGNED));
  await page.goto(link.slice(0, -20));
  await page.locator('.notice', { hasText: 'link is damaged' }).waitFor();
});

test('input too large for a link still outlasts a reload', async () => {
  const page = await open();
  const buffer = Buffer.from(`${READING}${' '.repeat(2_100_000)}`);
  await page.setInputFiles('#picker', { name: 'wide.json', mimeType: '', buffer });
  await page.locator('#link:disabled').waitFor();
  await page.reload();
  await settled(page);
  expect(await page.textContent('#summary')).toBe('SenML in JSON, 1 record');
});
