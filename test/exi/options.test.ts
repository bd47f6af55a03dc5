import { inflateRawSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decode, encode } from '../../src/index.js';
import { errorOf } from '../support.js';
import { bits, HEADER, octet, schemaOf, XS, XSI } from './support.js';

const EMPTY_A = `01 ${octet(2)} 'a' 00`;
const schema = schemaOf('<xs:element name="a" type="xs:string"/>');

describe('emptyValues', () => {
  const typed = (type) => schemaOf(`<xs:element name="a" type="xs:${type}"/>`);

  test.each([
    ['string', octet(2)],
    ['hexBinary', octet(0)],
    ['NMTOKENS', octet(0)],
  ])('an empty %s is EE or characters, and both are read', (type, value) => {
    const options = { schema: typed(type) };
    const ended = bits(HEADER, '0', '1 000');
    const characters = bits(HEADER, '0', '0', value, '0');
    expect(encode('<a/>', options)).toEqual(ended);
    expect(encode('<a/>', { ...options, emptyValues: 'characters' })).toEqual(characters);
    for (const emptyValues of ['end-element', 'characters']) {
      expect(decode(ended, { ...options, emptyValues })).toBe('<a/>');
      expect(decode(characters, { ...options, emptyValues })).toBe('<a/>');
    }
  });

  test.each([
    ['int', '<a/>'],
    ['anyType', '<a/>'],
    ['hexBinary', '<a>not hex</a>'],
    ['string', '<a><b/></a>'],
    ['string', `<a ${XSI} xsi:nil="true"/>`],
  ])('adds no characters to the %s of %s', (type, xml) => {
    const options = { schema: typed(type) };
    expect(encode(xml, { ...options, emptyValues: 'characters' })).toEqual(encode(xml, options));
  });

  test('refuses other values', () => {
    expect(errorOf(() => encode('<a/>', { emptyValues: 'none' })).code).toBe('invalid-option');
  });
});

describe('the header', () => {
  test('has a cookie and an options document on request', () => {
    expect(encode('<a/>', { includeCookie: true })).toEqual(bits("'$EXI'", HEADER, EMPTY_A));
    expect(encode('<a/>', { includeOptions: true })).toEqual(bits('10 1 00000  0 11', EMPTY_A));
    expect(decode(bits("'$EXI'", HEADER, EMPTY_A))).toBe('<a/>');
  });

  test("wins over the caller's options", () => {
    const bytes = encode('<a><!--c--></a>', { includeOptions: true, preserve: { comments: true } });
    expect(decode(bytes, { alignment: 'byte-aligned', strict: true })).toBe('<a><!--c--></a>');
    expect(decode(encode('<a>x</a>', { schemaId: null }), { schema })).toBe('<a>x</a>');
  });

  test('chooses the schema by its id', () => {
    const bytes = encode('<a>x</a>', { schema, schemaId: 'v2' });
    expect(decode(bytes, { schemas: { v2: schema } })).toBe('<a>x</a>');
    expect(decode(bytes, { schemas: (id) => (id === 'v2' ? schema : undefined) })).toBe('<a>x</a>');
    for (const options of [{}, { schemas: { v1: schema } }, { schema, schemaId: 'v1' }]) {
      const error = errorOf(() => decode(bytes, options));
      expect([error.code, error.message.includes('"v2"')]).toEqual(['unknown-schema-id', true]);
    }
    const inherited = encode('<a>x</a>', { schema, schemaId: 'constructor' });
    expect(errorOf(() => decode(inherited, { schemas: {} })).code).toBe('unknown-schema-id');
  });

  test('carries user data, which a decoder passes over', () => {
    const userData = [{ name: '{urn:x}strict', text: 'note' }];
    const bytes = encode('<a/>', { userData, alignment: 'byte-aligned' });
    expect(bytes.length).toBeGreaterThan(20);
    expect(encode('<a/>', { userData, alignment: 'byte-aligned', canonical: true })).toEqual(bytes);
    expect(decode(bytes)).toBe('<a/>');
  });

  test.each([
    [[0x3c, 0x61], 'not-exi'],
    [[0x24, 0x45, 0x58, 0x58], 'not-exi'],
    [[0x81, 0], 'unsupported-version'],
    [[0x90, 0], 'unsupported-version'],
    [[], 'truncated'],
  ])('refuses %j as %s', (bytes, code) => {
    expect(errorOf(() => decode(Uint8Array.from(bytes))).code).toBe(code);
  });
});

test.each([
  [{ strict: true, preserve: { comments: true } }, /strict .* preserve.comments/],
  [{ strict: true, selfContained: ['{}a'] }, /strict .* selfContained/],
  [{ compression: true, alignment: 'byte-aligned' }, /compression .* byte-aligned/],
  [{ compression: true, selfContained: ['{}a'] }, /selfContained .* compression/],
  [{ schema, schemaId: null }, /schemaId null/],
  [{ alignment: 'packed' }, /alignment must be one of/],
  [{ blockSize: 0 }, /blockSize/],
  [{ strict: 'yes' }, /strict must be true or false/],
  [{ preserve: { comment: true } }, /not the string "comment"/],
  [{ selfContained: ['p:a'] }, /\{uri\}local/],
  [{ schema: '<xs:schema/>' }, /compileSchema/],
])('refuses the options %#', (options, message) => {
  const error = errorOf(() => encode('<a/>', options));
  expect([error.name, error.message]).toEqual(['OptionError', expect.stringMatching(message)]);
});

describe('fidelity options', () => {
  const xml =
    '<!DOCTYPE p:a [<!ENTITY e "x">]><?go now?><p:a xmlns:p="urn:p"> <!--c-->\n<p:b p:c="1"/> &e;</p:a>';
  const all = { comments: true, pis: true, dtd: true, prefixes: true, lexicalValues: true };

  test('together keep the document as it is', () => {
    expect(decode(encode(xml, { preserve: all, includeOptions: true }))).toBe(xml);
  });

  test.each([
    ['comments', '<!--c-->'],
    ['pis', '<?go now?>'],
    ['dtd', '&e;'],
    ['prefixes', '<p:b'],
    ['lexicalValues', '-->\n'],
  ])('without %s, %s goes', (option, kept) => {
    const options = { preserve: { ...all, [option]: false } };
    expect(decode(encode(xml, options), options)).not.toContain(kept);
  });

  test("keep a peer's empty CH event, so its bytes come back", () => {
    const options = { schema, preserve: { comments: true } };
    const bytes = bits(HEADER, '00  0', octet(2), '0  0');
    expect(encode(decode(bytes, options), options)).toEqual(bytes);
    expect(decode(bits(HEADER, '0  0', octet(2), '0'), { schema })).toBe('<a/>');
  });

  test('a lexical xsi:type needs its prefix', () => {
    const typed = `<a ${XSI} xmlns:s="${XS}" xsi:type="s:token">x</a>`;
    const options = { schema, preserve: { lexicalValues: true, prefixes: true } };
    expect(decode(encode(typed, options), options)).toBe(typed);
    const error = errorOf(() => encode(typed, { schema, preserve: { lexicalValues: true } }));
    expect(error.code).toBe('prefixes-needed');
  });
});

describe('self-contained elements', () => {
  test('are fragments that decode alone', () => {
    const bytes = encode('<a>text<b>text</b></a>', { selfContained: ['{}b'] });
    const alone = encode('<b>text</b>', { selfContained: ['{}c'], fragment: true }).subarray(1);
    expect(Buffer.from(bytes).includes(alone)).toBe(true);
    expect(decode(bytes, { selfContained: ['{}b'] })).toBe('<a>text<b>text</b></a>');
  });

  test('declare again the prefixes that they inherit', () => {
    const options = { selfContained: ['{urn:p}b'], preserve: { prefixes: true } };
    const bytes = encode('<a xmlns:p="urn:p" xmlns:q="urn:q"><p:b q:c="1"/></a>', options);
    expect(decode(bytes, options)).toContain('<p:b xmlns:p="urn:p" xmlns:q="urn:q" q:c="1"/>');
  });
});

describe('channels', () => {
  const text = (bytes) =>
    Buffer.from(bytes)
      .toString('latin1')
      .replace(/[^A-Z]/g, '');
  const xml = '<r><a>A</a><b>B</b><a>C</a><b>D</b></r>';

  test('group the values of a block by name', () => {
    expect(text(encode(xml, { alignment: 'pre-compression' }))).toBe('ACBD');
    expect(text(encode(xml, { alignment: 'pre-compression', blockSize: 2 }))).toBe('ABCD');
  });

  test('put a channel of over 100 values after the small ones', () => {
    const many = (count) => `<r>${'<a>A</a>'.repeat(count)}<b>B</b></r>`;
    expect(text(encode(many(100), { alignment: 'pre-compression' }))).toBe('AB');
    expect(text(encode(many(101), { alignment: 'pre-compression' }))).toBe('BA');
  });

  test('are deflated for compression', () => {
    const body = encode(xml, { alignment: 'pre-compression' }).subarray(1);
    const compressed = encode(xml, { compression: true });
    expect(new Uint8Array(inflateRawSync(compressed.subarray(1)))).toEqual(body);
    const read = (bytes) => errorOf(() => decode(bytes, { compression: true })).code;
    expect(read(compressed.subarray(0, -1))).toBe('truncated');
    expect(read(Uint8Array.of(0x80, 0xff))).toBe('invalid-deflate');
    expect(read(Buffer.concat([compressed, compressed.subarray(1)]))).toBe('trailing-bytes');
  });
});

test('Canonical EXI gives one stream for documents that mean the same', () => {
  const options = { canonical: true, preserve: { prefixes: true }, includeCookie: true };
  const bytes = encode('<a xmlns:q="urn:q" xmlns:p="urn:p" y="1" x="2"/>', options);
  expect(encode('<a x="2" xmlns:p="urn:p" y="1" xmlns:q="urn:q"></a>', options)).toEqual(bytes);
  expect(bytes[0]).toBe(0x80);
});

describe('a canonical header', () => {
  const mapping = (type, representation) => ({
    type: `{${XS}}${type}`,
    representation: `{http://www.w3.org/2009/exi}${representation}`,
  });
  const decimal = schemaOf('<xs:element name="a" type="xs:decimal"/>');
  const changes = [
    mapping('boolean', 'integer'),
    mapping('decimal', 'string'),
    mapping('int', 'integer'),
  ];
  const defaults = [
    mapping('hexBinary', 'hexBinary'),
    mapping('float', 'double'),
    mapping('anySimpleType', 'string'),
  ];
  const lexical = { preserve: { lexicalValues: true } };

  test.each([
    ['a cookie', { includeCookie: true }, {}],
    ['a block size without blocks', { blockSize: 5 }, {}],
    [
      'compression',
      { compression: true, blockSize: 5 },
      { alignment: 'pre-compression', blockSize: 5 },
    ],
    ['default mappings', { datatypeRepresentationMap: defaults }, {}],
    [
      'unsorted mappings',
      { datatypeRepresentationMap: [...changes, ...defaults].reverse() },
      { datatypeRepresentationMap: changes },
    ],
    ['a map under lexicalValues', { ...lexical, datatypeRepresentationMap: changes }, lexical],
  ])('has no %s', (_, given, written) => {
    const options = { schema: decimal, includeOptions: true };
    const bytes = encode('<a>1.5</a>', { ...options, ...given, canonical: true });
    expect(bytes).toEqual(encode('<a>1.5</a>', { ...options, ...written }));
    expect(decode(bytes, { schema: decimal })).toBe('<a>1.5</a>');
  });

  test('is followed by no empty characters', () => {
    const options = { schema, canonical: true };
    expect(encode('<a/>', { ...options, emptyValues: 'characters' })).toEqual(
      encode('<a/>', options),
    );
  });
});

test.each([
  [{ valueMaxLength: 3 }, true],
  [{ valuePartitionCapacity: 2 }, true],
  [{ valueMaxLength: 0 }, false],
  [{ valuePartitionCapacity: 0 }, false],
])('a decoder need not be told of %j, which is in the header: %s', (options, isInHeader) => {
  const xml = '<r><a>running</a><a>on</a><a>off</a><a>up</a><b>up</b><b>off</b></r>';
  const bytes = encode(xml, options);
  expect(decode(bytes)).toBe(xml);
  expect(bytes[0]).toBe(isInHeader ? 0xa0 : 0x80);
  expect(encode(xml, { ...options, includeOptions: false })[0]).toBe(0x80);
});
