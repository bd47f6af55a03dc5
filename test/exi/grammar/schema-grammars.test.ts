import { describe, expect, test } from 'vitest';
import { grammarsOf } from '../../../src/exi/grammar/schema-grammars.js';
import { resolveOptions } from '../../../src/exi/options.js';
import { decode, encode } from '../../../src/index.js';
import { errorOf } from '../../support.js';
import { bits, HEADER, octet, schemaOf, XS, XSI } from '../support.js';

function expectBothWays(xml, options, ...fields) {
  expect(encode(xml, options)).toEqual(bits(HEADER, ...fields));
  expect(decode(bits(HEADER, ...fields), options)).toBe(xml);
}
const newName = (local) => `01 ${octet(local.length + 1)} '${local}'`;

describe('built-in grammars', () => {
  test('learn elements, attributes, text and ends', () => {
    expectBothWays(
      '<a><b c="x"/><b c="x"/><b/></a>',
      {},
      `${newName('a')}  10 ${newName('b')}`,
      `01 ${newName('c')} ${octet(3)} 'x'  1 00`,
      `1 0 01 ${octet(0)} 01  01 ${octet(0)}  00`,
      '00  00  01',
    );
  });

  test('a fragment learns its elements and may be empty', () => {
    expectBothWays('<a/><a/>', { fragment: true }, `0 ${newName('a')} 00  00 0  10`);
    expectBothWays('', { fragment: true }, '1');
  });

  test('a bounded value table forgets its oldest entry', () => {
    const xml = '<a x="one" y="two" z="one"/>';
    const size = (options) => encode(xml, { ...options, includeOptions: false }).length;
    expect(size({ valuePartitionCapacity: 1 })).toBe(size({ valuePartitionCapacity: 0 }));
    expect(size({ valueMaxLength: 2 })).toBe(size({ valuePartitionCapacity: 0 }));
    expect(size({ valuePartitionCapacity: 2 })).toBeLessThan(size({ valuePartitionCapacity: 0 }));
  });
});

describe('schema-informed grammars', () => {
  const schema = schemaOf(`
    <xs:element name="a" nillable="true" type="base"/>
    <xs:complexType name="base">
      <xs:sequence><xs:element name="b" type="xs:boolean"/></xs:sequence>
      <xs:attribute name="n" type="xs:boolean"/>
    </xs:complexType>
    <xs:complexType name="more"><xs:complexContent><xs:extension base="base">
      <xs:sequence><xs:element name="b" type="xs:boolean"/></xs:sequence>
    </xs:extension></xs:complexContent></xs:complexType>`);
  const strict = { schema, strict: true };

  test('strict xsi:nil leads to the empty type, which has no xsi productions', () => {
    expectBothWays(`<a ${XSI} xsi:nil="true"/>`, strict, '0  10 1 1  1');
  });

  test('strict xsi:type leads to the named type, which has none either', () => {
    const xml = `<a ${XSI} xsi:type="more"><b>true</b><b>false</b></a>`;
    expectBothWays(xml, strict, `0  10 0  001 ${octet(0)} 011  1 1  0`);
  });

  test('non-strict grammars carry an invalid attribute and a missing element', () => {
    // AT(n) untyped is 2.4.0; EE is then the first undeclared production.
    expectBothWays('<a n="?"/>', { schema }, `0  10 100 0 ${octet(3)} '?'  1 000`);
  });

  test.each([
    ['<a><c/></a>', /element c here: the schema expects attribute n, element b/],
    ['<a m="1"/>', /attribute m/],
    ['<a>text</a>', /the text "text"/],
    ['<a/>', /the end of the element/],
  ])('strict mode refuses %s', (xml, message) => {
    const error = errorOf(() => encode(xml, strict));
    expect(error).toMatchObject({ code: 'not-in-schema', path: '/a' });
    expect(error.message).toMatch(message);
  });

  test('strict mode passes over schema location hints, and other modes keep them', () => {
    const hinted = `<a ${XSI} xsi:noNamespaceSchemaLocation="a.xsd"><b>true</b></a>`;
    expect(encode(hinted, strict)).toEqual(encode('<a><b>true</b></a>', strict));
    expect(decode(encode(hinted, { schema }), { schema })).toBe(hinted);
  });

  test('a fragment takes local elements, relaxed where declarations differ', () => {
    const local = (type) =>
      `<xs:complexType><xs:sequence><xs:element name="v" type="xs:${type}"/></xs:sequence></xs:complexType>`;
    const options = {
      schema: schemaOf(
        `<xs:element name="p">${local('int')}</xs:element><xs:element name="q">${local('date')}</xs:element>`,
      ),
      strict: true,
      fragment: true,
    };
    expectBothWays('<v>x</v>', options, `010  110 ${octet(3)} 'x'  100  100`);
  });

  test('an empty schemaId gives the built-in types to xsi:type', () => {
    const xml = `<a ${XSI} xmlns:xsd="${XS}" xsi:type="xsd:int">007</a>`;
    expect(decode(encode(xml, { schemaId: '' }))).toBe(xml.replace('007', '7'));
  });

  test('a stream read with the wrong schema names the place and that likely cause', () => {
    const other = schemaOf(`<xs:element name="a"><xs:complexType><xs:sequence>
      <xs:element name="text" type="xs:string"/></xs:sequence></xs:complexType></xs:element>`);
    const bytes = encode('<a n="true"><b>true</b></a>', strict);
    const error = errorOf(() => decode(bytes, { schema: other, strict: true }));
    expect(error).toMatchObject({ name: 'ExiError', byte: 1, path: '/a/text' });
    expect(error.message).toMatch(/another schema/);
  });
});

describe('occurrence counts', () => {
  const repeated = (particle) =>
    schemaOf(`<xs:element name="r"><xs:complexType>${particle}</xs:complexType></xs:element>`);
  const item = (min, max) =>
    `<xs:element name="i" minOccurs="${min}" maxOccurs="${max}"><xs:complexType/></xs:element>`;
  const items = (count) => `<r>${'<i/>'.repeat(count)}</r>`;

  test('maxOccurs="99999" is exact, and keeps no state for each occurrence', () => {
    const options = {
      schema: repeated(`<xs:sequence>${item(0, 99999)}</xs:sequence>`),
      strict: true,
    };
    expectBothWays(items(99999), options, '0', '0'.repeat(99999));
    expect(() => encode(items(100000), options)).toThrow(/expects the end of the element/);

    const [root] = grammarsOf(options.schema.data, resolveOptions(options)).document.productions();
    let kept = 0;
    for (let state = root.start; !state.transient; state = state.productions()[0].next) kept++;
    expect(kept).toBeLessThan(100);
  });

  test('nested counts allow exactly the totals that they can make', () => {
    const schema = repeated(`<xs:sequence minOccurs="1" maxOccurs="3">${item(3, 4)}</xs:sequence>`);
    const accepts = (count) => {
      try {
        return encode(items(count), { schema, strict: true }).length > 0;
      } catch {
        return false;
      }
    };
    expect([...Array(15).keys()].filter(accepts)).toEqual([3, 4, 6, 7, 8, 9, 10, 11, 12]);
  });
});
