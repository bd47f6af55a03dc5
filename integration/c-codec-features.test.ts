/** The C codec's statuses and checks, on the schema that has one root for each. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ValidationError } from '../src/common/errors.js';
import { toHex } from '../src/common/bytes.js';
import { encode } from '../src/document/encode.js';
import { loadSchema } from '../src/node.js';
import { encodeObject } from '../src/objects/index.js';
import { randomSource } from '../test/objects/random.js';
import { HERE, Project, SANITIZERS, WARNINGS } from './c-codec/build.js';
import { FEATURES, newProject, tree } from './c-codec/cases.js';

const CODECS = {
  loose: { schema: FEATURES },
  strict: { schema: FEATURES, strict: true },
  aligned: { schema: FEATURES, alignment: 'byte-aligned', valuePartitionCapacity: 3 },
  device: { schema: FEATURES, emptyValues: 'characters', includeOptions: true },
  typed: { schema: FEATURES },
  named: { schema: FEATURES, schemaId: 'urn:example:features' },
};
const XSI =
  'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xs="http://www.w3.org/2001/XMLSchema"';

const project = new Project();
let recode;
beforeAll(async () => {
  for (const [name, options] of Object.entries(CODECS))
    project.add(name, options, { xsiTypes: name === 'typed' });
  const recodeAll = await project.recoder();
  recode = async (name, hex, fragment = false) => {
    const [{ decoded, encoded, hex: again }] = await recodeAll([{ name, hex, fragment }]);
    return decoded !== 'OK' ? decoded : encoded !== 'OK' ? `encoding: ${encoded}` : again;
  };
});
afterAll(() => project.remove());

const hexOf = (name, xml, more = {}) =>
  toHex(encode(xml.replace(/^<\w+/, `$& ${XSI}`), { ...CODECS[name], ...more }));

function isValid(xml) {
  try {
    hexOf('loose', xml, { validate: true });
    return true;
  } catch (error) {
    if (error instanceof ValidationError) return false;
    throw error;
  }
}

describe('decodes values beyond their facets, and encodes only what the library finds valid', () => {
  it.each([
    ['answer', ['42'], ['41']],
    ['digits', ['12'], ['1']],
    ['key', ['AAA='], ['', 'AAAA']],
    ['level', ['-5000', '4999'], ['-5001', '5000', '70000']],
    ['digit', ['-9', '9'], ['-10', '10']],
    ['far', ['100000000000000000002'], []],
    [
      'huge',
      ['-300', '0', '9223372036854775808', '100000000000000000000'],
      ['-301', '100000000000000000001', '-1' + '0'.repeat(30)],
    ],
    [
      'integer',
      [63, 64, 69, 70, 71, 72, 160, 2000].flatMap((bits) =>
        [2n ** BigInt(bits), -(2n ** BigInt(bits))].flatMap((edge) => [edge - 1n, edge]),
      ),
      [],
    ],
    ['decimal', ['0', '0.007', '-10', `${'9'.repeat(134)}.${'0'.repeat(133)}1`], []],
    [
      'money',
      ['-0.04', '0', '120.5', '99.99'],
      ['-0.05', '-1', '120.6', '1000', '100.25', '0.001'],
    ],
    [
      'double',
      ['0', 'INF', '-INF', 'NaN', '-9223372036854775808', '9223372036854775807E-16383'],
      [],
    ],
    ['ratio', ['-0.0015', '-0.001', '0', '1e300'], ['-0.00151', '-0.01', 'INF', '-INF', 'NaN']],
    [
      'moment',
      ['-0004-02-29T24:00:00', '2000-02-29T23:59:60.123456789012-14:00'],
      ['1900-02-29T00:00:00', '2023-04-31T00:00:00', '2023-01-01T24:00:01'],
    ],
    [
      'season',
      ['2024-01-01T00:00:00.5000000001Z', '2024-03-01T14:00:00+14:00'],
      [
        '2024-01-01T00:00:00.5Z',
        '2024-03-01T00:00:00.1',
        '1000-01-01T00:00:00',
        '3000-01-01T00:00:00',
      ],
    ],
    [
      'duration',
      ['P1Y2M3DT4H5M6.7S', '-PT.5S', 'P0M'],
      ['', 'P', 'P1DT', 'PT1D', 'P1M1Y', 'P1.5Y', 'P1Y1'],
    ],
    ['sizes', ['', '1 -2'], ['1 2 3']],
    ['store', ['', 'north'], []],
    ['labelled', ['', 'é€😀'], ['abcd']],
  ])('%s', async (root, valid, invalid) => {
    for (const value of [...valid, ...invalid]) {
      const xml = `<${root}>${value}</${root}>`;
      expect(isValid(xml), xml).toBe(valid.includes(value));
      for (const name of ['loose', 'strict', 'aligned', 'device']) {
        const hex = hexOf(name, xml);
        expect(await recode(name, hex), `${name}: ${xml}`).toBe(
          valid.includes(value) ? hex : 'encoding: INVALID_VALUE',
        );
      }
    }
  });
});

const flags = (names) => [...names].map((name) => `<${name}>true</${name}>`).join('');
const tags = (name, ...texts) => texts.map((text) => `<${name}>${text}</${name}>`).join('');

it.each([
  `<counted>${flags('abcccdddbcbdaabbb')}</counted>`,
  `<counted>${flags('aaaabccc')}</counted>`,
  `<unordered>${flags('ba')}</unordered>`,
  '<pair/>',
  // The C coder checks no patterns.
  '<digits>1é</digits>',
  '<open>text alone</open>',
  '<anything>text</anything>',
  '<anything xsi:type="xs:date">2024-01-01</anything>',
  '<anything xsi:type="Gift"><price>1</price><sizes/></anything>',
  '<labelled by=" a  b "/>',
  '<tree><next xsi:type="Branch"/></tree>',
  `<words>${tags('a', 'x', 'y', 'z', 'w', 'x', 'w') + tags('b', 'w', 'v', 'y', 'v') + tags('c', '', 'x')}</words>`,
])('keeps the bytes of %s', async (xml) => {
  for (const name of Object.keys(CODECS))
    expect(await recode(name, hexOf(name, xml)), name).toBe(hexOf(name, xml));
});

it.each([
  ['loose', '<tree><next xsi:type="Branch" xsi:nil="true"/></tree>'],
  ['loose', '<tree><next xsi:type="Branch" xsi:nil="false"/></tree>'],
  ['typed', '<decimal xsi:type="xs:byte">-3</decimal>'],
  ['typed', '<text xsi:type="Store">north</text>'],
  ['typed', '<short xsi:type="xs:short">3</short>'],
])('keeps the bytes, with the codec %s, of %s', async (name, xml) => {
  expect(await recode(name, hexOf(name, xml))).toBe(hexOf(name, xml));
});

it.each(['<text/>', '<store/>', '<sizes/>', '<labelled/>', '<labelled by="a"/>'])(
  'reads both forms of %s',
  async (xml) => {
    const other = { loose: 'characters', device: 'end-element' };
    for (const [name, emptyValues] of Object.entries(other)) {
      expect(hexOf(name, xml, { emptyValues })).not.toBe(hexOf(name, xml));
      expect(await recode(name, hexOf(name, xml, { emptyValues }))).toBe(hexOf(name, xml));
    }
  },
);

it.each([
  ['<other/>', 'UNSUPPORTED'],
  ['<payment/>', 'UNSUPPORTED'],
  [`<pair>${flags('a')}</pair>`, 'INVALID_VALUE'],
  ['<short>no number</short>', 'INVALID_VALUE'],
  ['<short/>', 'INVALID_VALUE'],
  ['<decimal xsi:type="xs:byte">-3</decimal>', 'UNSUPPORTED'],
  [`<decimal>${'9'.repeat(136)}</decimal>`, 'UNSUPPORTED'],
  ['<short>32768</short>', 'INVALID_VALUE'],
  ['<short>-32769</short>', 'INVALID_VALUE'],
  ['<moment>3000000000-01-01T00:00:00</moment>', 'INVALID_VALUE'],
  [`<unordered>${flags('aa')}</unordered>`, 'INVALID_VALUE'],
  [`<unordered>${flags('b')}</unordered>`, 'INVALID_VALUE'],
  ['<tree><next/></tree>', 'encoding: INVALID_VALUE'],
  ['<tree><labels>a c</labels></tree>', 'encoding: INVALID_VALUE'],
  ['<labelled by="abcd"/>', 'encoding: INVALID_VALUE'],
])('refuses %s', async (xml, status) => {
  for (const name of ['loose', 'aligned'])
    expect(await recode(name, hexOf(name, xml)), name).toBe(status);
});

it('applies the whiteSpace facet before it looks in the string table', async () => {
  const texts = [' x \t y ', 'x y', 'x\ny', ' '];
  const words = {
    words: { $children: ['a', 'b', 'c'].flatMap((key) => texts.map((text) => ({ [key]: text }))) },
  };
  const own = newProject();
  own.add('spaces', CODECS.loose, { roots: ['words'], vectors: [words] });
  expect(await own.check('gcc -O0')).toMatchObject([{ fault: '' }]);
});

it('writes its schemaId in the header, and reads a stream without', async () => {
  const hex = hexOf('named', '<text>a</text>');
  expect(await recode('named', hex)).toBe(hex);
  expect(await recode('named', hexOf('loose', '<text>a</text>'))).toBe(hex);
});

it('tells damage from another header', async () => {
  const hex = hexOf('loose', '<text>a</text>');
  expect(
    await recode(
      'loose',
      hexOf('loose', '<text>a</text>', { includeCookie: true, includeOptions: true }),
    ),
  ).toBe(hex);
  expect(await recode('loose', hexOf('strict', '<text>a</text>', { includeOptions: true }))).toBe(
    'OTHER_HEADER',
  );
  expect(await recode('loose', `81${hex.slice(2)}`)).toBe('OTHER_HEADER');
  expect(await recode('loose', toHex(Buffer.from('<text/>')))).toBe('DAMAGED');
  // Byte-aligned: the root, CH, the string's head and its characters, and EE.
  const [root] = /^80../.exec(hexOf('aligned', '<text>a</text>', { includeOptions: false }));
  expect(await recode('aligned', `${root}00036100`)).toBe(hexOf('aligned', '<text>a</text>'));
  const damaged = [
    '80ff',
    `${root}02`,
    `${root}0000`,
    `${root}0001`,
    `${root}00036102`,
    `${root}000380b00300`,
    `${root}000380804400`,
  ];
  for (const stream of damaged) expect(await recode('aligned', stream), stream).toBe('DAMAGED');
  expect(await recode('aligned', `${root}00ffffffff0761`)).toBe('TRUNCATED');
});

it('finds strings alike in a long table, with room for its index and without', async () => {
  const { int, pick } = randomSource(1);
  const $children = Array.from({ length: 1200 }, (_, at) => ({ [pick('abc')]: `s${int(0, at)}` }));
  const vectors = [{ words: { $children } }];
  const own = newProject();
  const capacities = [undefined, 40, 500];
  for (const [at, valuePartitionCapacity] of capacities.entries()) {
    const options = { schema: FEATURES, valuePartitionCapacity };
    own.add(`words${at}`, options, { roots: ['words'], vectors });
  }
  // The check decodes in a large arena, and again in one without a byte to spare.
  const results = await own.check('sanitizers', ['-DCUT_STEP=997']);
  expect(results.map(({ fault }) => fault)).toEqual(['', '', '']);
});

it('bounds the depth', async () => {
  const [deepest, beyond] = [63, 64].map((depth) => toHex(encodeObject(tree(depth), CODECS.loose)));
  expect(await recode('loose', deepest)).toBe(deepest);
  expect(await recode('loose', beyond)).toBe('TOO_DEEP');
});

it.each([[[]], [[{ price: '1.5' }]], [[{ text: 'a' }, { pair: {} }, { address: 'a' }]]])(
  'codes the fragment %j',
  async ($children) => {
    for (const [name, options] of Object.entries(CODECS)) {
      const hex = toHex(encodeObject({ $children }, { ...options, fragment: true }));
      expect(await recode(name, hex, true), name).toBe(hex);
    }
  },
);

it('reads SenML alike with the walk for basic structs and with the full one', async () => {
  const own = newProject();
  const schema = loadSchema(join(HERE, '../../schemas/senml.xsd'));
  const senml = [
    { bn: 'a', bver: -5, v: 23.1 },
    {},
    { n: 'a', u: 'é', vb: true },
    { u: 'é', vs: '' },
  ];
  const vectors = [{ sensml: { senml } }, { senml: senml[0] }];
  own.add('basic', { schema, strict: true }, { vectors });
  own.add('full', { schema }, { vectors });
  const isBasic = (name) =>
    readFileSync(join(own.folder, `${name}.c`), 'utf8').includes('exi_read_basic_struct');
  expect(['basic', 'full'].map(isBasic)).toEqual([true, false]);
  expect((await own.check('sanitizers')).map(({ fault }) => fault)).toEqual(['', '', '', '']);
});

it('writes test vectors that the codec passes', async () => {
  const own = newProject();
  own.add('shop', CODECS.strict, { vectors: true });
  const results = await own.check('gcc -O0');
  expect(results.length).toBeGreaterThan(30);
  expect(results.filter(({ fault }) => fault !== '')).toEqual([]);
});

it.each([
  ['C', ['gcc', '-std=c99', ...SANITIZERS]],
  ['C++', ['g++', '-x', 'c++', '-std=c++11']],
])('serves a firmware in %s', async (_, compiler) => {
  const own = newProject();
  own.add('shop', CODECS.loose);
  await own.run([
    compiler,
    WARNINGS,
    '-I.',
    join(HERE, 'firmware.c'),
    'shop.c',
    own.coderSources,
    '-o',
    'firmware',
  ]);
  const order = {
    id: 7,
    weight: 2.5,
    placed: '2024-02-29T00:00:00.25-01:30',
    note: null,
    pickup: 'south-east',
    voucher: 300,
    item: [{ price: '12.5' }, { $type: 'Gift', price: '0', sizes: [-1, 2] }],
  };
  expect((await own.run(['./firmware'])).stdout).toBe(
    `${toHex(encodeObject({ order }, CODECS.loose))}\n`,
  );
});
