import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toHex } from '../../src/common/bytes.js';
import { encode } from '../../src/document/encode.js';
import { compileSchema } from '../../src/schema/compile.js';
import { xsd } from '../schema/support.js';
import { exi, folderWith } from './run.js';

const XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';
const XML = '<a><!--c--><b>text</b><b>text</b></a>';

test.each([
  ['--alignment pre-compression --block-size 1', { alignment: 'pre-compression', blockSize: 1 }],
  ['--compression --include-cookie', { compression: true, includeCookie: true }],
  [
    '--fragment --preserve comments --preserve pis,lexical-values',
    { fragment: true, preserve: { comments: true, pis: true, lexicalValues: true } },
  ],
  ['--self-contained {}b --value-max-length 2', { selfContained: ['{}b'], valueMaxLength: 2 }],
  ['--value-partition-capacity 0 --nil-schema-id', { valuePartitionCapacity: 0, schemaId: null }],
  ['--user-data {urn:a=b}c=d=e', { userData: [{ name: '{urn:a=b}c', text: 'd=e' }] }],
  [
    '--canonical --utc-time --include-options',
    { canonical: true, utcTime: true, includeOptions: true },
  ],
])('%s reaches the library', (flags, options) => {
  const { bytes } = exi(`encode --schemaless ${flags}`, XML);
  expect(bytes).toEqual(Buffer.from(encode(XML, options)));
  expect(exi(`decode --schemaless ${flags}`, bytes).out).toContain('<b>text</b><b>text</b></a>\n');
});

test('a compiled schema holds its imports, and codes as its XSD does', () => {
  const cwd = folderWith({
    'a.xsd': `<xs:schema ${XS}><xs:include schemaLocation="http://example.invalid/b.xsd"/></xs:schema>`,
    'copy.xsd': `<xs:schema ${XS}><xs:element name="n" type="xs:int"/></xs:schema>`,
  });
  const copy = '--import http://example.invalid/b.xsd=copy.xsd';
  expect(exi(`compile a.xsd ${copy} -o a.json`, '', { cwd }).status).toBe(0);
  const { bytes } = exi(`encode --schema a.xsd ${copy} --strict`, '<n>007</n>', { cwd });
  expect(exi('decode --schema a.json --strict', bytes, { cwd }).out).toBe('<n>7</n>\n');
});

test('takes entities from files, and indents each line of hex', () => {
  const cwd = folderWith({ 'local.xml': '<b/>' });
  const xml = '<!DOCTYPE a [<!ENTITY x SYSTEM "x.xml">]><a>&x;</a>';
  const { out } = exi('encode --schemaless --hex --entity x.xml=local.xml', xml, { cwd });
  expect(exi('decode --schemaless --indent', out + out).out).toBe('<a>\n  <b/>\n</a>\n'.repeat(2));
});

test('an entity past the limit is named by its file', () => {
  const cwd = folderWith({ 'local.xml': 'a'.repeat(99) });
  const result = exi('encode --schemaless --entity x=local.xml --limit inputSize=50', '<a/>', {
    cwd,
  });
  expect(result).toMatchObject({ status: 1, err: expect.stringContaining('local.xml') });
});

test('an error names the file and the place, and nothing is written', () => {
  const cwd = folderWith({ 'bad.xml': '<a>\n<b></a>' });
  const result = exi('encode bad.xml --schemaless', '', { cwd });
  expect(result).toMatchObject({
    status: 1,
    out: '',
    err: expect.stringContaining('bad.xml, line 2'),
  });
});

test('other XML than SenML is told which flags it needs', () => {
  expect(exi('encode', XML)).toMatchObject({
    status: 1,
    err: expect.stringContaining('--schemaless'),
  });
});

const schemaOf = (root, content) =>
  `<xs:schema ${XS}><xs:element name="${root}"><xs:complexType><xs:sequence>${content}</xs:sequence></xs:complexType></xs:element></xs:schema>`;
const SCHEMAS = {
  'meter.xsd': schemaOf(
    'meter',
    '<xs:element name="id" type="xs:string"/><xs:element name="watts" type="xs:short"/>',
  ),
  'door.xsd': schemaOf('door', '<xs:element name="open" type="xs:boolean"/>'),
};
const METER = '<meter><id>m1</id><watts>7</watts></meter>';
const DOOR = '<door><open>true</open></door>';
const hexOf = (xml, file, options = {}) =>
  toHex(encode(xml, { schema: compileSchema(SCHEMAS[file]), ...options }));

test('each message of a capture is read with the schema that fits, and a bad one costs no other', () => {
  const frame = (hex) => `01fe8001${(hex.length / 2).toString(16).padStart(8, '0')}${hex}`;
  const capture = [hexOf(METER, 'meter.xsd'), '80ffff', `${hexOf(DOOR, 'door.xsd')}00`].map(frame);
  const cut = capture[0].slice(0, -2);
  const { status, out, err } = exi('decode --schema .', capture.join('') + cut, {
    cwd: folderWith(SCHEMAS),
  });
  expect({ status, out }).toEqual({ status: 1, out: `${METER}\n${DOOR}\n` });
  expect(err).toMatch(
    /1 is read with meter.xsd\n.*none of.*stream 2.*\n.*3 is read with door.xsd\n.*V2GTP.*\n.*2 of 4/,
  );
});

test('messages go to JSON and back', () => {
  const cwd = folderWith(SCHEMAS);
  const lines = `${hexOf(METER, 'meter.xsd')}\n`.repeat(2);
  const { out } = exi('decode --schema meter.xsd --to json', lines, { cwd });
  expect(out).toBe('{"meter":{"id":"m1","watts":7}}\n'.repeat(2));
  expect(exi('encode --schema meter.xsd --hex', out, { cwd }).out).toBe(lines);
});

test('--validate gives the path and the line, and --empty-values the other form', () => {
  const cwd = folderWith(SCHEMAS);
  const { status, err } = exi(
    'encode --schema meter.xsd --validate',
    METER.replace('<watts>7', '\n<watts>40000'),
    { cwd },
  );
  expect([status, err]).toEqual([1, expect.stringMatching(/40000.*line 2.*watts/)]);
  const empty = METER.replace('m1', '');
  expect(exi('encode --schema meter.xsd --empty-values characters --hex', empty, { cwd }).out).toBe(
    `${hexOf(empty, 'meter.xsd', { emptyValues: 'characters' })}\n`,
  );
});

test('a stream under other options is told their flags', () => {
  const hex = hexOf(METER, 'meter.xsd', { alignment: 'byte-aligned' });
  expect(exi('decode --schema meter.xsd', hex, { cwd: folderWith(SCHEMAS) }).err).toContain(
    'use exi decode --alignment byte-aligned',
  );
});

test('a control character gets a stand-in, and the status says so', () => {
  const bytes = Buffer.from(encode('<a>x_y</a>', { alignment: 'byte-aligned' }));
  bytes[bytes.indexOf('_')] = 1;
  const { status, out, err } = exi('decode --schemaless --alignment byte-aligned --indent', bytes);
  expect({ status, out }).toEqual({ status: 1, out: '<a>x\u2401y</a>\n' });
  expect(err).toMatch(/^exi: warning: .*U\+0001.*stand-in.*\n.*--to json.*\n$/);
});

test('a folder keeps a schema whose namesake elsewhere is included', () => {
  const cwd = folderWith({ 'types.xsd': xsd('<xs:element name="a" type="xs:dateTime"/>') });
  mkdirSync(join(cwd, 's'));
  writeFileSync(join(cwd, 's/main.xsd'), xsd('<xs:include schemaLocation="../types.xsd"/>'));
  writeFileSync(join(cwd, 's/types.xsd'), xsd('<xs:element name="b" type="xs:int"/>'));
  const { out } = exi('encode --schema s/types.xsd --hex', '<b>1</b>', { cwd });
  expect(exi('decode --schema s', out, { cwd }).out).toContain('<b>1</b>');
});

test('a bad option is one of usage, however many objects there are', () => {
  for (const input of ['{"a":"1"}', '{"a":"1"}\n{"a":"2"}']) {
    expect(exi('encode --schemaless --hex --user-data x=1', input).status).toBe(2);
  }
});
