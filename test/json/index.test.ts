import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exificientJson } from '../../bench/exificient.js';
import * as exi from '../../src/index.js';
import { decode, encode } from '../../src/json/index.js';
import { errorOf, hexOf } from '../support.js';

const options = { schema: exi.compileSchema(readFileSync('schemas/exi4json.xsd')), strict: true };
const XMLNS = ' xmlns="http://www.w3.org/2015/EXI/json"';
const fromXml = (xml, more = {}) =>
  exi.encode(xml.replace(/^<\w+/, `$&${XMLNS}`), { ...options, ...more });
const keyNames = (value) =>
  [...exi.decode(encode(value), options).matchAll(/<([^<>]*)><null/g)].map((match) => match[1]);

describe('EXI for JSON', () => {
  test('gives every JSON value back', () => {
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => {
        expect(decode(encode(value))).toEqual(value);
      }),
    );
  });

  test('keeps awkward keys, strings and numbers', () => {
    const keys = ['__proto__', '', 'map', '_.map', '_32.', 'a:b', 'xmlns', '\0', '\ud800', '😀'];
    const values = ['', ' ', '\n', '\0', -0, 5e-324, Number.MAX_VALUE, 0.1 + 0.2, 2n ** 70n, {}];
    const value = Object.fromEntries(keys.map((key, at) => [key, values[at]]));
    for (const more of [{}, { compression: true }, { alignment: 'byte-aligned' }]) {
      expect(Object.entries(decode(encode(value, more), more))).toEqual(Object.entries(value));
    }
    expect(decode(encode(value, { schemaId: 'exi4json', compression: true }))).toEqual(value);
  });

  test('escapes what is no name, the underscore, and the names of values', () => {
    const value = { '1st': null, 'a b': null, a_b: null, null: null, 'é.-': null, '€': null };
    expect(keyNames(value)).toEqual(['_49.st', 'a_32.b', 'a_95.b', '_.null', 'é.-', '_8364.']);
  });

  test.each([
    [{ a: [1, NaN] }, 'a[1]', 'NaN'],
    [[{ when: new Date(0) }], '[0].when', 'instance of a class|Date'],
    [{ a: new (class Reading {})() }, 'a', 'instance of a class'],
    [{ a: [undefined] }, 'a[0]', 'undefined'],
    [{ a: { b: 'x\ud800' } }, 'a.b', 'surrogate'],
  ])('refuses %j with its path', (value, path, word) => {
    expect(errorOf(() => encode(value))).toMatchObject({
      path,
      reason: expect.stringMatching(word),
    });
  });

  test('leaves out a key whose value is undefined', () => {
    expect(decode(encode({ a: undefined, b: 1 }))).toStrictEqual({ b: 1 });
  });

  test('holds to the limits', () => {
    const circle = [];
    circle.push(circle);
    expect(errorOf(() => encode(circle)).limit).toBe('depth');
    const bytes = encode(Array(100).fill('x'.repeat(100)));
    expect(errorOf(() => decode(bytes, { limits: { outputSize: 9999 } })).limit).toBe('outputSize');
    let deep = [];
    for (let level = 0; level < 50_000; level++) deep = [deep];
    const limits = { depth: Infinity };
    const stream = encode(deep, { limits });
    expect(encode(decode(stream, { limits }), { limits })).toEqual(stream);
  });

  test('reads the typed values that peers may write', () => {
    const others = ['integer>7', 'decimal>1.50', 'base64Binary>AQI=', 'date>2026-03-14'];
    const items = others.map((each) => `<other><${each}</${each.split('>')[0]}></other>`);
    const bytes = fromXml(`<array>${items.join('')}</array>`);
    expect(decode(bytes)).toEqual([7, 1.5, 'AQI=', '2026-03-14']);
  });

  test.each([
    ['<map><a><null/></a><_97.><null/></_97.></map>', 'no second key "a"'],
    ['<map><a/></map>', 'no key without a value (in a'],
    ['<map><a><null/><null/></a></map>', 'no element'],
    ['<map><a>text</a></map>', 'no text'],
    ['<map><a b="1"><null/></a></map>', 'no attributes'],
    ['<array><null/><number>INF</number></array>', 'no value "INF" (in [1]'],
    ['<order/>', 'no element'],
  ])('refuses a stream that is no JSON: %s', (xml, words) => {
    const { reason, path } = errorOf(() => decode(fromXml(xml)));
    expect(`${reason} (in ${path}`).toContain(words);
  });

  test('writes the bytes of exificient.js, and each reads the other', () => {
    // The values stay clear of the faults of exificient.js that docs/json.md lists.
    const text = fc.string({ unit: fc.constantFrom(...'ab_ <é€') });
    const number = fc.integer({ min: -99_999, max: 99_999 }).map((each) => each / 4 + 0.125);
    const { object } = fc.letrec((tie) => {
      const nested = fc.oneof({ maxDepth: 3 }, fc.constant({}), tie('object'));
      const items = fc.array(fc.oneof(text, number, nested), { maxLength: 3 });
      const keys = { 'a b': text, 1: number, '€😀': fc.constant(true), null: fc.constant(null) };
      const shape = { ...keys, 'é.': nested, _: items };
      return { object: fc.record(shape, { requiredKeys: [], noNullPrototype: true }) };
    });
    const peer = exificientJson();
    fc.assert(
      fc.property(object, (value) => {
        const [ours, theirs] = [encode(value), peer.encode(value)];
        expect(hexOf(theirs)).toMatch(new RegExp(`^${hexOf(ours)}0*$`));
        expect(decode(theirs)).toEqual(value);
        expect(JSON.parse(JSON.stringify(peer.decode(ours)))).toEqual(value);
      }),
    );
  });
});
