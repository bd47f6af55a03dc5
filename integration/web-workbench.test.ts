import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { compileSchema, encode } from '../src/index.js';
import { decodeObject } from '../src/objects/index.js';
import { compact, serialize } from '../src/senml/index.js';
import { BYTE_ALIGNED, example } from '../test/inspect/support.js';
import {
  choose,
  click,
  copied,
  drop,
  enter,
  output,
  settled,
  shownHex,
  useBrowser,
} from './web-browser.js';
import { FILES, hexOf, ORDER, PACK, pick, READING, xsd } from './web-samples.js';

const open = useBrowser();

async function downloaded(page, format) {
  await output(page, format);
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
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
  const compacted = serialize(compact(PACK), { format: 'exi' });
  for (const [format, expected] of Object.entries({
    hex: toHex(exi),
    base64: Buffer.from(exi).toString('base64'),
    xml: serialize(PACK, { format: 'xml' }),
    cbor: serialize(PACK, { format: 'cbor' }),
    'compacted-exi': compacted,
    'compacted-hex': toHex(compacted),
    'compacted-base64': Buffer.from(compacted).toString('base64'),
    'compacted-cbor': serialize(compact(PACK), { format: 'cbor' }),
  })) {
    expect((await downloaded(page, format)).bytes, format).toEqual(Buffer.from(expected));
  }
  const array = await output(page, 'compacted-c');
  expect(array.match(/0x../g).map(Number)).toEqual([...compacted]);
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

test('a value that is not valid is named as such, and a stray element too', async () => {
  const page = await open();
  await drop(page, pick('order.xsd', 'types.xsd', 'lamp.xsd'));
  await enter(page, '<lamp>maybe</lamp>');
  expect(await page.textContent('#notices')).toMatch(
    /not valid under lamp.xsd: expected true or false, not "maybe"/,
  );
  await enter(page, '<order><note/><price/></order>');
  expect(await page.textContent('#notices')).toMatch(/not valid under order.xsd: .*price/);
  await choose(page, 'schema', { label: 'lamp.xsd' });
  await enter(page, hexOf('<lamp>maybe</lamp>', 'lamp.xsd'));
  expect(await page.textContent('#notices')).toMatch(/not valid under lamp.xsd: .*"maybe"/);
});
