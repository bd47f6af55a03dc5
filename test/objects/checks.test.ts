/** Each fault is refused in an object and in XML alike. */
import { describe, expect, it } from 'vitest';
import { encode } from '../../src/document/encode.js';
import { encodeObject } from '../../src/objects/index.js';
import { compileSchema } from '../../src/schema/compile.js';
import {
  compile,
  complexType,
  derive,
  facet,
  inNamespace,
  restriction,
  root,
  sequence,
  simpleRoot,
  XSI,
  xsd,
} from '../schema/support.js';
import { errorOf, hexOf } from '../support.js';
import { choice, element, MANY, OPTIONAL } from './support.js';

const of = (base, facets = {}) =>
  restriction(
    `xs:${base}`,
    Object.entries(facets)
      .map(([name, values]) => facet(name, ...[values].flat()))
      .join(''),
  );
const listOf = (facets) =>
  `<xs:restriction><xs:simpleType><xs:list itemType="xs:byte"/></xs:simpleType>${facets}</xs:restriction>`;
const UNION = '<xs:union memberTypes="xs:byte xs:date"/>';
const textOf = (value) =>
  value instanceof Uint8Array ? hexOf(value) : [value].flat().join(' ').replace('Infinity', 'INF');

describe('values', () => {
  it.each([
    [of('short'), [-32768, 32767], [40000, 1.5, 'x'], 'from -32768 to 32767'],
    [of('int', { minExclusive: 0, maxExclusive: 10 }), [1, 9], [0, 10], 'from 1 to 9'],
    [of('integer', { totalDigits: 2 }), [-99], [100], 'from -99 to 99'],
    [of('unsignedLong'), [0, 2n ** 64n - 1n], [-1, 2n ** 64n], '18446744073709551615'],
    [of('long', { enumeration: [1, '+02'] }), [2], [3], 'one of 1, 2'],
    [of('boolean'), [true], ['yes'], 'true or false'],
    [of('double', { minExclusive: 0 }), [1e-9, Infinity], [0, NaN], 'more than 0'],
    [of('float', { enumeration: ['1.50', 'NaN'] }), [1.5, NaN], [2], 'one of 1.5, NaN'],
    [of('decimal'), ['-.5', '+1.', '007'], ['1e3', '1,5', ''], 'decimal number'],
    [
      of('decimal', { minInclusive: '-1.5' }),
      ['-1.50', '-0', '10'],
      ['-1.5000000000000000000001', '-10'],
      'at least -1.5',
    ],
    [of('decimal', { maxExclusive: '0.1' }), ['0.09', '0'], ['0.10', '1'], 'less than 0.1'],
    [
      of('decimal', { totalDigits: 3 }),
      ['012.300', '0.001'],
      ['1234', '0.0001'],
      'at most 3 digits',
    ],
    [of('decimal', { fractionDigits: 1 }), ['1.50'], ['1.55'], '1 digit after the point'],
    [of('decimal', { enumeration: '1.5' }), ['1.50'], ['15'], '"1.5"'],
    [
      of('date'),
      ['2024-02-29', '2000-02-29Z', '-0044-03-15', '100000000000000104-02-29'],
      ['2023-02-29', '1900-02-29', '2024-04-31', '24-1-1', '100000000000000001-02-29'],
      'xs:date',
    ],
    [of('time'), ['24:00:00'], ['24:00:01', '12:60:00'], 'xs:time'],
    [
      of('dateTime', { maxInclusive: '2030-01-01T00:00:00Z' }),
      ['2030-01-01T01:00:00+01:00'],
      ['2030-01-01T00:00:00.001Z', '12030-01-01T00:00:00Z'],
      'at most 2030',
    ],
    [of('duration', { maxInclusive: 'P1D' }), ['PT24H', '-P1Y'], ['PT25H'], 'at most P1D'],
    [of('duration'), ['P1Y2M3DT4H5M6.7S'], ['P', 'PT', 'P1S', '1D'], 'xs:duration'],
    [
      of('string', { minLength: 2, maxLength: 3 }),
      ['ab', '😀😀😀'],
      ['😀', 'abcd'],
      '2 to 3 characters',
    ],
    [of('token', { length: 3 }), [' a  b '], ['ab'], 'exactly 3 characters'],
    [of('string', { enumeration: ['on', 'off'] }), ['on'], ['On', ' on'], 'one of "on", "off"'],
    [
      of('hexBinary', { maxLength: 2 }),
      [new Uint8Array(2)],
      [new Uint8Array(3)],
      'at most 2 bytes',
    ],
    [
      of('hexBinary', { enumeration: 'CAFE' }),
      [Uint8Array.of(0xca, 0xfe)],
      [Uint8Array.of(1)],
      '"CAFE"',
    ],
    [listOf(facet('maxLength', 2)), [[], [1, 2]], [[1, 2, 3]], 'at most 2 items'],
    [
      listOf(''),
      [[1]],
      [
        [1, 200],
        [1, 'x'],
      ],
      'to 127',
    ],
    [listOf(facet('enumeration', '01 2')), [[1, 2]], [[2, 1], [1]], '"01 2"'],
    [UNION, ['5', '2024-01-01'], ['500', 'x'], 'to 127; or an xs:date'],
    [
      `<xs:restriction><xs:simpleType>${UNION}</xs:simpleType>${facet('enumeration', '05')}</xs:restriction>`,
      ['5'],
      ['6'],
      '"05"',
    ],
  ])('%s', (type, valid, invalid, allowed) => {
    const schema = compile(simpleRoot(type));
    const fromXml = (r) => encode(`<r>${textOf(r)}</r>`, { schema, validate: true });
    for (const r of valid) expect(encodeObject({ r }, { schema })).toEqual(fromXml(r));
    for (const r of invalid) {
      for (const error of [
        errorOf(() => encodeObject({ r }, { schema })),
        errorOf(() => fromXml(r)),
      ]) {
        expect(error).toMatchObject({ name: 'ValidationError', code: 'invalid-value' });
        expect(error.message).toContain(allowed);
      }
    }
  });

  it.each([
    ['int', '5'],
    ['int', 5n],
    ['long', 2 ** 53],
    ['string', 5],
    ['decimal', 1.5],
    ['boolean', 1],
    ['dateTime', new Date(0)],
    ['hexBinary', 'CAFE'],
    ['NMTOKENS', ['a b']],
    ['NMTOKENS', []],
    ['string', null],
  ])('an xs:%s is not %o', (type, r) => {
    expect(
      errorOf(() => encodeObject({ r }, { schema: compile(element('r', `xs:${type}`)) })).code,
    ).toBe('invalid-value');
  });
});

describe('structure', () => {
  const [a, b] = [element('a'), element('b')];
  const others =
    complexType('Base', '', 'abstract="true"') +
    complexType('Real', derive('complexContent', 'extension', 'Base')) +
    element('head', 'xs:int', 'abstract="true"') +
    element('member', 'xs:int', 'substitutionGroup="head"');
  const twice = element('a', 'xs:byte', 'maxOccurs="2"');

  it.each([
    [sequence(a, b), { a: 1 }, '<r><a>1</a></r>', 'r.b', 'required'],
    [sequence(a), { a: 1, aa: 1 }, '<r><aa>1</aa></r>', 'r.aa', 'expected "a"'],
    [
      sequence(twice),
      { a: [1, 2, 3] },
      '<r><a>1</a><a>2</a><a>3</a></r>',
      'r.a',
      '1 to 2 items, not 3',
    ],
    [sequence(twice), {}, '<r/>', 'r.a', '1 to 2 items, not 0'],
    [sequence(twice), { a: [1, 200] }, '<r><a>1</a><a>200</a></r>', 'r.a[1]', 'to 127'],
    [choice('', a, b), {}, '<r/>', 'r', 'one of "a", "b"'],
    [`<xs:all>${a}${b}</xs:all>`, { b: 1 }, '<r><b>1</b></r>', 'r.a', 'required'],
    [`<xs:all>${a}</xs:all>`, {}, '<r/>', 'r.a', 'required'],
    [
      `<xs:sequence ${OPTIONAL}>${a}${b}</xs:sequence>`,
      { a: 1 },
      '<r><a>1</a></r>',
      'r.b',
      'required',
    ],
    [
      '<xs:sequence maxOccurs="2"><xs:element name="a" type="xs:int" minOccurs="2" maxOccurs="2"/></xs:sequence>',
      { a: [1, 1, 1] },
      `<r>${'<a>1</a>'.repeat(3)}</r>`,
      'r.a',
      'required',
    ],
    [sequence('<xs:any/>'), {}, '<r/>', 'r.$any', 'required'],
    ['<xs:attribute name="k" use="required"/>', {}, '<r/>', 'r.k', 'required'],
    ['<xs:attribute name="k"/>', { K: '' }, '<r K=""/>', 'r.K', 'expected "k"'],
    [
      '<xs:attribute name="k" type="xs:int" fixed="01"/>',
      { k: 2 },
      '<r k="2"/>',
      'r.k',
      'expected 1',
    ],
    [
      sequence(element('a', 'xs:string', 'fixed=" x"')),
      { a: 'x' },
      '<r><a>x</a></r>',
      'r.a',
      'expected " x"',
    ],
    [sequence(a), { a: null }, `<r ${XSI}><a xsi:nil="true"/></r>`, 'r.a', 'not nillable'],
    [sequence(element('a', 'Base')), { a: {} }, '<r><a/></r>', 'r.a.$type', '"Real"'],
    [
      sequence(a),
      { a: { $type: 'Real' } },
      `<r ${XSI}><a xsi:type="Real"/></r>`,
      'r.a.$type',
      '"short"',
    ],
    [
      sequence('<xs:element ref="head"/>'),
      { head: 1 },
      '<r><head>1</head></r>',
      'r.head',
      'expected "member"',
    ],
  ])('%s refuses %j', (content, r, xml, path, words) => {
    const schema = compile(root(content) + others);
    const fault = { name: 'ValidationError', path, message: expect.stringContaining(words) };
    expect(errorOf(() => encodeObject({ r }, { schema }))).toMatchObject(fault);
    expect(errorOf(() => encode(`\n${xml}`, { schema, validate: true }))).toMatchObject({
      ...fault,
      line: 2,
    });
  });

  it.each([
    [choice('', a, b), { r: { a: 1, b: 2 } }, 'r', 'exclude each other'],
    [sequence(twice), { r: { a: 1 } }, 'r.a', 'expected an array'],
    [sequence(twice), { r: { a: Array(2) } }, 'r.a[0]', 'expected an item'],
    [sequence(a), { r: [] }, 'r', 'expected an object'],
    [sequence(a), { R: {} }, 'R', '"r"'],
    [sequence(a), {}, undefined, '"r"'],
    [sequence(a), { r: { a: 1 }, member: 1 }, undefined, 'exclude each other'],
    [sequence(a, b, a), { r: { a: 1 } }, 'r.a', '"$children"'],
    [
      sequence(a, b, a),
      { r: { $children: [{ a: 1 }, { a: 1 }] } },
      'r.$children[1]',
      'expected "b"',
    ],
    [sequence(a, b, a), { r: { $children: [{ a: 1 }] } }, 'r.$children', '"b" is required'],
    [
      choice(MANY, a, b),
      { r: { $children: [{ a: 1, b: 1 }] } },
      'r.$children[0]',
      'exclude each other',
    ],
    [choice(MANY, a, b), { r: { $children: [{ b: '' }] } }, 'r.$children[0].b', 'integer'],
    [
      choice(MANY, a, b),
      { r: { $children: [{ $text: 'x' }] } },
      'r.$children[0].$text',
      'not in the schema',
    ],
    [sequence(a), { r: { a: 1, $any: [{ 'no name': '' }] } }, 'r.$any[0]', 'a name'],
    [sequence(a), { r: { a: 1, $any: [{ x: '', $at: 2 }] } }, 'r.$any[0].$at', '0 to 1'],
    [
      '<xs:attribute name="k"/>',
      { r: { k: '', $attributes: { '{}k': '' } } },
      'r',
      'exclude each other',
    ],
  ])('%s refuses the object %j', (content, document, path, words) => {
    const error = errorOf(() =>
      encodeObject(document, { schema: compile(root(content) + others) }),
    );
    expect([error.path, error.message]).toEqual([path, expect.stringContaining(words)]);
  });

  describe('in XML', () => {
    const content = sequence(
      element('a', 'xs:int', 'minOccurs="0" default="1"'),
      element('b', 'xs:int', OPTIONAL),
      '<xs:any namespace="##other" minOccurs="0"/>',
    );
    const body = root(`${content}<xs:anyAttribute namespace="##other"/>`);
    const schema = compileSchema(
      xsd(body, `${inNamespace('urn:t')} elementFormDefault="qualified"`),
    );
    const check = (rest) =>
      encode(`<r xmlns="urn:t" xmlns:o="urn:o" ${XSI} ${rest}</r>`, { schema, validate: true });

    it('takes defaults, location hints, split text and what a wildcard allows', () => {
      expect(() =>
        check('o:k="" xsi:schemaLocation="a b"> <a/> <b> 1<!---->2 </b><o:x k="">y<z/></o:x>'),
      ).not.toThrow();
    });

    it.each([
      ['><b>1</b><a>1</a>', 'cannot come here'],
      ['><aa/>', '"aa" is not in the schema'],
      ['><a xmlns="">1</a>', '"{}a" is not in the schema; expected "{urn:t}a"'],
      ['k="">', '"k" is not in the schema'],
      ['>text', 'no text'],
      ['><b/>', 'an integer'],
      ['><b><o:x/></b>', 'none is allowed'],
    ])('refuses %s', (rest, words) => {
      expect(errorOf(() => check(rest)).message).toContain(words);
    });

    it('needs a schema', () => {
      expect(errorOf(() => encode('<a/>', { validate: true })).name).toBe('OptionError');
    });
  });
});
