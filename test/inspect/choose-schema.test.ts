import { expect, test } from 'vitest';
import { compileSchema, encode, InputError, OptionError } from '../../src/index.js';
import { chooseSchema } from '../../src/inspect/choose-schema.js';

const named = (name, body) => ({
  name,
  schema: compileSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema">${body}</schema>`),
});
const ORDER = `<element name="order"><complexType><sequence>
  <element name="note" type="string"/><element name="count" type="int" nillable="true"/>
  <any processContents="lax" minOccurs="0"/></sequence></complexType></element>`;
const order = named('order', ORDER);
const lamp = named('lamp', '<element name="lamp" type="boolean"/>');
const door = named('door', '<element name="door" type="boolean"/>');
const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

const choose = (xml, { schema }, schemas, options = {}) =>
  chooseSchema(encode(xml, { schema, ...options }), schemas, options);

test.each([
  '<order><note>soon</note><count>3</count></order>',
  '<order><note/><count>3</count></order>',
  '<order><note>a</note><count>3</count><extra any="1">text<b/></extra></order>',
  `<order ${XSI} xsi:noNamespaceSchemaLocation="o.xsd"><note>a</note><count xsi:nil="true"/></order>`,
])('what is valid fits: %s', (xml) => {
  expect(choose(xml, order, [lamp, order])).toBe(order);
  expect(choose(xml, order, [lamp, order], { compression: true })).toBe(order);
});

test.each([
  '<other><note>a</note></other>',
  '<order><note>a</note></order>',
  '<order><note>a</note><count/></order>',
  '<order><note>a</note><count>many</count></order>',
  '<order id="1"><note>a</note><count>3</count></order>',
  '<order><note>a</note><weight>1</weight><count>3</count></order>',
])('undeclared content does not: %s', (xml) => {
  expect(() => choose(xml, order, [lamp, order])).toThrow(
    expect.objectContaining({ code: 'no-schema-fits' }),
  );
});

test('if none fits, the error names the one that reads furthest', () => {
  const xml = '<order><note>a long note</note><count>many</count></order>';
  expect(() => choose(xml, order, [lamp, order])).toThrow(
    /none of the 2 schemas fits; it reads furthest under order, but .*not declare.*in \/order\/count/,
  );
});

test('if several fit, the error names each with its reading', () => {
  expect(() => choose('<lamp>true</lamp>', lamp, [order, lamp, door])).toThrow(
    expect.objectContaining({
      code: 'ambiguous-schema',
      message: expect.stringContaining('lamp (as lamp), door (as door)'),
    }),
  );
});

test('schemas that give one reading are one answer', () => {
  const xml = '<order><note>soon</note><count>3</count></order>';
  expect(choose(xml, order, [order, named('copy', ORDER)])).toBe(order);
});

test('if one fits under other options, the error says so', () => {
  const xml = '<order><note>soon</note><count>3</count></order>';
  const bytes = encode(xml, { schema: order.schema, alignment: 'byte-aligned' });
  expect(() => chooseSchema(bytes, [lamp, order])).toThrow(/alignment byte-aligned under order/);
});

test('a header can say that there is no schema to choose', () => {
  expect(chooseSchema(encode('<a/>', { schemaId: null }), [lamp, order])).toBeUndefined();
});

test('wrong arguments throw', () => {
  const bytes = encode('<a/>');
  for (const schemas of [[], undefined, [lamp.schema], { lamp }]) {
    expect(() => chooseSchema(bytes, schemas)).toThrow(InputError);
  }
  expect(() => chooseSchema('80', [lamp])).toThrow(InputError);
  expect(() => chooseSchema(bytes, [{ name: 'x', schema: {} }])).toThrow(OptionError);
});

test('text in mixed content is declared, but does not make up for a missing child', () => {
  const mixed = named(
    'mixed',
    `<element name="p"><complexType mixed="true"><sequence>
    <element name="b" type="string"/></sequence></complexType></element>`,
  );
  expect(choose('<p>a<b>c</b>d</p>', mixed, [mixed])).toBe(mixed);
  expect(() => choose('<p>a</p>', mixed, [mixed])).toThrow(/does not declare/);
});
