import { expect, test } from 'vitest';
import { compileSchema } from '../../../src/schema/compile.js';
import { empty, root, xsd } from '../support.js';

const VC = 'xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"';
const namesOf = (schema) => schema.data.elements.map(({ name }) => name.slice(2)).sort();

test.each([
  ['minVersion="1.1"', false],
  ['minVersion="1.0"', true],
  ['maxVersion="1.1"', true],
  ['maxVersion="1"', false],
  ['typeAvailable="xs:int xs:dateTimeStamp"', false],
  ['typeAvailable="xs:int xs:anyType"', true],
  ['typeUnavailable="xs:int xs:dateTimeStamp"', true],
  ['typeUnavailable="xs:int"', false],
  ['facetAvailable="xs:assertion"', false],
  ['facetAvailable="xs:pattern"', true],
  ['facetUnavailable="xs:explicitTimezone"', true],
  ['facetUnavailable="xs:length"', false],
])('an element with vc:%s is kept: %s', (mark, isKept) => {
  const schema = compileSchema(xsd(empty('a', `vc:${mark}`) + empty('b'), VC));
  expect(namesOf(schema)).toEqual(isKept ? ['a', 'b'] : ['b']);
});

test('what is left out is not checked', () => {
  const newer = '<xs:assert vc:minVersion="1.1" test="@a">text<other/></xs:assert>';
  expect(compileSchema(xsd(root(newer), VC))).toEqual(compileSchema(xsd(root(''))));
});

test('a marked file counts as empty, unless the main file has that mark too', () => {
  const mark = `${VC} vc:minVersion="1.1"`;
  const main = `<xs:include schemaLocation="b.xsd"/>${empty('a')}`;
  const imports = { 'b.xsd': xsd(empty('b'), mark) };
  expect(namesOf(compileSchema(xsd(main), imports))).toEqual(['a']);
  expect(namesOf(compileSchema(xsd(main, mark), imports))).toEqual(['a', 'b']);
});
