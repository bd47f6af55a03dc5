/** A check is written once, and reaches XML, events, objects and modules, in both directions. */
import { describe, expect, test } from 'vitest';
import { ValidationError } from '../../src/common/errors.js';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import { EventWriter, readEvents } from '../../src/events.js';
import { decodeJson, decodeObject, encodeObject } from '../../src/objects/index.js';
import { judgedCodec } from '../codegen/load.js';
import { compile, facet, restriction, root, sequence, simpleRoot, XSI } from '../schema/support.js';
import { errorOf } from '../support.js';
import { choice, element, expectObject, MANY, OPTIONAL } from './support.js';

const patterned = (base, ...patterns) =>
  simpleRoot(restriction(`xs:${base}`, facet('pattern', ...patterns)));
const narrowed = (base, facets) =>
  `<xs:restriction><xs:simpleType>${base}</xs:simpleType>${facets}</xs:restriction>`;
const listed = (base, items, name, value) =>
  simpleRoot(
    narrowed(restriction(`xs:${base}`, facet('enumeration', ...items)), facet(name, value)),
  );
const union = (members) => `<xs:union memberTypes="${members}"/>`;
const withDefault = (type) =>
  `<xs:element name="r" default="ab"><xs:simpleType>${type}</xs:simpleType></xs:element>`;
const twice = (first, second) =>
  root(sequence(element('a', 'xs:int', first), element('a', 'xs:int', second)));
const floatWith = (name) => simpleRoot(restriction('xs:float', facet(name, '0.1')));
const LINKS = root(
  sequence(
    `<xs:element name="a" ${MANY}><xs:complexType><xs:attribute name="id" type="xs:ID"/>` +
      '<xs:attribute name="to" type="xs:IDREFS"/></xs:complexType></xs:element>',
    element('id', 'xs:ID', OPTIONAL),
    `<xs:any namespace="urn:x" processContents="lax" ${OPTIONAL}/>`,
  ),
);
const MIXED = `<xs:element name="r" fixed="ab"><xs:complexType mixed="true">${sequence(element('b', 'xs:int', OPTIONAL))}</xs:complexType></xs:element>`;

function waysToCheck(xml, options, codec) {
  const checked = { ...options, validate: true };
  const bytes = encode(xml, options);
  const object = decodeObject(bytes, options);
  const thrown = ({ error }) => {
    if (error) throw new ValidationError(error.code, error.message);
  };
  return {
    'XML in': () => encode(xml, checked),
    'events in': () =>
      readEvents(bytes, options)
        .reduce((writer, event) => writer.write(event), new EventWriter(checked))
        .end(),
    'object in': () => encodeObject(object, options),
    'module in': () => thrown(codec.encode(object)),
    'XML out': () => decode(bytes, checked),
    'events out': () => readEvents(bytes, checked),
    'object out': () => decodeObject(bytes, checked),
    'JSON out': () => decodeJson(bytes, checked),
    'module out': () => thrown(codec.decode(bytes, { validate: true })),
  };
}

test.each([
  [patterned('string', '[A-Z]{2}\\d', 'none'), ['AB1', 'none'], ['AB', 'AB1 '], 'pattern'],
  [patterned('token', 'a b'), [' a  b'], ['ab'], 'pattern'],
  [patterned('int', '\\d{4}'), ['0042'], ['12345', '-0042'], 'pattern'],
  [patterned('decimal', '\\d+\\.\\d\\d'), ['5.00', '0.50'], ['5.125'], 'pattern'],
  [patterned('long', '\\d{16}'), ['0000000000000001'], ['-1'], 'pattern'],
  [patterned('integer', '(\\d{8}){5}'), ['1'.padStart(40, '0')], ['-1'], 'pattern'],
  [patterned('decimal', '\\d\\.\\d{18}'), ['1.'.padEnd(20, '0')], ['10'], 'pattern'],
  [patterned('decimal', '-0\\.0', '1\\.'), ['-0.0', '1.'], ['2'], 'pattern'],
  [patterned('decimal', '\\.'), [], ['0'], 'pattern'],
  [
    simpleRoot(narrowed(union('xs:int xs:token'), facet('pattern', '\\d+|none'))),
    [' none ', ' 1 '],
    ['some'],
    'pattern',
  ],
  [
    simpleRoot(narrowed(union('xs:int xs:string'), facet('pattern', '\\d+|none'))),
    ['none', ' 1 '],
    [' none '],
    'pattern',
  ],
  [listed('string', ['a', 'bbb'], 'maxLength', '1'), ['a'], ['bbb'], 'length'],
  [listed('token', ['a', 'bbb'], 'minLength', '2'), ['bbb'], ['a'], 'length'],
  [listed('string', ['a', 'bbb'], 'pattern', 'b+'), ['bbb'], ['a'], 'pattern'],
  [listed('hexBinary', ['AA', 'AABB'], 'length', '1'), ['AA'], ['AABB'], 'length'],
  [listed('NMTOKENS', ['a', 'a b'], 'maxLength', '1'), ['a'], ['a b'], 'length'],
  [listed('int', ['1', '10'], 'totalDigits', '1'), ['1'], ['10'], 'to 9'],
  [listed('decimal', ['1', '1.5'], 'fractionDigits', '0'), ['1'], ['1.5'], 'digit'],
  [listed('double', ['1', '2'], 'maxExclusive', '2'), ['1'], ['2'], 'less than 2'],
  [listed('gYear', ['2001', '2002'], 'minInclusive', '2002'), ['2002'], ['2001'], 'at least'],
  [
    root('<xs:attribute name="v" type="xs:token" fixed="a b"/>'),
    ['<r v=" a  b"/>'],
    ['<r v="ab"/>'],
    '"a b"',
  ],
  [element('r', 'xs:QName', 'fixed="xml:a"'), ['xml:a', ''], ['b', 'xml:b'], 'xml:a'],
  [twice('fixed="1"', 'fixed="2"'), ['<a>1</a><a>2</a>', '<a/><a/>'], ['<a>1</a>'], 'missing'],
  [twice('fixed="1"', 'fixed="1"'), ['<a>1</a><a>1</a>'], ['<a>1</a><a>2</a>'], 'expected 1'],
  [twice('', 'default="2"'), ['<a>1</a><a/>'], [], ''],
  [twice('fixed="1"', 'nillable="true"'), [`<a>1</a><a ${XSI} xsi:nil="true"/>`], [], ''],
  [
    root(
      choice(
        '',
        sequence(element('x'), element('a', 'xs:int', 'fixed="1"')),
        sequence(element('y'), element('a')),
      ),
    ),
    ['<y>1</y><a>5</a>', '<x>1</x><a>1</a>'],
    [],
    '',
  ],
  [patterned('boolean', '1'), ['1'], ['0'], 'pattern'],
  [patterned('hexBinary', '[a-f]*'), ['cafe'], ['c0de'], 'pattern'],
  [patterned('time', '.*\\.\\d{3}\\+00:00'), ['10:00:00.500+00:00'], ['10:00:00.500'], 'pattern'],
  [patterned('NMTOKENS', 'a( a)*'), ['a a'], ['a b'], 'pattern'],
  [element('r', 'xs:NCName'), ['é.1', ' a '], ['a:b', '1a', ''], 'xs:NCName'],
  [element('r', 'xs:Name'), ['a:b'], ['-a'], 'xs:Name'],
  [element('r', 'xs:NMTOKEN'), ['-1:'], ['a b', ''], 'xs:NMTOKEN'],
  [element('r', 'xs:QName'), ['a'], ['1', 'xml:a:b'], 'xs:QName'],
  [element('r', 'xs:language'), ['de-CH-1996'], ['de_CH', '1a', 'de-', 'abcdefghi'], 'xs:language'],
  [element('r', 'xs:gYear'), ['0001', '10000'], ['0000'], 'xs:gYear'],
  [floatWith('maxInclusive'), ['0.100000001'], ['0.10000001'], 'at most 0.1'],
  [floatWith('minExclusive'), ['0.10000001'], ['0.100000001'], 'more than 0.1'],
  [LINKS, ['<a id="x"/><a id="y"/>'], ['<a id="#x"/>'], 'xs:ID, not "#x"'],
  [LINKS, [], ['<a id="x"/><a id=" x"/>', '<a id="x"/><id>x</id>'], '"x" is in the document twice'],
  [
    LINKS,
    ['<a to="x y"/><a id="x"/><id>y</id>', '<a to="y"/><b xmlns="urn:x" xml:id="y"/>'],
    ['<a id="x"/><a to="x y"/>'],
    /"y" names no xs:ID.*r\.a\[1\]/,
  ],
  [MIXED, ['ab', ''], ['a', 'ab<b>1</b>'], 'fixed value "ab"'],
  ['<xs:element name="r" fixed="ab"/>', ['ab', ''], ['b', '<b/>'], 'fixed value "ab"'],
  [
    element('r', 'xs:int', 'fixed="5" nillable="true"'),
    ['5'],
    [`<r ${XSI} xsi:nil="true"/>`],
    'fixed value "5"',
  ],
  [
    element('a', 'xs:int', 'abstract="true"') + root('<xs:all><xs:element ref="a"/></xs:all>'),
    [],
    [''],
    'abstract',
  ],
])('%s takes %j, and not %j', (body, valid, invalid, reason) => {
  const options = { schema: compile(body) };
  const codec = judgedCodec(options);
  const ways = (text) =>
    Object.entries(waysToCheck(text.startsWith('<r') ? text : `<r>${text}</r>`, options, codec));
  for (const [way, run] of valid.flatMap(ways)) {
    // The events of a stream no longer have the spelling that the pattern asks for.
    if (way !== 'events in' || !body.includes('pattern')) expect(run, way).not.toThrow();
  }
  for (const [way, run] of invalid.flatMap(ways)) {
    const { name, message } = errorOf(run);
    expect([way, name]).toEqual([way, 'ValidationError']);
    expect(message).toMatch(reason);
  }
});

test('XML, and a stream that keeps spellings, must have the spelling of the pattern', () => {
  const options = {
    schema: compile(patterned('int', '\\d{4}')),
    preserve: { lexicalValues: true },
  };
  const checked = { ...options, validate: true };
  expect(errorOf(() => encode('<r>42</r>', checked)).code).toBe('invalid-value');
  expect(errorOf(() => decode(encode('<r>42</r>', options), checked)).code).toBe('invalid-value');
});

test.each([
  [element('r', 'xs:base64Binary'), ['AA==', 'A Q = =', 'AAE='], ['AB==', 'AAB= ']],
  [element('r', 'xs:gMonth'), ['--12', '--12-05:00'], ['--12--', '--12--Z']],
  [element('r', 'xs:int', 'nillable="true"'), [], [`<r ${XSI} xsi:nil="true"> </r>`]],
])('as XML, %s takes %j, and not %j', (body, valid, invalid) => {
  const options = { schema: compile(body), validate: true };
  const run = (text) => () => encode(text.startsWith('<r') ? text : `<r>${text}</r>`, options);
  for (const text of valid) expect(run(text)).not.toThrow();
  for (const text of invalid) expect(errorOf(run(text)).code).toBe('invalid-value');
});

test.each([
  [withDefault(restriction('xs:string', facet('pattern', '[a-c]+'))), ''],
  [withDefault(restriction('xs:language', '')), ''],
  [withDefault(union('xs:int xs:language')), ''],
  [withDefault(narrowed('<xs:list itemType="xs:token"/>', facet('pattern', '.+'))), []],
  [withDefault(restriction('xs:language', facet('minLength', '1'))), { $text: '' }],
])('an empty element of %s is %j', (body, r) => {
  const options = { schema: compile(body) };
  expectObject('<r/>', { r }, options);
  for (const [way, run] of Object.entries(waysToCheck('<r/>', options, judgedCodec(options))))
    expect(run, way).not.toThrow();
});

test('the root of a fragment may be empty if one of its declarations has a default', () => {
  const schema = compile(element('a') + root(sequence(element('a', 'xs:int', 'default="1"'))));
  const options = { schema, fragment: true, validate: true };
  expect(decode(encode('<a/>', options), options)).toBe('<a/>');
});

test('a fragment may refer to what is outside it', () => {
  const options = { schema: compile(LINKS), fragment: true, validate: true };
  const bytes = judgedCodec(options).encode({ a: { to: ['x'] } }).value;
  expect(decode(bytes, options)).toBe('<a to="x"/>');
});

describe('decoding', () => {
  const schema = compile(root(sequence(element('a', 'xs:byte'))));

  test('is lenient unless it is asked to check, and then names the place', () => {
    const bytes = encode('<r><a>400</a></r>', { schema });
    expect(decodeObject(bytes, { schema })).toEqual({ r: { a: 400 } });
    expect(errorOf(() => decodeObject(bytes, { schema, validate: true }))).toMatchObject({
      path: 'r.a',
      byte: expect.any(Number),
    });
  });

  test.each([
    ['<r><a>1</a><b/></r>', { schema }],
    ['<r/>', { schema }],
    ['<x/>', { schema }],
    ['<x/>', { schemaId: null }],
    ['<x/>', { schemaId: '' }],
    ['<a>1</a>', { schema, fragment: true, includeOptions: true }],
    [
      '<!DOCTYPE r [<!ENTITY e SYSTEM "e">]><r><a>&e;</a></r>',
      { schema, preserve: { dtd: true }, includeOptions: true },
    ],
  ])('refuses %s, whatever the header says', (xml, options) => {
    const bytes = encode(xml, options);
    expect(errorOf(() => decode(bytes, { schema, validate: true })).name).toBe('ValidationError');
  });

  test('needs a schema, and a flag that is true or false', () => {
    const bytes = encode('<r/>');
    expect(errorOf(() => decode(bytes, { validate: true })).code).toBe('conflicting-options');
    expect(errorOf(() => decode(bytes, { schema, validate: 'yes' })).name).toBe('OptionError');
  });
});
