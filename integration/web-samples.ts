import { toHex } from '../src/common/bytes.js';
import { compileSchema, encode } from '../src/index.js';
import { example } from '../test/inspect/support.js';

export const xsd = (body) => `<schema xmlns="http://www.w3.org/2001/XMLSchema">${body}</schema>`;
export const FILES = {
  'order.xsd':
    xsd(`<include schemaLocation="types.xsd"/><element name="order"><complexType><sequence>
    <element name="note" type="string" maxOccurs="9"/></sequence></complexType></element>`),
  'types.xsd': xsd('<element name="remark" type="string"/>'),
  'lamp.xsd': xsd('<element name="lamp" type="boolean"/>'),
  'door.xsd': xsd('<element name="door" type="boolean"/>'),
};
export const pick = (...names) => Object.fromEntries(names.map((name) => [name, FILES[name]]));
export const hexOf = (xml, name, options) =>
  toHex(encode(xml, { schema: compileSchema(FILES[name], FILES), ...options }));
export const ORDER = '<order><note>soon</note><note>soon</note></order>';
export const READING = '[{"n":"urn:dev:ow:10e2073a01080063","u":"Cel","v":23.1}]';
export const PACK = JSON.parse(example('multiple-measurements-resolved.json'));
