/** For each limit, inputs that are past it. Run as a child process: excesses.ts NAME. */
import { deflateRawSync } from 'node:zlib';
import { readMessages } from '../../src/common/messages.js';
import { BitWriter } from '../../src/exi/channel/bit-writer.js';
import { compileSchema, decode, encode, inspect } from '../../src/index.js';
import * as senml from '../../src/senml/index.js';
import { schemaOf, XS } from '../exi/support.js';

const MEBI = 2 ** 20;

function stream(write) {
  const writer = new BitWriter();
  writer.writeBits(0x80, 8);
  write(writer);
  writer.align();
  return writer.take();
}

/** The root element of a one-element schema, then `write` for its value. */
function readValue(type, write) {
  const schema = schemaOf(
    `<xs:element name="a"><xs:simpleType>${type}</xs:simpleType></xs:element>`,
  );
  const bytes = stream((writer) => (writer.writeBits(0, 1), write(writer)));
  return decode(bytes, { schema, strict: true });
}
function writeZeros(writer, length) {
  writer.writeUnsigned(length);
  writer.align();
  writer.writeBytes(new Uint8Array(length));
}
const restriction = (base, facets = '') =>
  `<xs:restriction base="xs:${base}">${facets}</xs:restriction>`;

/** Two bytes of EXI under a schema whose elements take no bits. */
function readForcedContent(particle, read = decode) {
  const schema = schemaOf(`<xs:element name="a"><xs:complexType>
    <xs:sequence>${particle}</xs:sequence></xs:complexType></xs:element>`);
  return read(Uint8Array.of(0x80, 0), { schema, strict: true });
}
const DOUBLING = [...Array(40).keys()].reduce(
  (inner) => `<xs:element name="e" minOccurs="2" maxOccurs="2"><xs:complexType>
    <xs:sequence>${inner}</xs:sequence></xs:complexType></xs:element>`,
  '',
);

/** A pack of one long string, and then a great many hits on it. */
function hitBomb() {
  const record = { vs: 'x'.repeat(100_000) };
  return senml.encode(Array(50_000).fill(record));
}

function laughs() {
  const levels = [...Array(12).keys()].map((n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`);
  return `<!DOCTYPE a [<!ENTITY e0 "ha">${levels.join('')}]><a>&e12;</a>`;
}

export const EXCESSES = {
  'inputSize: EXI': () => decode(new Uint8Array(257 * MEBI)),
  'inputSize: XML': () => encode(new Uint8Array(257 * MEBI)),
  'inputSize: SenML': () => senml.parse(new Uint8Array(257 * MEBI).fill(0x5b, 0, 1)),
  'depth: XML': () => encode('<a>'.repeat(MEBI)),
  'depth: EXI that takes no bits': () => readForcedContent('<xs:element ref="a"/>'),
  'depth: JSON': () => senml.parse(`[{"x":${'['.repeat(MEBI)}`),
  'depth: CBOR': () =>
    senml.parse(Buffer.concat([Buffer.from('81a16178', 'hex'), Buffer.alloc(MEBI, 0x81)])),
  'depth: XSD': () => schemaOf(`<xs:group name="g">${'<xs:sequence>'.repeat(MEBI)}`),
  'stringLength: a string': () =>
    readValue(restriction('string'), (out) => writeZeros(out, 65 * MEBI)),
  'stringLength: binary': () =>
    readValue(restriction('hexBinary'), (out) => writeZeros(out, 65 * MEBI)),
  'listLength: items that take no bits': () => {
    const item = restriction('token', '<xs:enumeration value="x"/>');
    const list = `<xs:list><xs:simpleType>${item}</xs:simpleType></xs:list>`;
    return readValue(list, (out) => out.writeUnsigned(2 ** 40));
  },
  'digits: EXI': () =>
    readValue(restriction('integer'), (out) => out.writeBytes(new Uint8Array(8 * MEBI).fill(0xff))),
  'digits: XML': () => {
    const schema = schemaOf('<xs:element name="a" type="xs:decimal"/>');
    return encode(`<a>0.${'7'.repeat(8 * MEBI)}</a>`, { schema });
  },
  'stringTableSize: values': () => {
    const values = Array.from({ length: 2000 }, (_, index) => `<v>${index}</v>`);
    return decode(encode(`<a>${values.join('')}</a>`), { limits: { stringTableSize: 1000 } });
  },
  'stringTableSize: names': () => {
    const names = Array.from({ length: 400_000 }, (_, index) => `<e${index}/>`);
    return encode(`<a>${names.join('')}</a>`);
  },
  'inflatedSize: EXI': () => {
    const options = { preserve: { comments: true }, compression: true };
    const start = stream((out) => (out.writeBits(1, 8), out.writeUnsigned(60 * MEBI))).subarray(1);
    const pieces = [
      deflateRawSync(start),
      ...Array(60).fill(deflateRawSync(Buffer.alloc(MEBI, 0x61))),
    ];
    const bytes = Buffer.concat([Buffer.of(0x80), ...pieces]);
    return decode(bytes, { ...options, limits: { inflatedSize: 16 * MEBI } });
  },
  'inflatedSize: a SenML data value': () => {
    const vd = deflateRawSync(Buffer.alloc(130 * MEBI)).toString('base64url');
    return senml.readData({ vd, ct: 'text/plain@deflate' }, { inflate: true });
  },
  'entityExpansion: nested entities': () => encode(laughs()),
  'schemaSize: XSD': () => compileSchema(`<schema xmlns="${XS}">${' '.repeat(65 * MEBI)}</schema>`),
  'outputSize: XML': () =>
    decode(encode(`<a>${'<b>text</b>'.repeat(10_000)}</a>`), { limits: { outputSize: 50_000 } }),
  'amplification: elements that take no bits': () => readForcedContent(DOUBLING),
  'amplification: string-table hits': () => senml.decode(hitBomb()),
  'amplification: a hexdump': () => readMessages(Buffer.from('00000000  a0 30 0d 84\n*\n08000000')),
  'amplification: inspect': () => {
    throw readForcedContent(DOUBLING, inspect).error;
  },
  'outputSize: inspect': () => {
    throw inspect(encode(`<a>${'<b/>'.repeat(MEBI)}</a>`)).error;
  },
};

if (process.argv[2] in EXCESSES) {
  try {
    EXCESSES[process.argv[2]]();
  } catch ({ code, limit, message }) {
    console.log(JSON.stringify({ code, limit, message }));
  }
}
