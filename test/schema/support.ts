import { expect } from 'vitest';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import { compileSchema } from '../../src/schema/compile.js';
import { XmlReader } from '../../src/xml/reader.js';
import { errorOf } from '../support.js';

export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

export function xsd(body, attributes = '') {
  return `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${body}</xs:schema>`;
}

export const inNamespace = (uri) => `targetNamespace="${uri}" xmlns="${uri}"`;

export const compile = (body, imports?) => compileSchema(xsd(body), imports);

/** An element without content: in strict mode it costs nothing beyond its event code. */
export const empty = (name, attributes = '') =>
  `<xs:element name="${name}" ${attributes}><xs:complexType/></xs:element>`;

/** A boolean attribute: its value costs one bit. */
export const flag = (name, attributes = '') =>
  `<xs:attribute name="${name}" type="xs:boolean" ${attributes}/>`;

export const sequence = (...particles) => `<xs:sequence>${particles.join('')}</xs:sequence>`;

/** The global element `r`, of an anonymous complex type. */
export const root = (content, attributes = '') =>
  `<xs:element name="r"><xs:complexType ${attributes}>${content}</xs:complexType></xs:element>`;

export const complexType = (name, content, attributes = '') =>
  `<xs:complexType name="${name}" ${attributes}>${content}</xs:complexType>`;

export const derive = (content, method, base, body = '') =>
  `<xs:${content}><xs:${method} base="${base}">${body}</xs:${method}></xs:${content}>`;

export const restriction = (base, facets = '') =>
  `<xs:restriction base="${base}">${facets}</xs:restriction>`;

export const facet = (name, ...values) =>
  values.map((value) => `<xs:${name} value="${value}"/>`).join('');

/** The global element `r`, of an anonymous simple type. */
export const simpleRoot = (derivation) =>
  `<xs:element name="r"><xs:simpleType>${derivation}</xs:simpleType></xs:element>`;

export const octets = (...values) =>
  values.map((value) => value.toString(2).padStart(8, '0')).join(' ');

export const ascii = (text) => octets(...new TextEncoder().encode(text));

/** A document without what EXI drops by default: prefixes and the order of attributes. */
export function outline(xml) {
  const parts = [];
  const name = ({ uri, local }) => `{${uri}}${local}`;
  const attribute = (it) => `${name(it)}=${it.typeName ? name(it.typeName) : it.value}`;
  const reader = new XmlReader({
    startElement: (tag) => parts.push(`<${name(tag)} ${tag.attributes.map(attribute).sort()}>`),
    endElement: () => parts.push('</>'),
    characters: (text) => parts.push(text),
    comment() {},
    processingInstruction() {},
    doctype() {},
    entityReference() {},
    endDocument() {},
  });
  reader.write(xml);
  reader.end();
  return parts.join('');
}

/** `bits` is the strict body, worked out from the EXI specification; spaces part its fields. */
export function expectBits(schema, xml, bits, decoded = xml) {
  const bytes = encode(xml, { schema, strict: true });
  const body = bits.replaceAll(' ', '');
  expect(octets(...bytes.subarray(1)).replaceAll(' ', '')).toBe(
    body.padEnd(Math.ceil(body.length / 8) * 8, '0'),
  );
  expect(outline(decode(bytes, { schema, strict: true }))).toBe(outline(decoded));
}

export function expectRefused(schema, xml) {
  expect(errorOf(() => encode(xml, { schema, strict: true })).name).toBe('ExiError');
}
