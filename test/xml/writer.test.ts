import fc from 'fast-check';
import { expect, test } from 'vitest';
import { XML_NAMESPACE, XSI_NAMESPACE } from '../../src/exi/events.js';
import { indentXml } from '../../src/xml/indent.js';
import { errorOf } from '../support.js';
import { read, write } from './events.js';

const element = (tag, ...content) => [
  ['startElement', { uri: '', local: 'a', attributes: [], namespaces: [], ...tag }],
  ...content,
  ['endElement'],
];
const attribute = (uri, local, value = '') => ({ uri, local, value });
const type = (uri, local) => ({ ...attribute(XSI_NAMESPACE, 'type'), typeName: { uri, local } });
const doctype = (fields) => [
  ['doctype', { name: 'a', publicId: '', systemId: '', internalSubset: '', ...fields }],
];

test('every string of XML characters survives', () => {
  const piece = fc.oneof(
    fc.constantFrom('&amp;', '&foo;', '&#13;', ']]>', ...'<>&"\'\r\n\t \x85\u2028😀'),
    fc.string(),
  );
  const property = fc.property(fc.array(piece), (pieces) => {
    const text = `.${pieces.join('')}`;
    const content = ['.', ...pieces].map((part) => ['characters', part]);
    const xml = write(
      element({}, ...element({ attributes: [attribute('', 'b', text)] }, ...content)),
    );
    for (const spelling of [xml, indentXml(xml)]) {
      const events = read(spelling);
      const inner = events.findLastIndex(([method]) => method === 'startElement');
      expect([events[inner][1].attributes[0].value, events[inner + 1][1]]).toEqual([text, text]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('every name keeps its namespace, whatever prefixes are asked for', () => {
  const uri = fc.constantFrom('', 'u', 'v', 'w', XML_NAMESPACE);
  const prefix = fc.constantFrom(undefined, '', 'p', 'ns1', 'ns2', 'xsi');
  const name = fc.record({ uri, local: fc.constantFrom('a', 'b'), prefix });
  const declaration = fc.record({
    prefix: fc.constantFrom('p', 'ns1', 'xsi'),
    uri: fc.constantFrom('u', 'v'),
  });
  const tag = fc
    .tuple(name, name, name, fc.option(declaration))
    .map(([own, other, typeName, ns]) => ({
      ...own,
      attributes: [
        { ...other, value: '' },
        { ...attribute(XSI_NAMESPACE, 'type'), typeName },
      ],
      namespaces: ns ? [ns] : [],
    }));
  const namesOf = (events) =>
    events
      .filter(([method]) => method === 'startElement')
      .flatMap(([, start]) => [start, ...start.attributes, start.attributes[1].typeName])
      .map((each) => `{${each.uri}}${each.local}`);
  const property = fc.property(fc.array(tag, { minLength: 1, maxLength: 4 }), (tags) => {
    const events = tags.reduce((inner, start) => element(start, ...inner, ...inner), []);
    expect(namesOf(read(write(events)))).toEqual(namesOf(events));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("the root's namespace becomes the default, unless a type has none", () => {
  expect(write(element({ uri: 'u' }, ...element({ uri: 'u' }), ...element({})))).toBe(
    '<a xmlns="u"><a/><a xmlns=""/></a>',
  );
  expect(write(element({ uri: 'u', attributes: [type('', 't')] }))).toBe(
    `<ns1:a xmlns:ns1="u" xmlns:xsi="${XSI_NAMESPACE}" xsi:type="t"/>`,
  );
});

const many = Array.from({ length: 20 }, (_, index) => attribute('', `a${index % 19}`));
const twice = { prefix: 'p', uri: 'u' };

test.each([
  ['a bad name', element({ local: 'a b' })],
  ['a name with a colon', element({ local: 'p:a' })],
  ['an empty attribute name', element({ attributes: [attribute('', '')] })],
  ['a bad prefix', element({ uri: 'u', prefix: '"' })],
  ['an attribute called xmlns', element({ attributes: [attribute('', 'xmlns')] })],
  ['the xmlns namespace', element({ uri: 'http://www.w3.org/2000/xmlns/' })],
  ['a repeated attribute', element({ attributes: [attribute('u', 'b'), attribute('u', 'b')] })],
  ['one repeat among many', element({ attributes: many })],
  ['a repeated prefix', element({ namespaces: [twice, twice] })],
  [
    'a default namespace on an element without',
    element({ namespaces: [{ prefix: '', uri: 'u' }] }),
  ],
  ['an undeclared type prefix that is declared', element({ attributes: [type('', 'xsi:t')] })],
  ['a control character', element({}, ['characters', '\x1b'])],
  ['half a surrogate pair', element({ attributes: [attribute('', 'b', '\ud800')] })],
  ['a bad character in a namespace', element({ uri: '\0' })],
  ['loose text', [['characters', 'x']]],
  ['a comment that ends early', [['comment', '--><b/>']]],
  ['an instruction that ends early', [['processingInstruction', 't', '?>']]],
  ['a second declaration', [['processingInstruction', 'XML', '']]],
  ['a bad entity name', element({}, ['entityReference', '#60'])],
  ['a subset that ends early', doctype({ internalSubset: ']><b/><!--' })],
  ['a DOCTYPE name with more', doctype({ name: 'a SYSTEM "x"' })],
  ['a system identifier with both quotes', doctype({ systemId: `"'` })],
  ['a late DOCTYPE', [...element({}), ...doctype({})]],
])('refuses %s', (_, events) => {
  expect(errorOf(() => write(events)).name).toBe('XmlError');
});

test('holds no more than outputSize', () => {
  const events = element({}, ['characters', '&'.repeat(100)]);
  expect(errorOf(() => write(events, { limits: { outputSize: 400 } })).limit).toBe('outputSize');
});

test('empty text is an empty CDATA section, which reads back', () => {
  const xml = write(element({}, ['characters', '']));
  expect([xml, read(xml)[1]]).toEqual(['<a><![CDATA[]]></a>', ['characters', '']]);
});
