import { describe, expect, it } from 'vitest';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import { decodeJson, encodeJson } from '../../src/objects/index.js';
import { compile, root, sequence } from '../schema/support.js';
import { errorOf } from '../support.js';
import { element, MANY } from './support.js';

const TYPES = ['integer', 'double', 'hexBinary', 'base64Binary', 'string'];
const options = {
  schema: compile(root(sequence(...TYPES.map((type) => element(type, `xs:${type}`, MANY))))),
};

describe('JSON', () => {
  const xml =
    '<r><integer>5</integer><integer>9007199254740993</integer><double>-INF</double><double>NaN</double><hexBinary>CAFE</hexBinary><base64Binary>AAE=</base64Binary></r>';
  const r = {
    integer: [5, '9007199254740993'],
    double: ['-INF', 'NaN'],
    hexBinary: ['CAFE'],
    base64Binary: ['AAE='],
    string: [],
  };
  const bytes = encode(xml, options);

  it.each([0, 2])('is written as JSON.stringify does, with indent %i', (indent) => {
    expect(decodeJson(bytes, { ...options, indent })).toBe(
      JSON.stringify({ r }, undefined, indent),
    );
  });

  it.each([
    ['large integers as numbers', (text) => text.replace('"9007199254740993"', '9007199254740993')],
    ['lower-case hex', (text) => text.replace('CAFE', 'cafe')],
    ['a BOM and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}\r\n`],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('is read with %s', (_, change) => {
    expect(
      decode(encodeJson(change(JSON.stringify({ r }, undefined, '\t')), options), options),
    ).toBe(xml);
  });

  it.each([
    ['', 'cut off'],
    ['{"r":\n{"string":["a', 'cut off within a string (line 2'],
    [
      '{"r":{"string":[],\n "string":[]}}',
      'appears twice; a repeated element is an array (line 2, column 2)',
    ],
    ['{"r":{},}', 'no comma before }'],
    ['{"r":{"integer":[1,]}}', 'no comma before ]'],
    ['{r:{}}', 'a key in double quotes'],
    ['{"r":{"double":[NaN]}}', 'write "NaN"'],
    ['{"r":{"integer":[01]}}', 'found "01"'],
    ['{"r":{}} {"r":{}}', 'the end of the input'],
    ['{// note\n}', 'no comments'],
    ['{"r":{"string":["\\x"]}}', 'bad escape'],
    ['{"r":{"double":[1e999]}}', 'too large'],
    ['{"r":{"integer":[1e30]}}', 'in r.integer[0]'],
    ['{"r":{"hexBinary":["ABC"]}}', 'hex digits in pairs, not "ABC" (in r.hexBinary[0])'],
    ['{"r":{"__proto__":{}}}', '"__proto__" is not in the schema'],
    ['[]', 'expected an object'],
    ['['.repeat(5000), 'depth'],
  ])('is refused with its cause and place (%#)', (json, words) => {
    expect(errorOf(() => encodeJson(json, options)).message).toContain(words);
  });

  it('may be deeper than the call stack', () => {
    const deep = { limits: { depth: 10_000 } };
    const stream = encode('<a>'.repeat(10_000) + '</a>'.repeat(10_000), deep);
    expect(encodeJson(decodeJson(stream, deep), deep)).toEqual(stream);
  });
});
