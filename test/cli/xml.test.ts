import { expect, test } from 'vitest';
import { encode } from '../../src/document/encode.js';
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
