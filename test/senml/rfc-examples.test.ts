/** The examples of RFC 8428 and RFC 9193. Copyright © IETF Trust and the authors. */
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  parse,
  parseContentFormat,
  readData,
  resolve,
  select,
  serialize,
  validate,
} from '../../src/senml/index.js';
import { fromHex, hexOf } from '../support.js';
import { bytesOf, example, FORMATS, NOW, readStream } from './helpers.js';

const CBOR_DUMP = `
      87 a7 21 78 1b 75 72 6e 3a 64 65 76 3a 6f 77 3a
      31 30 65 32 30 37 33 61 30 31 30 38 30 30 36 3a
      22 fb 41 d3 03 a1 5b 00 10 62 23 61 41 20 05 00
      67 76 6f 6c 74 61 67 65 01 61 56 02 fb 40 5e 06
      66 66 66 66 66 a3 00 67 63 75 72 72 65 6e 74 06
      24 02 fb 3f f3 33 33 33 33 33 33 a3 00 67 63 75
      72 72 65 6e 74 06 23 02 fb 3f f4 cc cc cc cc cc
      cd a3 00 67 63 75 72 72 65 6e 74 06 22 02 fb 3f
      f6 66 66 66 66 66 66 a3 00 67 63 75 72 72 65 6e
      74 06 21 02 f9 3e 00 a3 00 67 63 75 72 72 65 6e
      74 06 20 02 fb 3f f9 99 99 99 99 99 9a a3 00 67
      63 75 72 72 65 6e 74 06 00 02 fb 3f fb 33 33 33
      33 33 33`;

const DEVICE = 'urn:dev:ow:10e2073a01080063';
const resolved = (name) => resolve(example(name), { now: NOW });
const column = (records, label) => records.map((record) => record[label]);

describe('RFC 8428', () => {
  const files = readdirSync(new URL('../../examples/rfc8428', import.meta.url));
  const names = files.filter((file) => file.endsWith('.json')).map((file) => file.slice(0, -5));

  test.each(names)('%s is valid and survives each representation', (name) => {
    expect(validate(example(name))).toEqual([]);
    for (const format of FORMATS) {
      expect(parse(serialize(example(name), { format }))).toEqual(example(name));
    }
  });

  test('section 2: a base name stands for repeated names', () => {
    const long = `[{"n":"${DEVICE}","u":"Cel","t":1.276020076e+09,"v":23.5},
      {"n":"${DEVICE}","u":"Cel","t":1.276020091e+09,"v":23.6}]`;
    const short = `[{"bn":"${DEVICE}","u":"Cel","t":1.276020076e+09,"v":23.5},
      {"u":"Cel","t":1.276020091e+09,"v":23.6}]`;
    expect(resolve(parse(short))).toEqual(JSON.parse(long));
  });

  test('sections 5.1.1 and 5.1.2', () => {
    expect(resolved('single-data-point')).toEqual([{ n: DEVICE, u: 'Cel', t: NOW, v: 23.1 }]);
    expect(column(resolved('voltage-and-current'), 'n')).toEqual([
      `${DEVICE}:voltage`,
      `${DEVICE}:current`,
    ]);
    const history = resolved('current-history');
    expect(column(history, 'v')).toEqual([1.2, 1.3, 1.4, 1.5, 1.6, 120.1, 1.7]);
    expect(history[0]).toEqual({
      bver: 5,
      n: 'urn:dev:ow:10e2073a0108006:current',
      u: 'A',
      t: 1276020071.001,
      v: 1.2,
    });
  });

  test('section 5.1.2: the stream that never ends', async () => {
    const text = `[{"bn":"${DEVICE}","bt":1.320067464e+09,"bu":"%RH","v":21.2},
      {"t":10,"v":21.3},{"t":20,"v":21.4},{"t":30,"v":21.4},{"t":40,"v":21.5},
      {"t":50,"v":21.5},{"t":60,"v":21.5},{"t":70,"v":21.6},{"t":80,"v":21.7},`;
    const { output, error } = await readStream([bytesOf(text)], { resolve: true });
    expect(output).toHaveLength(9);
    expect(output[8]).toEqual({ n: DEVICE, u: '%RH', t: 1320067544, v: 21.7 });
    expect(error.code).toBe('truncated');
  });

  test('sections 5.1.3 and 5.1.4, and Table 3', () => {
    expect(resolved('multiple-measurements')).toEqual(example('multiple-measurements-resolved'));
    const size = (format) => serialize(example('multiple-measurements'), { format }).length;
    expect(size('json')).toBeLessThanOrEqual(573);
    expect(size('xml')).toBeLessThanOrEqual(649);
    expect(size('cbor')).toBeLessThanOrEqual(254);
    expect(size('exi')).toBe(161);
  });

  test('sections 5.1.5 to 5.1.7', () => {
    expect(readData(resolved('multiple-data-types')[3])).toEqual({ bytes: bytesOf('hi \n') });
    expect(resolved('collection-of-resources')[3]).toEqual({
      n: '2001:db8::1/humidity',
      u: '%RH',
      t: 1320078429,
      v: 67,
    });
    expect(column(resolved('actuator-thermostat'), 'v')).toEqual([23.1, 1, 0]);
    expect(column(resolved('actuator-lights-on'), 'u')).toEqual(['/', '/']);
    expect(column(resolved('actuator-lights-off'), 't')).toEqual([
      1320078429, 1320078429, 1320078429.1, 1320078429.1,
    ]);
  });

  test('section 6: the CBOR dump, both ways', () => {
    const pack = example('current-history');
    pack[6] = { n: 'current', t: 0, v: 1.7 };
    expect(parse(fromHex(CBOR_DUMP))).toEqual(pack);
    expect(serialize(pack, { format: 'cbor' })).toEqual(fromHex(CBOR_DUMP));
  });

  test('section 7: XML', () => {
    const xml = `<sensml xmlns="urn:ietf:params:xml:ns:senml">
      <senml bn="urn:dev:ow:10e2073a0108006:" bt="1.276020076001e+09"
      bu="A" bver="5" n="voltage" u="V" v="120.1"></senml>
      <senml n="current" t="-5" v="1.2"></senml>
      <senml n="current" t="-4" v="1.3"></senml>
      <senml n="current" t="-3" v="1.4"></senml>
      <senml n="current" t="-2" v="1.5"></senml>
      <senml n="current" t="-1" v="1.6"></senml>
      <senml n="current" v="1.7"></senml>
    </sensml>`;
    expect(parse(xml)).toEqual(example('current-history'));
  });

  test.each([
    [
      'bit-packed',
      `<senml bn="${DEVICE}:" n="voltage" u="V" v="120.1"></senml><senml n="current" u="A" v="1.2"></senml>`,
      'a0300d8480f3ab9371d3232bb1d37bb9d18983299181b99b09818981c18181b199d284bb37b63a30b3b2901ab15884c03304b1bab93932b73a101a09064038',
    ],
    [
      'byte-aligned',
      `<senml n="${DEVICE}" u="Cel" v="23.1"></senml>`,
      'a00048806c2001061d75726e3a6465763a6f773a31306532303733613031303830303633020543656c0100e70101000301',
    ],
  ])('section 8: XML to %s EXI and back', (alignment, records, dump) => {
    const pack = parse(`<sensml xmlns="urn:ietf:params:xml:ns:senml">${records}</sensml>`);
    expect(hexOf(serialize(pack, { format: 'exi', alignment }))).toBe(dump);
    expect(parse(fromHex(dump))).toEqual(pack);
  });

  test.each([
    ['3', [3]],
    ['3-6', [3, 4, 5, 6]],
    ['19-*', [19, 20]],
    ['3,5', [3, 5]],
    ['3-5,10,19-*', [3, 4, 5, 10, 19, 20]],
  ])('section 9.1: rec=%s', (list, positions) => {
    const pack = Array.from({ length: 20 }, (_, index) => ({ n: 'temp', v: index + 1 }));
    expect(column(select(pack, `coap://example.com/temp#rec=${list}`), 'v')).toEqual(positions);
  });
});

describe('RFC 9193', () => {
  test('figure 1: data without a format', () => {
    const pack = parse(`[{"bn":"${DEVICE}:","n":"temp","u":"Cel","v":7.1},
      {"n":"open","vb":false},{"n":"nfc-reader","vd":"aGkgCg"}]`);
    expect(readData(resolve(pack)[2])).toEqual({ bytes: bytesOf('hi \n') });
  });

  test('figures 2 and 3: data in CBOR', () => {
    expect(readData({ n: 'nfc-reader', vd: 'gmNmb28YKg', ct: '60' })).toEqual({
      bytes: fromHex('82 63 666f6f 182a'),
      format: { number: 60, mediaType: 'application/cbor', parameters: {}, codings: [] },
    });
  });

  test.each(FORMATS)('figure 4: bct, through %s', (format) => {
    const pack = [
      { n: 'nfc-reader', vd: 'gmNmb28YKg', bct: '60', bt: 1627430700 },
      { n: 'nfc-reader', vd: 'gmNiYXIYKw', t: 10 },
      // The RFC leaves the image out; this is the PNG signature.
      { n: 'iris-photo', vd: 'iVBORw0KGgo', ct: 'image/png', t: 10 },
      { n: 'nfc-reader', vd: 'gmNiYXoYLA', t: 20 },
    ];
    const records = resolve(parse(serialize(pack, { format })));
    expect(column(records, 'ct')).toEqual(['60', '60', 'image/png', '60']);
  });

  test.each([
    ['60', 'application/cbor', {}, []],
    ['0', 'text/plain', { charset: 'utf-8' }, []],
    ['application/json', 'application/json', {}, []],
    ['application/json@deflate', 'application/json', {}, ['deflate']],
    ['11050', 'application/json', {}, ['deflate']],
    ['application/json@deflate@aes128gcm', 'application/json', {}, ['deflate', 'aes128gcm']],
    ['text/csv', 'text/csv', {}, []],
    ['text/csv;header=present@gzip', 'text/csv', { header: 'present' }, ['gzip']],
    ['text/plain; charset=utf-8@deflate', 'text/plain', { charset: 'utf-8' }, ['deflate']],
  ])('the format %s', (spec, mediaType, parameters, codings) => {
    expect(parseContentFormat(spec)).toMatchObject({ mediaType, parameters, codings });
  });
});
