import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { deriveLayout } from '../../src/codegen/typescript/derive-layout.js';
import { readerSource } from '../../src/codegen/typescript/reader-source.js';
import { code } from '../../src/codegen/typescript/source.js';
import { writerSource } from '../../src/codegen/typescript/writer-source.js';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { encode } from '../../src/document/encode.js';
import { BitReader } from '../../src/exi/channel/bit-reader.js';
import { BitWriter } from '../../src/exi/channel/bit-writer.js';
import { ValueTableReader } from '../../src/exi/tables/value-table-reader.js';
import { ValueTableWriter } from '../../src/exi/tables/value-table-writer.js';
import { compileSchema } from '../../src/schema/compile.js';
import { UNBOUNDED } from '../../src/senml/formats/exi/options.js';
import { PackBudget } from '../../src/senml/formats/exi/pack-budget.js';

const attribute = (name, type, more = '') =>
  `<xs:attribute name="${name}" type="xs:${type}" ${more}/>`;

function logSchema(record, occurs = 'maxOccurs="unbounded"') {
  return compileSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
    <xs:element name="log"><xs:complexType><xs:sequence>
      <xs:element name="entry" ${occurs}><xs:complexType>${record}</xs:complexType></xs:element>
    </xs:sequence></xs:complexType></xs:element>
  </xs:schema>`);
}

function load(source) {
  const resolveDir = fileURLToPath(new URL('../../src', import.meta.url));
  const stdin = { contents: source.text, loader: 'ts', resolveDir };
  const [{ text }] = buildSync({
    stdin,
    bundle: true,
    globalName: 'codec',
    write: false,
  }).outputFiles;
  return new Function(`${text}; return codec;`)();
}

test('another XSD gives another codec, which agrees with the general coder', () => {
  const types = { zone: 'string', 'is-on': 'boolean', count: 'long', 'a.b': 'float' };
  const declared = Object.entries(types).map(([name, type]) => attribute(name, type));
  const schema = logSchema(declared.join('') + attribute('__proto__', 'string'));
  const layout = deriveLayout(schema, 'log', 'log-1');
  const options = { root: '.', frequentLabels: ['zone', 'is-on', '__proto__'] };
  const { writePack } = load(writerSource(layout, options));
  const { readPack } = load(readerSource(layout, options));

  const json = '[{"is-on":true,"zone":"x"},{},{"__proto__":"x"},{"a.b":1.5,"count":-300}]';
  const xml = `<log><entry zone="x" is-on="true"/><entry/><entry __proto__="x"/>
    <entry count="-300" a.b="1.5"/></log>`;
  for (const alignment of ['bit-packed', 'byte-aligned']) {
    const expected = encode(xml, { schema, strict: true, schemaId: 'log-1', alignment });
    const reader = new BitReader(expected, DEFAULT_LIMITS);
    const writer = new BitWriter();
    const { bytes, bitLength } = layout.headers[alignment];
    for (let bit = 0; bit < bitLength; bit++) {
      writer.writeBits((bytes[bit >> 3] >> (7 - (bit & 7))) & 1, 1);
    }
    reader.position = bitLength;
    reader.byteAligned = writer.byteAligned = alignment === 'byte-aligned';

    writePack(writer, new ValueTableWriter(UNBOUNDED, DEFAULT_LIMITS), JSON.parse(json));
    writer.align();
    expect(writer.take()).toEqual(expected);
    const strings = new ValueTableReader(UNBOUNDED, DEFAULT_LIMITS);
    const pack = readPack(reader, strings, new PackBudget(expected.length, DEFAULT_LIMITS));
    expect(JSON.stringify(pack)).toBe(json);
  }
});

const plain = attribute('a', 'string');

test.each([
  [logSchema(attribute('when', 'dateTime')), /type of the attribute "when"/],
  [logSchema(attribute('a', 'string', 'use="required"')), /optional/],
  [logSchema(`${plain}<xs:anyAttribute/>`), /nothing else/],
  [logSchema(`<xs:sequence><xs:element name="b"/></xs:sequence>${plain}`), /nothing else/],
  [logSchema(''), /must have an attribute/],
  [logSchema(plain, 'maxOccurs="3"'), /unbounded/],
  [logSchema(plain, 'minOccurs="0" maxOccurs="unbounded"'), /from once/],
])('shape %# is refused with its cause', (schema, cause) => {
  expect(() => deriveLayout(schema, 'log', 'a')).toThrow(cause);
});

test('a missing root is refused', () => {
  expect(() => deriveLayout(logSchema(plain), 'other', 'a')).toThrow(/no global element "other"/);
});

test('text stays data in generated source', () => {
  expect(code`f(${'"); g("\n'}, ${code`x`})`.text).toBe('f("\\"); g(\\"\\n", x)');
});
