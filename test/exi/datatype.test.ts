import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FLOAT } from '../../src/exi/datatype/float.js';
import { grammarsOf } from '../../src/exi/grammar/schema-grammars.js';
import { Terminal } from '../../src/exi/grammar/state.js';
import { resolveOptions } from '../../src/exi/options.js';
import { decode, encode } from '../../src/index.js';
import { errorOf } from '../support.js';
import { bits, HEADER, octet, schemaOf, XS } from './support.js';

/** An anonymous type has no named sub-types, so CH and EE take no bits in strict mode. */
function optionsFor(base, facets = '', more = {}) {
  const type = `<xs:simpleType><xs:restriction base="xs:${base}">${facets}</xs:restriction></xs:simpleType>`;
  return { schema: schemaOf(`<xs:element name="a">${type}</xs:element>`), strict: true, ...more };
}
const facet = (name, ...values) => values.map((value) => `<xs:${name} value="${value}"/>`).join('');
const document = (text) => (text === '' ? '<a/>' : `<a>${text}</a>`);

describe('the bits of section 7.1', () => {
  test.each([
    ['boolean', '', '1', '1', 'true'],
    ['boolean', facet('pattern', '0|1'), '1', '11', '1'],
    ['integer', '', '-1', `1 ${octet(0)}`, '-1'],
    ['integer', '', ' +0300 ', `0 10101100 ${octet(2)}`, '300'],
    ['integer', '', '-0', `0 ${octet(0)}`, '0'],
    ['nonNegativeInteger', '', '5', octet(5), '5'],
    ['byte', '', '-127', octet(1), '-127'],
    ['int', facet('minInclusive', 10) + facet('maxExclusive', 14), '13', '11', '13'],
    ['int', facet('minInclusive', 1) + facet('maxInclusive', 4096), '2', '000000000001', '2'],
    ['int', facet('minInclusive', 0) + facet('maxInclusive', 4096), '2', octet(2), '2'],
    ['decimal', '', '-1.050', `1 ${octet(1)} ${octet(50)}`, '-1.05'],
    ['decimal', '', '-.0', `0 ${octet(0)} ${octet(0)}`, '0.0'],
    ['double', '', '1.50', `0 ${octet(15)} 1 ${octet(0)}`, '15E-1'],
    ['double', '', '0e9', `0 ${octet(0)} 0 ${octet(0)}`, '0E0'],
    ['float', '', '-INF', `1 ${octet(0)} 1 11111111 01111111`, '-INF'],
    ['float', '', 'NaN', `0 ${octet(0)} 1 11111111 01111111`, 'NaN'],
    ['hexBinary', '', 'ff', `${octet(1)} 11111111`, 'FF'],
    ['base64Binary', '', 'Q Q = =', `${octet(1)} 'A'`, 'QQ=='],
    ['base64Binary', '', '', octet(0), ''],
    ['gYear', '', '1999Z', `1 ${octet(0)} 1 01110000000`, '1999Z'],
    ['gMonthDay', '', '--02-03', '001000011 0', '--02-03'],
    [
      'time',
      '',
      '01:02:03.10-01:30',
      `00001 000010 000011 1 ${octet(1)} 1 01100100010`,
      '01:02:03.1-01:30',
    ],
    ['string', facet('pattern', '[a-c]+'), 'cx', `${octet(4)} 10 11 'x'`, 'cx'],
    ['token', '', ' a  b ', `${octet(5)} 'a b'`, 'a b'],
    ['int', facet('enumeration', 7, 8, 9), '09', '10', '9'],
    ['NMTOKENS', '', 'x x', `${octet(2)} ${octet(3)} 'x' ${octet(0)}`, 'x x'],
  ])('%s %s %j', (base, facets, text, fields, decoded) => {
    const options = optionsFor(base, facets);
    const bytes = bits(HEADER, '0', fields);
    expect(encode(document(text), options)).toEqual(bytes);
    expect(decode(bytes, options)).toBe(document(decoded));
  });
});

test.each([
  ['integer', `${2n ** 160n - 1n}`],
  ['integer', `${-(2n ** 160n)}`],
  ['integer', '-9007199254740992'],
  ['decimal', `${'9'.repeat(60)}.${'0'.repeat(40)}1`],
  ['double', '-9223372036854775808E-16383'],
  ['double', '9223372036854775807E16383'],
  ['dateTime', '-12345678901234567890-12-31T23:59:60.000000000000000000001+14:00'],
])('%s keeps every digit of %s', (base, text) => {
  const options = optionsFor(base);
  expect(decode(encode(document(text), options), options)).toBe(document(text));
});

test.each([
  ['int', '1.5'],
  ['byte', '128'],
  ['nonNegativeInteger', '-1'],
  ['boolean', 'yes'],
  ['double', '1,5'],
  ['decimal', '.'],
  ['date', '2026-13-01'],
  ['hexBinary', 'abc'],
  ['base64Binary', 'QQ'],
  ['int', ''],
])('%s %j is refused in strict mode and kept as text otherwise', (base, text) => {
  const error = errorOf(() => encode(document(text), optionsFor(base)));
  expect(error).toMatchObject({ code: 'invalid-value', path: '/a', line: 1 });
  const lax = optionsFor(base, '', { strict: false });
  expect(decode(encode(document(text), lax), lax)).toBe(document(text));
});

test('a mantissa past 64 bits becomes the same double in strict mode, and text otherwise', () => {
  const xml = document('3.14159265358979323846264');
  const strict = optionsFor('double');
  expect(decode(encode(xml, strict), strict)).toBe(document('3141592653589793E-15'));
  const lax = { ...strict, strict: false };
  expect(decode(encode(xml, lax), lax)).toBe(xml);
});

test('an enumerated dateTime matches the same instant in another zone', () => {
  const values = facet('enumeration', '2026-01-01T00:00:00', '2026-01-01T00:30:00+01:00');
  const options = optionsFor('dateTime', values);
  expect(encode(document('2025-12-31T23:30:00Z'), options)).toEqual(bits(HEADER, '0 1'));
});

test('lexical values keep their form, in the characters of Table 7-2', () => {
  const options = optionsFor('integer', '', { preserve: { lexicalValues: true } });
  const bytes = bits(HEADER, '0', octet(5), '00100 00110 00111');
  expect(encode(document('+01'), options)).toEqual(bytes);
  expect(decode(bytes, options)).toBe(document('+01'));
});

describe('a datatype representation map', () => {
  const mapping = (type, representation) => ({
    datatypeRepresentationMap: [{ type: `{${XS}}${type}`, representation }],
  });
  const asString = '{http://www.w3.org/2009/exi}string';

  test('applies to derived types, and travels in the header', () => {
    const options = optionsFor('decimal', '', mapping('decimal', asString));
    expect(encode(document('1.0'), options)).toEqual(bits(HEADER, '0', octet(5), "'1.0'"));
    const bytes = encode(document('+1.00'), { ...options, includeOptions: true });
    expect(decode(bytes, { schema: options.schema })).toBe(document('+1.00'));
  });

  test('stops at a closer ancestor that has a representation', () => {
    const options = optionsFor('int', '', mapping('decimal', asString));
    expect(encode(document('1'), options)).toEqual(bits(HEADER, '0 0', octet(1)));
  });

  test('names a representation that it does not know, once a value needs it', () => {
    const options = optionsFor('double', '', mapping('double', '{urn:x}half'));
    expect(() => encode(document('1'), options)).toThrow(/\{urn:x\}half/);
    expect(
      encode(document('1'), optionsFor('int', '', mapping('double', '{urn:x}half'))),
    ).toHaveLength(3);
  });
});

describe('Canonical EXI', () => {
  test.each([
    ['2024-02-28T24:00:00', {}, '2024-02-29T00:00:00'],
    ['2025-12-31T23:30:00.0-01:00', {}, '2025-12-31T23:30:00-01:00'],
    ['2025-12-31T23:30:00-01:00', { utcTime: true }, '2026-01-01T00:30:00Z'],
    ['2100-03-01T00:00:60+00:01', { utcTime: true }, '2100-02-28T23:59:60Z'],
  ])('normalises %s with %j', (text, more, normal) => {
    const options = optionsFor('dateTime', '', { canonical: true, ...more });
    expect(decode(encode(document(text), options), options)).toBe(document(normal));
  });
});

describe('descriptions', () => {
  const string = { kind: 'string', whiteSpace: 'preserve' };
  test.each([
    ['token', '', { kind: 'string', whiteSpace: 'collapse' }],
    ['string', facet('pattern', '[b-d]a'), { ...string, characters: 'abcd' }],
    ['boolean', facet('pattern', '0|1'), { kind: 'boolean', patterned: true }],
    ['byte', '', { kind: 'bounded', min: -128n, max: 127n, width: 8 }],
    ['short', '', { kind: 'integer', min: -32768n, max: 32767n }],
    ['positiveInteger', '', { kind: 'unsigned', min: 1n }],
    ['float', '', { kind: 'float' }],
    ['hexBinary', '', { kind: 'binary', type: 'hexBinary' }],
    ['gDay', '', { kind: 'dateTime', type: 'gDay' }],
    ['NMTOKENS', '', { kind: 'list', item: { kind: 'string', whiteSpace: 'collapse' } }],
    [
      'string',
      facet('enumeration', 'z', 'y', 'x'),
      { kind: 'enumeration', values: ['z', 'y', 'x'], base: string, width: 2 },
    ],
  ])('a production of %s %s shows its representation', (base, facets, description) => {
    const settings = resolveOptions(optionsFor(base, facets));
    const { start } = grammarsOf(settings.schema, settings).document.element('', 'a');
    expect(start.shortest[Terminal.Characters].datatype.description).toEqual(description);
  });

  test('the error for an enumeration lists its values', () => {
    const options = optionsFor('string', facet('enumeration', 'on', 'off'));
    expect(errorOf(() => encode('<a>of</a>', options)).message).toContain('one of "on", "off"');
  });
});

describe('the whiteSpace facet', () => {
  const attribute = (type) =>
    schemaOf(
      `<xs:element name="a"><xs:complexType><xs:attribute name="b" type="xs:${type}"/></xs:complexType></xs:element>`,
    );

  test.each(['token', 'anyURI', 'ID', 'NMTOKEN', 'normalizedString', 'language'])(
    'leaves an attribute of %s alone',
    (type) => {
      const schema = attribute(type);
      for (const more of [{}, { canonical: true }, { strict: true }, { compression: true }]) {
        const options = { schema, ...more };
        const xml = '<a b=" x&#9; y "/>';
        expect(encode(xml, options)).toEqual(
          encode(xml, { ...options, schema: attribute('string') }),
        );
      }
      expect(Buffer.from(encode('<a b=" x"/>', { schema })).toString('hex')).toBe('8000840f00');
    },
  );

  test('applies to the text of an element', () => {
    const options = optionsFor('token');
    expect(decode(encode('<a> x  y </a>', options), options)).toBe('<a>x y</a>');
  });
});

test('a short float is read as it is with an exponent, which takes the general way', () => {
  const text = fc.string({ unit: fc.constantFrom(...'0001579.-'), maxLength: 17, size: 'max' });
  const property = fc.property(text, (digits) => {
    expect(FLOAT.parse(digits)).toEqual(FLOAT.parse(`${digits}E0`));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
