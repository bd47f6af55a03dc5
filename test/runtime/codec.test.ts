import { describe, expect, test } from 'vitest';
import { encode as encodeXml } from '../../src/document/encode.js';
import { decodeJson, encodeObject } from '../../src/objects/index.js';
import * as runtime from '../../src/runtime/index.js';
import { compileSchema } from '../../src/schema/compile.js';
import { judgedCodec, loadCodec } from '../codegen/load.js';
import { errorOf, fromHex, hexOf } from '../support.js';
import { full, nil, schema, small } from './station.js';

const codec = loadCodec({ schema });
const judged = judgedCodec({ schema }, codec);
const schemaOf = (body) =>
  compileSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${body}</xs:schema>`);
const withKeys = (keys) => ({ station: { ...small.station, ...keys } });

test('a module for another version of the runtime says to generate it again', () => {
  expect(errorOf(() => runtime.codec(1, {}))).toMatchObject({
    code: 'unsupported-version',
    message: expect.stringContaining('generate it again'),
  });
});

test('a module gives what the run-time mapping gives, for documents and fragments', () => {
  const fragments = judgedCodec({ schema, fragment: true }, codec);
  for (const document of [small, full, nil]) {
    expect(judged.decode(judged.encode(document).value).value).toEqual(document);
    const fragment = { $children: [{ energy: 1n }, document] };
    expect(fragments.decode(fragments.encode(fragment).value).value).toEqual(fragment);
  }
});

test.each([
  {},
  { key: undefined, name: '', alias: ['', 'A'], other: undefined },
  { '@state': 7, energy: 2n ** 63n, load: [0, 0.25], version: 2 },
  { price: { currency: 'EUR', $value: '0.39' } },
  { outlet: full.station.outlet },
])('%o stays on the straight path, with its keys in any order', (keys) => {
  const { station } = withKeys(keys);
  const reversed = Object.fromEntries(Object.entries(station).reverse());
  for (const each of [station, reversed, Object.setPrototypeOf({ ...station }, null)]) {
    const { value, isStraight } = judged.encode({ station: each });
    expect([isStraight, judged.decode(value).isStraight]).toEqual([true, true]);
  }
});

test('a serial number of 160 bits stays on the straight path, unless a limit is near', () => {
  const serials = judgedCodec({ schema: schemaOf('<xs:element name="r" type="xs:integer"/>') });
  const r = -(2n ** 160n);
  const { value, isStraight } = serials.encode({ r });
  expect([isStraight, serials.decode(value)]).toEqual([true, { value: { r }, isStraight: true }]);
  expect(serials.decode(value, { limits: { digits: 40 } }).error.limit).toBe('digits');
  for (let size = 40; size < 60; size++) {
    for (const limit of ['digits', 'stringLength', 'outputSize'])
      serials.decode(value, { limits: { [limit]: size } });
  }
});

test('values that an object inherits are coded as the run-time mapping codes them', () => {
  const getter = { energy: { get: () => 5n } };
  class Station {}
  Object.defineProperties(Station.prototype, getter);
  for (const prototype of [Station.prototype, { energy: 5n }, Object.create({}, getter)]) {
    const station = Object.assign(Object.create(prototype), small.station);
    expect(codec.decode(judged.encode({ station }).value).station.energy).toBe(5n);
  }
});

test('an option that the straight path does not know reaches the general coder', () => {
  expect(judged.encode(withKeys({ load: [2] }), { validate: false }).value).toBeDefined();
  expect(judged.encode(small, { includeCookie: true }).value[0]).toBe(0x24);
  expect(judged.encode(small, { limits: { depth: 9 }, validate: undefined }).isStraight).toBe(true);
});

test("a module gives and takes the object's JSON", () => {
  const bytes = codec.encode(full);
  expect(codec.decodeJson(bytes, { indent: 2 })).toBe(decodeJson(bytes, { schema, indent: 2 }));
  expect(codec.encodeJson(codec.decodeJson(bytes))).toEqual(bytes);
  expect(codec.encodeJson('{"energy":1}', { fragment: true })).toEqual(
    codec.encodeFragment({ energy: 1n }),
  );
});

test('both forms of an empty value are read, and the chosen one is written', () => {
  const document = withKeys({ key: new Uint8Array(0) });
  const streams = ['end-element', 'characters'].map((emptyValues) => {
    const bytes = loadCodec({ schema, emptyValues }).encode(document);
    expect(bytes).toEqual(encodeObject(document, { schema, emptyValues }));
    expect(codec.decode(bytes)).toEqual(document);
    return hexOf(bytes);
  });
  expect(streams[0]).not.toBe(streams[1]);
});

test.each([
  [{ state: 'idle' }, 'station.state'],
  [{ stat: 'free' }, 'station.stat'],
  [{ name: 'A' }, 'station'],
  [{ load: [0, 2] }, 'station.load[1]'],
  [{ load: Array(6).fill(0) }, 'station.load'],
  [{ price: { $value: '1' } }, 'station.price.currency'],
  [{ outlet: {} }, 'station.outlet.$type'],
  [{ log: { $children: [{ name: 1 }] } }, 'station.log.$children[0]'],
  [{ note: new DataView(new ArrayBuffer(1)) }, 'station.note'],
])('%o has the error of encodeObject, and harms no later call', (keys, path) => {
  const { message, code } = errorOf(() => encodeObject(withKeys(keys), { schema }));
  expect(errorOf(() => codec.encode(withKeys(keys)))).toMatchObject({ message, code, path });
  expect(codec.encode(full)).toEqual(encodeObject(full, { schema }));
});

test.each([
  '<key/><x:a xmlns:x="urn:x"/>',
  '<key>no hex</key>',
  '<key/><load>1</load><load/>',
  '<key/><version/>',
  '<key/><note><a/></note>',
  '',
])('the unusual content %j is handed over', (content) => {
  const xml = `<station xmlns="urn:example:station"><state>free</state>${content}</station>`;
  const bytes = encodeXml(xml, { schema });
  const { value, isStraight } = judged.decode(bytes);
  expect(isStraight).toBe(false);
  expect(codec.encode(value, { validate: false })).toEqual(bytes);
});

test('a type with too many states for generated code is handed over', () => {
  const element = '<xs:element name="b" type="xs:int" maxOccurs="99"/>';
  const type = `<xs:complexType><xs:sequence minOccurs="99" maxOccurs="99">${element}</xs:sequence></xs:complexType>`;
  const large = judgedCodec({ schema: schemaOf(`<xs:element name="a">${type}</xs:element>`) });
  const document = { a: { b: Array(99).fill(1) } };
  expect(large.decode(large.encode(document).value).value).toEqual(document);
});

test('a header may have a cookie and any options', () => {
  const read = (options) => codec.decode(encodeObject(small, { schema, ...options }));
  expect(read({ includeCookie: true, includeOptions: true })).toEqual(small);
  expect(read({ includeOptions: true, strict: true, compression: true })).toEqual(small);
  for (const hex of ['3c61', '244558490000', '2445580000']) {
    expect(errorOf(() => codec.decode(fromHex(hex)))).toMatchObject({ code: 'not-exi', byte: 0 });
  }
  expect(errorOf(() => codec.decode('80')).code).toBe('invalid-input');
});

test('a stream that is cut, or that goes on, is told apart', () => {
  const bytes = codec.encode(full);
  for (let length = 0; length < bytes.length; length++) {
    expect(errorOf(() => codec.decode(bytes.subarray(0, length))).code).toBe('truncated');
  }
  const padded = Uint8Array.of(...bytes, 0, 0);
  const ends = [];
  expect(errorOf(() => codec.decode(padded))).toMatchObject({
    code: 'trailing-bytes',
    byte: bytes.length,
  });
  expect(
    codec.decode(padded, { trailingBytes: 'zeros', onEnd: (size) => ends.push(size) }),
  ).toEqual(full);
  expect(ends).toEqual([bytes.length]);
});

test('encodeInto changes only what it reports', () => {
  const bytes = codec.encode(full);
  const target = new Uint8Array(bytes.length + 1).fill(7);
  expect(errorOf(() => codec.encodeInto(full, target.subarray(2))).code).toBe('target-too-small');
  expect(new Set(target)).toEqual(new Set([7]));
  expect(codec.encodeInto(full, target)).toBe(bytes.length);
  expect([...target]).toEqual([...bytes, 7]);
});

describe('limits', () => {
  test.each(['inputSize', 'stringLength', 'stringTableSize', 'outputSize', 'listLength', 'depth'])(
    '%s',
    (limit) => {
      expect(
        errorOf(() => codec.decode(codec.encode(full), { limits: { [limit]: 1 } })).limit,
      ).toBe(limit);
    },
  );

  test('an object that holds itself', () => {
    const { encode } = loadCodec({
      schema: schemaOf(
        '<xs:element name="a"><xs:complexType><xs:sequence><xs:element ref="a" minOccurs="0"/></xs:sequence></xs:complexType></xs:element>',
      ),
    });
    const loop = {};
    loop.a = loop;
    for (const depth of [undefined, 50_000])
      expect(errorOf(() => encode(loop, { limits: { depth } })).limit).toBe('depth');
  });

  test('elements that take no bits', () => {
    const many =
      '<xs:element name="b" minOccurs="4000000000" maxOccurs="4000000000"><xs:complexType/></xs:element>';
    const { decode } = loadCodec({
      schema: schemaOf(
        `<xs:element name="a"><xs:complexType><xs:sequence>${many}</xs:sequence></xs:complexType></xs:element>`,
      ),
      strict: true,
    });
    expect(errorOf(() => decode(fromHex('8000'), { limits: { outputSize: 1e6 } })).limit).toBe(
      'outputSize',
    );
  });
});
