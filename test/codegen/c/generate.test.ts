/** What the generator writes. integration/c-codec* compiles and runs it. */
import { describe, expect, it } from 'vitest';
import { generateC } from '../../../src/codegen/c/generate.js';
import { buildModel } from '../../../src/codegen/model/build.js';
import { encodeObject } from '../../../src/objects/index.js';
import { compileSchema } from '../../../src/schema/compile.js';

const schemaOf = (body) =>
  compileSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${body}</xs:schema>`);
const rootOf = (content) =>
  `<xs:element name="root"><xs:complexType>${content}</xs:complexType></xs:element>`;
const sequenceOf = (...elements) => rootOf(`<xs:sequence>${elements.join('')}</xs:sequence>`);
const element = (name, type, more = '') => `<xs:element name="${name}" type="${type}" ${more}/>`;
const restricted = (name, base, facets) => {
  const tags = Object.entries(facets).map(([facet, value]) => `<xs:${facet} value="${value}"/>`);
  return `<xs:simpleType name="${name}"><xs:restriction base="xs:${base}">${tags.join('')}</xs:restriction></xs:simpleType>`;
};

const filesOf = (body, more = {}, options = {}) =>
  generateC(buildModel({ ...options, schema: schemaOf(body) }), { name: 'm', ...more });
const headerOf = (...args) => filesOf(...args)[0].text;

function membersOf(body, more = {}) {
  const [, members] = /struct m_root \{(.*?)\n\};/s.exec(headerOf(body, more));
  return members.replace(/\s+/g, ' ').trim();
}

it('compares with a list where another facet rules out an item of an enumeration', () => {
  const sourceOf = (most) =>
    filesOf(
      restricted('word', 'string', { enumeration: 'bbb' }) +
        `<xs:element name="a"><xs:simpleType><xs:restriction base="word"><xs:maxLength value="${most}"/></xs:restriction></xs:simpleType></xs:element>`,
    )[1].text;
  expect(sourceOf(1)).toContain('exi_write_among');
  expect(sourceOf(3)).not.toContain('exi_write_among');
});

it('writes the same coder beside every codec', () => {
  const [first, second] = ['xs:int', 'xs:date'].map((type) => filesOf(element('a', type)));
  expect(first.slice(0, 2).map(({ name }) => name)).toEqual(['m.h', 'm.c']);
  expect(first.slice(2).map(({ name }) => name)).toContain('exi.h');
  expect(first.slice(2)).toEqual(second.slice(2));
});

it.each([{ schemaId: 'a' }, { userData: [{ name: '{urn:a}b', text: 'c' }] }])(
  'puts the options in the header for %j, unless told not to',
  (options) => {
    const source = (includeOptions) =>
      filesOf(element('a', 'xs:int'), {}, { ...options, includeOptions })[1].text;
    expect(source(undefined)).toBe(source(true));
    expect(source(undefined)).not.toBe(source(false));
  },
);

it.each(['exi', 'EXI_coder', '1a', 'a-b', '../a', ''])('refuses the name %j', (name) => {
  expect(() => filesOf(element('a', 'xs:int'), { name })).toThrow(
    expect.objectContaining({ code: 'invalid-option' }),
  );
});

describe('members', () => {
  it.each([
    ['xs:byte', '', 'int8_t a;'],
    ['xs:unsignedShort', 'minOccurs="0"', 'bool has_a; uint16_t a;'],
    [
      'xs:long',
      'maxOccurs="5"',
      '/* count: 1 to 5 */ struct { const int64_t *items; size_t count; } a;',
    ],
    ['xs:positiveInteger', '', '/* 1 or more */ exi_integer a;'],
    ['xs:gYear', '', '/* xs:gYear */ exi_date_time a;'],
    ['xs:string', 'fixed="x"', '/* "x" */ exi_string a;'],
    ['xs:boolean', 'nillable="true"', 'm_boolean_element a;'],
    ['Percent', '', '/* 0 to 100 */ uint8_t a;'],
    // The stream can exceed these facets, so the member leaves room.
    ['Year', '', '/* 0 to 9999 */ uint32_t a;'],
    ['Large', 'minOccurs="0"', '/* NULL if absent */ const m_Large *a;'],
  ])('%s %s', (type, more, members) => {
    const types = [
      restricted('Percent', 'int', { minInclusive: 0, maxInclusive: 100 }),
      restricted('Year', 'int', { minInclusive: 0, maxInclusive: 9999 }),
      `<xs:complexType name="Large"><xs:sequence>${[...'abc']
        .map((name) => element(name, 'xs:date'))
        .join('')}</xs:sequence></xs:complexType>`,
    ];
    expect(membersOf(sequenceOf(element('a', type, more)) + types.join(''))).toBe(members);
  });

  it('gives a choice of single elements a union, and any other flags', () => {
    const [a, b, c] = [...'abc'].map((name) => element(name, 'xs:int'));
    expect(membersOf(rootOf(`<xs:choice>${a}${b}</xs:choice>`))).toBe('m_root_choice choice;');
    expect(
      membersOf(rootOf(`<xs:choice>${a}<xs:sequence>${b}${c}</xs:sequence></xs:choice>`)),
    ).toBe('bool has_a; int32_t a; bool has_b; int32_t b; bool has_c; int32_t c;');
  });

  it('keeps names apart', () => {
    const elements = ['int', 'a-b', 'a.b', 'm_root'].map((name) => element(name, 'xs:boolean'));
    const attribute = '<xs:attribute name="int" type="xs:boolean" use="required"/>';
    expect(membersOf(rootOf(`<xs:sequence>${elements.join('')}</xs:sequence>${attribute}`))).toBe(
      'bool int_attribute; bool int_; bool a_b; bool a_b_2; bool mroot;',
    );
  });

  it('gives a built-in type a place for xsi:type on request, or for an unused extension', () => {
    const body = sequenceOf(element('a', 'xs:short'));
    const extension =
      '<xs:complexType name="T"><xs:simpleContent><xs:extension base="xs:short"/></xs:simpleContent></xs:complexType>';
    expect(membersOf(body + extension)).toBe('m_short_element a;');
    expect(membersOf(body + extension + element('b', 'T'))).toBe('int16_t a;');
    expect([membersOf(body), membersOf(body, { xsiTypes: true })]).toEqual([
      'int16_t a;',
      'm_short_element a;',
    ]);
  });
});

describe('limits', () => {
  const macro = (header, word) => new RegExp(`#define M_${word} (\\d+)`).exec(header)?.[1];
  const bounded =
    sequenceOf(element('a', 'Key', 'maxOccurs="3"'), element('b', 'xs:int')) +
    restricted('Key', 'hexBinary', { maxLength: 4 });

  it.each([{ strict: true }, {}, { alignment: 'byte-aligned' }])(
    'gives a size that the largest document nearly has: %j',
    (options) => {
      const root = { a: Array(3).fill(new Uint8Array(4)), b: -(2 ** 31) };
      const { length } = encodeObject({ root }, { ...options, schema: schemaOf(bounded) });
      const surplus = Number(macro(headerOf(bounded, {}, options), 'MAX_SIZE')) - length;
      expect(surplus).toBeGreaterThanOrEqual(0);
      expect(surplus).toBeLessThanOrEqual(1);
    },
  );

  it('gives no size where a string, a count or recursion has no bound', () => {
    const recursive = `${element('root', 'T')}<xs:complexType name="T"><xs:sequence>${element('a', 'T', 'minOccurs="0"')}</xs:sequence></xs:complexType>`;
    const bodies = [
      element('a', 'xs:string'),
      sequenceOf(element('a', 'xs:int', 'maxOccurs="unbounded"')),
      recursive,
    ];
    for (const header of bodies.map((body) => headerOf(body))) {
      expect([macro(header, 'MAX_SIZE'), macro(header, 'MAX_ARENA')]).toEqual([
        undefined,
        undefined,
      ]);
    }
    expect(macro(headerOf(bounded), 'MAX_DEPTH')).toBe('2');
    expect(headerOf(recursive)).toContain('#ifndef M_MAX_DEPTH\n#define M_MAX_DEPTH 64');
  });

  it('takes a long chain of types as it takes recursion', () => {
    const link = (_, at) =>
      `<xs:complexType name="T${at}"><xs:sequence>${element('a', `T${at + 1}`)}</xs:sequence></xs:complexType>`;
    const chain = `${Array.from({ length: 900 }, link).join('')}<xs:complexType name="T900"/>`;
    expect(headerOf(element('root', 'T0') + chain)).toContain('#ifndef M_MAX_DEPTH');
  });

  it('refuses counts that nest more deeply than the coder follows', () => {
    const nested = (depth) =>
      depth === 0
        ? ''
        : `<xs:sequence minOccurs="0" maxOccurs="5">${element(`e${depth}`, 'xs:int')}${nested(depth - 1)}</xs:sequence>`;
    expect(filesOf(rootOf(nested(4)))[1].text).toContain('EXI_COUNTED');
    expect(() => filesOf(rootOf(nested(5)))).toThrow('nests more than 4 counted particles');
  });
});

it('writes vectors for types with patterns and identifiers', () => {
  const types = `<xs:simpleType name="Code">
      <xs:restriction base="xs:string"><xs:pattern value="[A-Z]-\\d+"/></xs:restriction>
    </xs:simpleType>
    <xs:simpleType name="Codes"><xs:list itemType="Code"/></xs:simpleType>`;
  const members = ['Code', 'Codes', 'xs:ID', 'xs:ID', 'xs:ID', 'xs:IDREF'].map((type, at) =>
    element(`e${at}`, type),
  );
  const root = rootOf(`<xs:sequence>${members.join('')}</xs:sequence>`);
  const { text } = filesOf(types + root, { vectors: true }).find(
    ({ name }) => name === 'm_vectors.c',
  );
  expect(text).toContain('root.e5.chars = ');
});

it('writes vectors that have every alternative', () => {
  const choice = rootOf(
    `<xs:choice>${[...'abc'].map((name) => element(name, 'xs:int')).join('')}</xs:choice>`,
  );
  const { text } = filesOf(choice, { vectors: true }).find(({ name }) => name === 'm_vectors.c');
  expect(text.match(/(?<=choice\.kind = )\w+/g)).toEqual(['m_root_a', 'm_root_b', 'm_root_c']);
});
