import { expect, test } from 'vitest';
import { decode } from '../../src/document/decode.js';
import { createEncodeStream, encode } from '../../src/document/encode.js';
import { schemaOf, XS, XSI } from '../exi/support.js';
import { errorOf } from '../support.js';

const schema = schemaOf(`<xs:element name="a"><xs:complexType><xs:sequence>
  <xs:element name="b" type="xs:short" maxOccurs="2"/></xs:sequence></xs:complexType></xs:element>`);
const options = { schema, validate: true };

test('a declaration of the prefix xml is no event', () => {
  const xml = '<a xmlns:xml="http://www.w3.org/XML/1998/namespace"/>';
  expect(encode(xml, { preserve: { prefixes: true } })).toEqual(
    Uint8Array.of(0x80, 0x40, 0x98, 0x40),
  );
});

test('xml:space holds for an element and what is in it, until another sets it', () => {
  const spaced = (inner) =>
    `<a><b xml:space="preserve"> <c xml:space="default">${inner}</c> <e> <f/></e></b>${inner}</a>`;
  expect(decode(encode(spaced('\n<d/>\n')))).toBe(spaced('<d/>'));
});

test('validate leaves the bytes of a valid document as they are', () => {
  const xml = '<a>\n<b>1</b>\n</a>';
  expect(encode(xml, options)).toEqual(encode(xml, { schema }));
});

test.each([
  ['<a>\n<b>1</b>\n<b>40000</b></a>', { path: 'a.b[1]', line: 3 }],
  ['<a>\n<c/></a>', { line: 2 }],
  ['<!DOCTYPE a>\n<a>\n\n</a>', { line: 4 }],
])('validate refuses %j, whole or in a stream', async (xml, place) => {
  const expected = { name: 'ValidationError', path: expect.stringMatching(/^a/), ...place };
  expect(encode(xml, { schema }).length).toBeGreaterThan(1);
  expect(errorOf(() => encode(xml, options))).toMatchObject(expected);
  const output = ReadableStream.from(xml).pipeThrough(createEncodeStream(options));
  await expect(output.pipeTo(new WritableStream())).rejects.toMatchObject(expected);
});

test.each([{ validate: true }, { schema, validate: 'yes' }])('refuses the options %#', (wrong) => {
  expect(errorOf(() => encode('<a/>', wrong)).name).toBe('OptionError');
});

test.each(['\u00a0xs:int', 'xs:int\u00a0'])(
  'only white space of XML may pad a type: %j',
  (type) => {
    const options = { schema, preserve: { prefixes: true, lexicalValues: true } };
    const xml = `<c xmlns:xs="${XS}" ${XSI} xsi:type="${type}">5</c>`;
    expect(decode(encode(xml, options), options)).toBe(xml);
  },
);

test('a type that starts with a colon is not in the default namespace', () => {
  const options = { schema, preserve: { prefixes: true, lexicalValues: true } };
  const xml = `<c xmlns="${XS}" ${XSI} xsi:type=":int">5</c>`;
  expect(decode(encode(xml, options), options)).toBe(xml);
});
