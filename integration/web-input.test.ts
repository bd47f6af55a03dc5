import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { compileSchema, encode, inspect } from '../src/index.js';
import { compact, serialize } from '../src/senml/index.js';
import { folderWith } from '../test/cli/run.js';
import { BIT_PACKED, BYTE_ALIGNED, example } from '../test/inspect/support.js';
import { BIN, drop, enter, output, settled, shownHex, useBrowser } from './web-browser.js';

const open = useBrowser();
const PACK = JSON.parse(example('multiple-measurements.json'));
const XSD = readFileSync(new URL('../test/fixtures/station.xsd', import.meta.url), 'utf8');
const XML = readFileSync(new URL('../test/fixtures/station.xml', import.meta.url), 'utf8');

const selection = (page, box) =>
  page.locator(box).evaluate((area) => area.value.slice(area.selectionStart, area.selectionEnd));

describe('input', () => {
  test('the saved page works offline, and each example is one click away', async () => {
    const file = join(folderWith(), 'saved.html');
    execFileSync(process.execPath, [BIN, 'web', '-o', file]);
    const page = await open({ url: pathToFileURL(file).href, offline: true });
    const chips = await page.locator('#examples button').all();
    const streams = new Set();
    for (const chip of chips) {
      await chip.click();
      await settled(page);
      expect(await page.locator('.notice.error').count()).toBe(0);
      expect(await page.locator('#sizes .bar').count()).toBe(5);
      streams.add(await shownHex(page));
    }
    expect(chips).toHaveLength(12);
    expect(streams).toContain(toHex(BYTE_ALIGNED));
    expect(streams.size).toBeGreaterThanOrEqual(11);
  });

  test.each(['json', 'xml', 'cbor', 'exi'])('a pack in %s, pasted and dropped', async (format) => {
    const page = await open();
    const content = serialize(PACK, { format });
    const expected = toHex(serialize(PACK, { format: 'exi' }));
    await enter(page, typeof content === 'string' ? content : toHex(content));
    expect(await shownHex(page)).toBe(expected);
    await page.click('#clear');
    expect(await page.isVisible('#hexdump')).toBe(false);
    await drop(page, { 'PACK.TXT': content });
    expect(await page.textContent('#summary')).toBe(`SenML in ${format.toUpperCase()}, 13 records`);
    expect(await shownHex(page)).toBe(expected);
  });

  test('a file in UTF-16 with CRLF', async () => {
    const page = await open();
    const text = `\ufeff\r\n${example('byte-aligned.hex').replaceAll('\n', '\r\n')}`;
    await drop(page, { 'dump.txt': Buffer.from(text, 'utf16le') });
    expect(await shownHex(page)).toBe(toHex(BYTE_ALIGNED));
  });

  test('bytes in source code, base64 and V2GTP frames, with zeros after them', async () => {
    const page = await open();
    const hex = toHex(BYTE_ALIGNED);
    for (const text of [
      `static const uint8_t pack[] = { /* from the log */ ${BYTE_ALIGNED.join(', ')} };`,
      `b'${hex.replace(/../g, '\\x$&')}'`,
      Buffer.from(BYTE_ALIGNED).toString('base64'),
      `01fe800100000031${hex}`,
    ]) {
      await enter(page, text);
      expect([await shownHex(page), await page.textContent('#notices')]).toEqual([hex, '']);
    }
    await enter(page, `${hex}0000`);
    expect(await page.textContent('#summary')).toBe('SenML in EXI, 1 record');
    await enter(page, `01fe800100000040${hex}`);
    expect(await page.textContent('.notice.error')).toContain('V2GTP');
  });

  test.each([
    ['NDJSON', '[{"bn":"hall:","n":"co2","v":612}]\n[{"n":"porch","v":1}]\n'],
    ['NDJSON', '{"n":"hall:co2","v":612}\n{"n":"porch","v":1}\n'],
    ['CSV', 'n;v\r\nhall:co2;612\r\nporch;1\r\n'],
  ])('SenML as %s: %j', async (format, text) => {
    const page = await open();
    await enter(page, text);
    expect(await page.textContent('#summary')).toBe(`SenML in ${format}, 2 records`);
    expect(await page.textContent('#document')).toMatch(/n="hall:co2".*n="porch"/);
  });

  test('LwM2M 1.0, whose ov becomes vlo', async () => {
    const page = await open();
    await page.selectOption('[name=dialect]', 'lwm2m-1.0');
    await enter(page, '{"bn":"/4100/2/","e":[{"n":"1","ov":"3303:4"}]}');
    expect(await page.textContent('#summary')).toBe('SenML in the 2015 layout, 1 record');
    expect(await page.textContent('#document')).toContain('vlo="3303:4"');
    expect(await page.locator('.notice.error').count()).toBe(0);
  });

  test.each(['lwm2m-1.0', 'draft-02'])(
    'under %s, the page reads what it writes',
    async (dialect) => {
      const page = await open();
      const given = '{"bn":"hall:","e":[{"n":"co2","v":612},{"n":"door","bv":true}]}';
      await page.selectOption('[name=dialect]', dialect);
      await enter(page, given);
      const hex = await shownHex(page);
      for (const format of ['xml', 'json', 'cbor', 'hex']) {
        await enter(page, await output(page, format));
        expect([await page.textContent('#notices'), await shownHex(page)], format).toEqual([
          '',
          hex,
        ]);
      }
      await page.click('#compare');
      await enter(page, given, '#other');
      expect(await page.textContent('#verdict')).toContain('the same bytes');
    },
  );

  test('a control character costs only itself', async () => {
    const page = await open();
    const bytes = encode('<a><b>x</b><c>after</c></a>', { alignment: 'byte-aligned' });
    await page.selectOption('[name=layout]', 'byte-aligned');
    await enter(page, toHex(bytes.with(bytes.indexOf(0x78), 1)));
    expect(await page.textContent('.notice.warning')).toContain('stand-in');
    await page.selectOption('#format', 'xml');
    await expect.poll(() => page.textContent('#output')).toBe('<a><b>\u2401</b><c>after</c></a>');
  });

  test('sizes are drawn against the frame, and readings by unit', async () => {
    const page = await open();
    await enter(page, JSON.stringify(PACK));
    const packs = [...Array(4).fill(PACK), compact(PACK)];
    const sizes = ['xml', 'json', 'cbor', 'exi', 'exi'].map(
      (format, index) => `${Buffer.byteLength(serialize(packs[index], { format }))} B`,
    );
    expect(await page.locator('#sizes b').allTextContents()).toEqual(sizes);
    const bar = await page.locator('#sizes .bar').nth(3).boundingBox();
    const frame = await page.locator('#sizes .frame').nth(3).boundingBox();
    expect((frame.x - bar.x) / bar.width).toBeCloseTo(80 / 161, 2);
    expect(await page.locator('figcaption').allTextContents()).toEqual([
      '%RH',
      'lon',
      'lat',
      '%EL',
    ]);
    await page
      .locator('.u-over')
      .first()
      .hover({ position: { x: 4, y: 30 } });
    const legend = page.locator('figure').first().locator('.u-value');
    await expect.poll(() => legend.allTextContents()).toEqual(['2011-10-31 13:24:24', '20']);
  });

  test('any XML, without and with an XSD and its imports', async () => {
    const page = await open();
    await enter(page, XML);
    expect(await shownHex(page)).toBe(toHex(encode(XML)));
    const main = `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:station">
      <include schemaLocation="parts/station.xsd"/></schema>`;
    const bytes = encode(XML, { schema: compileSchema(XSD) });
    await drop(page, { 'station.xsd': XSD, 'main.xsd': main });
    expect(await page.textContent('#main-schema :checked')).toBe('Automatic: main.xsd');
    expect(await shownHex(page)).toBe(toHex(bytes));
    await drop(page, { 'station.exi': bytes });
    expect(await page.textContent('#summary')).toBe('EXI with main.xsd');
    expect(await page.textContent('#document')).toContain('<period>60</period>');
  });

  test('the options change the stream', async () => {
    const page = await open();
    await enter(page, '[{"n":"urn:dev:ow:10e2073a01080063","u":"Cel","v":23.1}]');
    await page.selectOption('[name=layout]', 'byte-aligned');
    await settled(page);
    expect(await shownHex(page)).toBe(toHex(BYTE_ALIGNED));
    await page.selectOption('[name=layout]', 'compression');
    await settled(page);
    expect(await page.textContent('#stream-description')).toContain('inflated');
  });
});

describe('errors appear at their place', () => {
  test('in JSON, in hex and in an XSD', async () => {
    const page = await open();
    for (const [box, text, fault] of [
      ['#input', '[{"n":"a","v":1},\n {"n":"b","v":2,}]', '}'],
      ['#input', 'a0 30 0d\n84 8z f3', 'z'],
      ['#schema', '<schema xmlns="http://www.w3.org/2001/XMLSchema">\n <a <b/>', '<'],
    ]) {
      await enter(page, text, box);
      expect(await page.textContent('.notice')).toContain('line 2');
      expect(await page.textContent('.notice mark')).toBe(fault);
      expect(await page.getAttribute(box, 'aria-invalid')).toBe('true');
      expect(await page.isVisible('#hexdump')).toBe(false);
      await page.click('.notice button');
      expect(await selection(page, ':focus')).toBe(fault);
      await page.locator('#schema-section').evaluate((details) => (details.open = true));
    }
  });

  test('in a broken stream, after all that decoded', async () => {
    const page = await open();
    await enter(page, toHex(BYTE_ALIGNED.with(0x29, 7)));
    expect(await page.textContent('.notice')).toContain('an event code matches nothing');
    expect(await page.textContent('.notice')).toContain('(at 0x29, in /sensml/senml)');
    expect(await page.textContent('#document')).toContain('u="Cel"');
    const undecoded = page.locator('.byte:has(.undecoded)');
    expect((await undecoded.allTextContents()).join('')).toBe('0700e70101000301');
    expect(await page.textContent('#choices')).toContain('1 AT(v)');
  });

  test('in a header, in the words of exi inspect and with a hexdump', async () => {
    const page = await open();
    for (const first of [0xa1, 0x20, 0x81, 0x5b, 0x00, 0xff]) {
      const bytes = BIT_PACKED.with(0, first);
      const [fault] = inspect(bytes).error.message.split(' (byte');
      for (const give of [() => enter(page, toHex(bytes)), () => drop(page, { 'a.exi': bytes })]) {
        await give();
        expect(await page.textContent('.notice.error')).toContain(fault);
        expect(await shownHex(page)).toBe(toHex(bytes));
      }
    }
  });

  test('with advice that names controls, and no flag', async () => {
    const page = await open();
    for (const [text, advice] of [
      ['[{"n":"/3303/0/5700","v":1}]', 'LwM2M is chosen under SenML'],
      [
        '<senml xmlns="urn:ietf:params:xml:ns:senml"><e n="a" v="1"/></senml>',
        '"2015 draft" under SenML',
      ],
      ['{"e":[{"n":"a","v":1}]}', '"2015 draft" under SenML'],
      [`${'<a>'.repeat(2000)}`, 'the exi command can raise it'],
    ]) {
      await enter(page, text);
      const message = await page.textContent('.notice p');
      expect(message).toContain(advice);
      expect(message).not.toMatch(/--|the option|profile/);
    }
  });

  test('in a record that breaks a rule', async () => {
    const page = await open();
    await enter(page, '[{"n":"a","v":1},{"n":"b c","v":2}]');
    expect(await page.textContent('.flagged')).toBe('n="b c"');
    await page.click('.notice button');
    expect(await page.textContent('#path')).toBe('/sensml/senml[2]/@n');
  });
});

test('pasted markup stays text', async () => {
  const page = await open();
  const markup = '<u id=x>a</u></script>';
  for (const [text, where] of [
    [JSON.stringify([{ n: 'a', vs: markup }]), '#document'],
    [JSON.stringify([{ n: 'a', u: markup, v: 1 }]), '#charts'],
    [JSON.stringify([{ n: markup, v: 1 }]), '#notices'],
    [`[${markup}`, '#notices'],
    [`<a><![CDATA[${markup}]]></a>`, '#document'],
  ]) {
    await enter(page, text);
    expect(await page.textContent(where)).toContain(markup);
    expect(await page.locator('u, #x').count()).toBe(0);
  }
});

test('the page answers while it reads a large input, and shows it in parts', async () => {
  const page = await open();
  const pack = Array.from({ length: 60_000 }, (_, t) => ({ n: 'a', t: 1.7e9 + t, v: t % 97 }));
  const buffer = Buffer.from(JSON.stringify(pack));
  const load = () => page.setInputFiles('#picker', { name: 'day.json', mimeType: '', buffer });
  // A page that did the work itself could not show this, nor take a click before it is done.
  await load();
  await page.locator('#summary', { hasText: 'Reading' }).waitFor();
  await page.getByRole('button', { name: 'One reading' }).click();
  await settled(page);
  expect(await page.textContent('#summary')).toBe('SenML in JSON, 1 record');

  await load();
  await page.locator('#summary', { hasText: '60000 records' }).waitFor();
  expect(await page.locator('*').count()).toBeLessThan(5000);
  await page.press('#hexdump', 'End');
  await page.locator('#document', { hasText: 't="1700059999E0"' }).waitFor();
  expect(await page.textContent('#page')).toMatch(/^Part (\S+) of \1$/);
});
