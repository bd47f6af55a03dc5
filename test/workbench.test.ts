import { describe, expect, test } from 'vitest';
import { compileSchema, encode } from '../src/index.js';
import { compact, serialize } from '../src/senml/index.js';
import { compare, encodeLike, isIntent, readUnlabelled, readWith } from '../src/workbench.js';
import { BIT_PACKED, BYTE_ALIGNED, example } from './inspect/support.js';

const XSD = 'http://www.w3.org/2001/XMLSchema';
const exi = (pack, options) => serialize(pack, { ...options, format: 'exi' });
const against = (reading, intent) => compare(reading, encodeLike(reading, intent, {}));
const said = ({ content }) => [content.path, content.left.says, content.right.says];

describe('a stream against a pack', () => {
  const PACK = JSON.parse(example('multiple-measurements.json'));
  const read = (stream) => readUnlabelled(stream, {});

  test.each(['json', 'xml', 'cbor'])('in %s, whatever form the header gives', (format) => {
    for (const options of [
      {},
      { alignment: 'byte-aligned', includeCookie: true },
      { includeOptions: false },
      { strict: false, valueMaxLength: 2 },
      { compression: true },
    ]) {
      const comparison = against(read(exi(PACK, options)), serialize(PACK, { format }));
      expect(comparison).toEqual({ verdict: 'same-bytes' });
    }
  });

  test('other base fields and another order are another form', () => {
    const resolved = example('multiple-measurements-resolved.json');
    expect(against(read(exi(compact(PACK))), resolved).verdict).toBe('same-content');
    const reversed = JSON.stringify(JSON.parse(resolved).reverse());
    expect(against(read(exi(PACK)), reversed).verdict).toBe('same-content');
  });

  test('a value that differs is found behind a form that differs', () => {
    const reading = read(
      exi([
        { bn: 'a:', n: 'x', v: 1 },
        { n: 'y', v: 23.1 },
      ]),
    );
    const comparison = against(reading, '[{"n":"a:x","v":1},{"n":"a:y","v":23.2}]');
    expect(comparison.verdict).toBe('different-content');
    expect(said(comparison)).toEqual([
      '/sensml/senml[2]/@v',
      '23.1 when resolved',
      '23.2 when resolved',
    ]);
    expect(reading.inspection.fields[comparison.content.left.field].meaning).toBe('231');
  });

  test.each([
    ['[{"n":"a","u":"Cel","v":2.5}]', '/sensml/senml/@v', '23.1 (231E-1)', '2.5 (25E-1)'],
    ['[{"n":"a","v":23.1}]', '/sensml/senml/@u', '"Cel" when resolved', 'no u'],
    [
      '[{"n":"a","u":"Cel","v":23.1,"x":1}]',
      '/sensml/senml/@x',
      'no x',
      expect.stringContaining('1'),
    ],
    [
      '[{"n":"a","u":"Cel","v":23.1},{"n":"b","v":1}]',
      '/sensml/senml[2]',
      'no such record',
      '{"n":"b","t":0,"v":1} when resolved',
    ],
    ['[{"n":"a b","u":"Cel","v":23.1}]', '/sensml/senml/@n', '"a"', '"a b"'],
  ])('%s', (intent, ...expected) => {
    expect(said(against(read(exi([{ n: 'a', u: 'Cel', v: 23.1 }])), intent))).toEqual(expected);
  });

  test('a mantissa with a trailing zero is another form', () => {
    // 2310 and -2, in place of 231 and -1.
    const longer = BYTE_ALIGNED.with(0x2b, 0x86).with(0x2c, 0x12).with(0x2e, 1);
    expect(compare(read(BYTE_ALIGNED), read(longer))).toMatchObject({
      verdict: 'same-content',
      difference: { byte: 0x2b },
    });
  });

  test('a broken stream has different content, from where the bits part', () => {
    const intent = '[{"n":"urn:dev:ow:10e2073a01080063","u":"Cel","v":23.1}]';
    expect(against(read(BYTE_ALIGNED.with(0x29, 7)), intent)).toMatchObject({
      verdict: 'different-content',
      difference: { byte: 0x29, right: { meaning: '1 AT(v)' } },
    });
  });

  test('only text and CBOR arrays are what was meant', () => {
    const inputs = [
      Buffer.from('[{}]'),
      serialize(PACK, { format: 'cbor' }),
      BIT_PACKED,
      BIT_PACKED.with(0, 0xa1),
    ];
    expect(inputs.map((input) => isIntent(read(BIT_PACKED), input))).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });
});

describe('a stream against a document', () => {
  const schema = compileSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema">
    <element name="a"><complexType><sequence>
      <element name="n" type="int"/><element name="s" type="string" minOccurs="0"/>
    </sequence><attribute name="id" type="string"/></complexType></element></schema>`);
  const XML = '<a id="1"><n>7</n><s/></a>';
  const read = (xml, options) =>
    readWith(encode(xml, { schema, ...options }), { schema, ...options });

  test.each([
    { alignment: 'byte-aligned' },
    { compression: true },
    { strict: true },
    { emptyValues: 'characters' },
    { preserve: { lexicalValues: true, comments: true } },
    { selfContained: ['n'] },
    { schema: undefined },
  ])('%j is another form', (options) => {
    const other = read(`<!--c-->\n${XML}`, options);
    expect(compare(read(XML), other).verdict).toBe('same-content');
    expect(against(other, `<!--c-->${XML}`).verdict).toBe('same-bytes');
  });

  test('the built-in types alone still give numbers their value', () => {
    const xml = (text) =>
      `<a xmlns:x="${XSD}" xmlns:i="${XSD}-instance" i:type="x:double">${text}</a>`;
    const options = { schema: undefined, schemaId: '' };
    const lexical = read(xml('1.0'), {
      ...options,
      preserve: { lexicalValues: true, prefixes: true },
    });
    expect(compare(read(xml('1'), options), lexical).verdict).toBe('same-content');
  });

  test('so are other digits, and attributes in another order', () => {
    const lexical = read('<a id="1"><n>+07</n><s/></a>', { preserve: { lexicalValues: true } });
    expect(compare(read(XML), lexical).verdict).toBe('same-content');
    expect(
      against(read('<b x="1" y="2"/>', { schema: undefined }), '<b y="2" x="1"/>').verdict,
    ).toBe('same-content');
  });

  test.each([
    ['<a id="1"><n>8</n><s/></a>', '/a/n', '"7"', '"8"'],
    ['<a><n>7</n><s/></a>', '/a', 'the attribute id, "1"', 'the element n'],
    ['<a id="1"><n>7</n></a>', '/a', 'the element s', 'the end of a'],
    ['<a id="1"><n>7</n><s>x</s></a>', '/a/s', 'the end of s', 'the value "x"'],
    ['<a id="1"><n>7</n><t/></a>', '/a', 'the element s', 'the element t'],
    ['<a xmlns="u"/>', '/', 'the element {}a', 'the element {u}a'],
  ])('%s differs, also from a strict stream', (intent, ...expected) => {
    for (const strict of [false, true])
      expect(said(against(read(XML, { strict }), intent))).toEqual(expected);
  });

  test('zero bytes after a stream are a field, and no content', () => {
    const padded = readWith(Uint8Array.of(...encode(XML, { schema }), 0, 0), {
      schema,
      trailingBytes: 'zeros',
    });
    expect(padded.inspection.fields.at(-1)).toMatchObject({ kind: 'padding', length: 16 });
    expect(against(padded, XML).verdict).toBe('same-content');
  });
});
