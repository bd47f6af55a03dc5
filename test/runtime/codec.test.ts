import { describe, expect, test } from 'vitest';
import { encode as encodeXml } from '../../src/document/encode.js';
import { decodeObject, encodeObject } from '../../src/objects/index.js';
import { compileSchema } from '../../src/schema/compile.js';
import { enlarged, loadCodec, runModule } from '../codegen/load.js';
import { errorOf, fromHex, hexOf } from '../support.js';
import { fixture, full, nil, schema, small } from './station.js';

const codec = loadCodec({ schema });
const schemaOf = (body) =>
  compileSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${body}</xs:schema>`);
const withKeys = (keys) => ({ station: { ...small.station, ...keys } });

// Users have modules like this one, so it is never generated again.
test('a module of the first release runs', () => {
  const released = runModule(fixture('station.js.txt'));
  const options = { schema, valuePartitionCapacity: 8, includeOptions: true };
  for (const document of [small, full, nil]) {
    const bytes = encodeObject(document, options);
    expect(hexOf(released.encode(document))).toBe(hexOf(bytes));
    expect(released.decode(bytes)).toEqual(document);
    const fragment = { $children: [{ energy: 1n }, document] };
    expect(released.encodeFragment(fragment)).toEqual(
      encodeObject(fragment, { ...options, fragment: true }),
    );
    expect(released.decodeFragment(released.encodeFragment(fragment))).toEqual(fragment);
  }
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

test('a module without `write` functions takes keys in any order, before and after in order', () => {
  const options = { schema: compileSchema(enlarged(fixture('station.xsd'))), strict: true };
  const large = loadCodec(options);
  const reversed = { station: Object.fromEntries(Object.entries(small.station).reverse()) };
  for (const document of [small, small, reversed, reversed, small, full]) {
    expect(large.encode(document)).toEqual(encodeObject(document, options));
  }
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

test('a very long path is shortened as that of encodeObject is', () => {
  const options = {
    schema: schemaOf(
      '<xs:element name="a"><xs:complexType><xs:sequence><xs:element ref="a" minOccurs="0"/></xs:sequence><xs:attribute name="b" type="xs:int"/></xs:complexType></xs:element>',
    ),
  };
  let document = { b: 'x' };
  for (let depth = 0; depth < 70; depth++) document = { a: document };
  const { path } = errorOf(() => encodeObject(document, options));
  expect(errorOf(() => loadCodec(options).encode(document)).path).toBe(path);
});

describe('what only the run-time mapping can hold is refused, with its path', () => {
  test.each([
    ['<key/><x:a xmlns:x="urn:x"/>', 'station'],
    ['<key>no hex</key>', 'station.key'],
    ['<key/><load>1</load><load/>', 'station.load[1]'],
    ['<key/><note><a/></note>', 'station.note'],
    ['', 'station'],
  ])('%s', (content, path) => {
    const xml = `<station xmlns="urn:example:station"><state>free</state>${content}</station>`;
    const bytes = encodeXml(xml, { schema });
    const message = expect.stringContaining('decodeObject');
    expect(errorOf(() => codec.decode(bytes))).toMatchObject({
      code: 'unsupported-stream',
      path,
      message,
    });
    expect(() => codec.encode(decodeObject(bytes, { schema }))).toThrow(/encodeObject|missing/);
  });

  test('an element of a fragment whose declarations differ', () => {
    expect(() => codec.encodeFragment({ name: 'A' })).toThrow(/encodeObject/);
    expect(() =>
      codec.decodeFragment(encodeObject({ name: 'A' }, { schema, fragment: true })),
    ).toThrow(/decodeObject/);
  });
});

test('a header may have a cookie and the same options, but no others', () => {
  const read = (options) => codec.decode(encodeObject(small, { schema, ...options }));
  expect(read({ includeCookie: true, includeOptions: true })).toEqual(small);
  expect(() => read({ includeOptions: true, strict: true })).toThrow(/other options/);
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

  test('an object that holds itself, however far the depth is raised', () => {
    const { encode } = loadCodec({
      schema: schemaOf(
        '<xs:element name="a"><xs:complexType><xs:sequence><xs:element ref="a" minOccurs="0"/></xs:sequence></xs:complexType></xs:element>',
      ),
    });
    const loop = {};
    loop.a = loop;
    for (const depth of [undefined, Infinity])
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
