import { compileSchema } from '../../src/index.js';

export const XS = 'http://www.w3.org/2001/XMLSchema';
export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

export function schemaOf(body, attributes = '') {
  return compileSchema(`<xs:schema xmlns:xs="${XS}" ${attributes}>${body}</xs:schema>`);
}

/** Bytes from fields derived from the specification: binary digits, or 'quoted' ASCII. Padded with zeros. */
export function bits(...fields) {
  const digits = fields
    .join(' ')
    .replace(/'([^']*)'/g, (_, text) => [...text].map((each) => octet(each.charCodeAt(0))).join(''))
    .replace(/\s/g, '');
  const octets = digits.padEnd(Math.ceil(digits.length / 8) * 8, '0').match(/.{8}/g);
  return Uint8Array.from(octets, (each) => parseInt(each, 2));
}

export function octet(value) {
  return value.toString(2).padStart(8, '0');
}

export const HEADER = '10 0 00000';
