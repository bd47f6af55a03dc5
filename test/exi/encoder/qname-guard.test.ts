import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventWriter } from '../../../src/events.js';
import { compileSchema, decode, encode } from '../../../src/index.js';
import { encodeObject } from '../../../src/objects/index.js';
import { XmlReader } from '../../../src/xml/reader.js';
import { compile, restriction, root, simpleRoot, XSI, xsd } from '../../schema/support.js';
import { errorOf } from '../../support.js';

const P = 'xmlns:p="urn:p"';
const plain = compile(simpleRoot(restriction('xs:QName')));
const cast = `${XSI} xmlns:xs="http://www.w3.org/2001/XMLSchema" xsi:type="xs:QName"`;

test.each([
  ['an element', plain, `<r ${P}> p:a </r>`],
  ['an attribute', compile(root('<xs:attribute name="a" type="xs:QName"/>')), `<r ${P} a="p:a"/>`],
  ['a list', compile(simpleRoot('<xs:list itemType="xs:QName"/>')), `<r ${P}>b p:a</r>`],
  ['a union', compile(simpleRoot('<xs:union memberTypes="xs:int xs:QName"/>')), `<r ${P}>p:a</r>`],
  ['xsi:type', compile('<xs:element name="r"/>'), `<r ${P} ${cast}>p:a</r>`],
])('a name in %s is refused unless its prefix is kept or given up', (_, schema, xml) => {
  const error = errorOf(() => encode(xml, { schema }));
  expect(error).toMatchObject({ code: 'prefixes-needed', path: '/r' });
  expect(error.reason).toMatch(/"p:a".*--preserve prefixes.*--no-prefixes/);
  for (const prefixes of [true, false]) {
    const options = { schema, preserve: { prefixes } };
    expect(decode(encode(xml, options), options).includes(P)).toBe(prefixes);
  }
});

test.each(['a', 'xml:lang', 'undeclared:a'])('%s has no declaration to lose', (name) => {
  const options = { schema: plain };
  expect(decode(encode(`<r ${P}>${name}</r>`, options), options)).toBe(`<r>${name}</r>`);
});

test('objects and events are held to the declarations that they give', () => {
  const options = { schema: plain };
  const r = { $namespaces: { p: 'urn:p' }, $value: 'p:a' };
  expect(errorOf(() => encodeObject({ r }, options)).code).toBe('prefixes-needed');
  const writer = new EventWriter(options).startElement('r').namespace('p', 'urn:p');
  expect(errorOf(() => writer.characters('p:a').endElement()).code).toBe('prefixes-needed');
});

test('a name without a prefix is refused exactly when its default namespace changes', () => {
  const attribute = '<xs:attribute name="q" type="xs:QName"/>';
  const content = `<xs:sequence minOccurs="0"><xs:any/></xs:sequence>`;
  const schema = compileSchema(
    xsd(
      `<xs:element name="e"><xs:complexType>${content}${attribute}</xs:complexType></xs:element>`,
      'targetNamespace="urn:t"',
    ),
  );
  const defaultsOf = (xml) => {
    const open = [''];
    const found = [];
    const startElement = ({ attributes, namespaces }) => {
      open.push(namespaces.find(({ prefix }) => prefix === '')?.uri ?? open.at(-1));
      if (attributes.length > 0) found.push(open.at(-1));
    };
    new XmlReader({ startElement, endElement: () => open.pop() }).write(xml);
    return found.join();
  };
  const declaration = fc.constantFrom('', 'xmlns=""', 'xmlns="urn:t"', 'xmlns="urn:o"');
  const level = fc.tuple(fc.constantFrom('t:e q="a"', 't:e', 'other'), declaration);
  const property = fc.property(fc.array(level, { minLength: 1, maxLength: 4 }), (levels) => {
    const xml = levels.reduce(
      (inner, [tag, more]) => `<${tag} xmlns:t="urn:t" ${more}>${inner}</${tag.split(' ')[0]}>`,
      '',
    );
    const lossy = decode(encode(xml, { schema, preserve: { prefixes: false } }), { schema });
    if (defaultsOf(lossy) === defaultsOf(xml)) encode(xml, { schema });
    else expect(errorOf(() => encode(xml, { schema })).code).toBe('prefixes-needed');
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
