import { expect, test } from 'vitest';
import { parse, serialize, validateInput } from '../../../src/senml/index.js';
import { errorOf } from '../../support.js';
import { warningsOf } from '../helpers.js';

const wrap = (records) => `<sensml xmlns="urn:ietf:params:xml:ns:senml">${records}</sensml>`;

test('a record is an element with attributes', () => {
  const xml = serialize([{ n: 'a', v: 1e21, vb: false }], { format: 'xml' });
  expect(xml).toBe(wrap('<senml n="a" v="1e+21" vb="false"/>'));
});

test('the lexical forms of XML Schema, prefixes and comments', () => {
  const xml = `<m:sensml xmlns:m="urn:ietf:params:xml:ns:senml"><!-- x -->
    <m:senml v=" +.5E1 " t="5." bver="+010" vb="1" vs=" 007 "/></m:sensml>`;
  expect(parse(xml)).toEqual([{ v: 5, t: 5, bver: 10, vb: true, vs: ' 007 ' }]);
});

test.each([
  [wrap('<senml v="19,5"/>'), 'wrong-type', /decimal comma.*line 1.*record 0, label "v"/],
  [wrap('<senml v=""/>'), 'wrong-type', /number/],
  [wrap('<senml v="0x10"/>'), 'wrong-type', /number/],
  [wrap('<senml v="-INF"/>'), 'non-finite-number', /-Infinity/],
  [wrap('<senml v=" INF "/>'), 'non-finite-number', /not Infinity/],
  [wrap('<senml bver="1e1"/>'), 'wrong-type', /"1e1"/],
  [wrap('<senml vb="TRUE"/>'), 'wrong-type', /boolean/],
  [wrap('<senml>5</senml>'), 'unexpected-text', /"5"/],
  [wrap('<senml><v/></senml>'), 'unexpected-element', /"v"/],
  [wrap('<senml v="1"/>').slice(0, -3), 'truncated', /1 whole record/],
  [wrap(''), 'empty-pack', /empty/],
  ['<sensml bn="a"><senml/></sensml>', 'invalid-label', /not on sensml/],
  ['<sensml xmlns="urn:x"/>', 'unexpected-element', /urn:x/],
  ['<senml bn="a"><e v="1"/></senml>', 'unexpected-element', /--from draft-02/],
])('%s is %s', (xml, code, message) => {
  expect(errorOf(() => parse(xml))).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test('a foreign attribute is left out with a warning', () => {
  const xml = wrap('<senml v="1" xml:lang="en"/>');
  const { result, warnings } = warningsOf((onWarning) => parse(xml, { onWarning }));
  expect([result, warnings]).toMatchObject([[{ v: 1 }], [{ code: 'attribute-ignored' }]]);
});

test.each(['xml', 'exi'])('%s warns when an unknown label loses its type', (format) => {
  const pack = [{ n: 'a', text: 'x', count: 3 }];
  const { result, warnings } = warningsOf((onWarning) => serialize(pack, { format, onWarning }));
  expect(parse(result)).toEqual([{ n: 'a', text: 'x', count: '3' }]);
  expect(warnings).toMatchObject([{ code: 'type-lost', record: 0, label: 'count' }]);
});

test.each([{ vs: '\0' }, { vs: '\ud800' }, { 'a b': '' }, { xmlns: 'x' }, { 'a:b': '' }])(
  'XML cannot hold %j',
  (record) => {
    const error = errorOf(() => serialize([{}, record], { format: 'xml' }));
    expect(error).toMatchObject({ name: 'XmlError', record: 1 });
  },
);

test.each([
  ['ISO-8859-1', '', ['ISO-8859-1']],
  ['windows-1252', '\n', ['windows-1252']],
  ['ascii', '', []],
  ['utf-16', '', []],
])('validation names the encoding in which a file labelled %s is read', (label, before, named) => {
  const xml = `${before}<?xml version="1.0" encoding="${label}"?>${wrap('<senml n="a" v="1"/>')}`;
  const messages = validateInput(Buffer.from(xml)).map(({ message }) => message);
  expect(messages.flatMap((text) => /must be UTF-8, not (\S+)/.exec(text)?.[1] ?? [])).toEqual(
    named,
  );
});
