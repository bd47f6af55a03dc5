import { deepStrictEqual } from 'node:assert';
import { expect } from 'vitest';
import { encode } from '../../src/document/encode.js';
import { decodeJson, decodeObject, encodeJson, encodeObject } from '../../src/objects/index.js';
import { hexOf } from '../support.js';

export const element = (name, type = 'xs:int', more = '') =>
  `<xs:element name="${name}" type="${type}" ${more}/>`;
export const choice = (occurs, ...particles) =>
  `<xs:choice ${occurs}>${particles.join('')}</xs:choice>`;
export const OPTIONAL = 'minOccurs="0"';
export const MANY = 'minOccurs="0" maxOccurs="unbounded"';

/** The XML's bytes decode to `object`, which gives those bytes again, also through its JSON. */
export function expectObject(xml, object, options) {
  const bytes = encode(xml, options);
  deepStrictEqual(decodeObject(bytes, options), object);
  expect(hexOf(encodeObject(object, options))).toBe(hexOf(bytes));
  expect(hexOf(encodeJson(decodeJson(bytes, options), options))).toBe(hexOf(bytes));
}
