import { describe, expect, it } from 'vitest';
import { decode } from '../../../src/document/decode.js';
import { encode } from '../../../src/document/encode.js';
import { compileSchema } from '../../../src/schema/compile.js';
import { errorOf } from '../../support.js';
import {
  ascii,
  compile,
  complexType,
  empty,
  expectBits,
  expectRefused,
  flag,
  inNamespace,
  octets,
  outline,
  root,
  sequence,
  xsd,
  XSI,
} from '../support.js';

// Each body starts with the root's event code: among the sorted global elements, then SE(*).

describe('model groups', () => {
  it('offers the optional members of a sequence up to the next required one', () => {
    const schema = compile(
      root(sequence(empty('b', 'minOccurs="0"'), empty('a'), empty('c', 'minOccurs="0"'))),
    );
    expectBits(schema, '<r><a/></r>', '0 1 1');
    expectBits(schema, '<r><b/><a/><c/></r>', '0 0 0');
    expectRefused(schema, '<r><a/><b/></r>');
  });

  it('numbers a choice in schema order', () => {
    const schema = compile(
      root(`<xs:choice maxOccurs="unbounded">${empty('c')}${empty('b')}${empty('a')}</xs:choice>`),
    );
    expectBits(schema, '<r><a/><c/><b/></r>', '0 10 00 01 11');
  });

  it('takes the members of xs:all in any order', () => {
    const schema = compile(root(`<xs:all>${empty('a')}${empty('b')}</xs:all>`));
    expectBits(schema, '<r><b/><a/></r>', '0 01 00 10');
  });

  it('takes the occurrences of a named group from its reference', () => {
    const group = `<xs:group name="g">${sequence(empty('a'), empty('b', 'minOccurs="0"'))}</xs:group>`;
    const schema = compile(group + root('<xs:group ref="g" maxOccurs="2"/>'));
    expectBits(schema, '<r><a/><a/></r>', '0 00 1');
    expectRefused(schema, '<r><a/><a/><a/></r>');
  });

  it('leaves out a particle that cannot occur, and its name', () => {
    const schema = compile(
      root(sequence(empty('a', 'minOccurs="0" maxOccurs="0"'), empty('b', 'minOccurs="0"'))),
    );
    expectBits(schema, '<r/>', '0 1');
    expect(schema.data.namespaces).toEqual([{ uri: '', localNames: ['r', 'b'] }]);
  });

  it('counts to maxOccurs="99999" without a copy for each occurrence', () => {
    const schema = compile(root(sequence(empty('a', 'maxOccurs="99999"'))));
    expect(JSON.stringify(schema).length).toBeLessThan(600);
    expectBits(schema, '<r><a/><a/></r>', '0 0 1');
    // After the last occurrence only EE is left, and it takes no bit.
    const full = encode(`<r>${'<a/>'.repeat(99999)}</r>`, { schema, strict: true });
    expect(full).toEqual(Uint8Array.from({ length: 1 + 12500 }, (_, at) => (at ? 0 : 0x80)));
  });

  it('accepts a count beyond the safe integers', () => {
    const schema = compile(root(sequence(empty('a', `maxOccurs="${'9'.repeat(400)}"`))));
    expectBits(schema, '<r><a/><a/></r>', '0 0 1');
  });

  it('lets a type hold elements of itself', () => {
    const node = complexType('node', sequence('<xs:element name="n" type="node" minOccurs="0"/>'));
    expectBits(
      compile(`${node}<xs:element name="r" type="node"/>`),
      '<r><n><n/></n></r>',
      '0 0 0 1',
    );
  });

  it('allows text everywhere in mixed content', () => {
    const schema = compile(root(sequence(empty('a')), 'mixed="true"'));
    expectBits(
      schema,
      '<r>x<a/>y</r>',
      `0 1 ${octets(3)} ${ascii('x')} 0 1 ${octets(3)} ${ascii('y')} 0`,
    );
    expectBits(compile(root('', 'mixed="1"')), '<r>x</r>', `0 1 ${octets(3)} ${ascii('x')} 0`);
  });
});

describe('elements', () => {
  it('sorts a substitution group by name, and hands down the type of its head', () => {
    const schema = compile(`
      <xs:element name="a" substitutionGroup="z"/>
      <xs:element name="z" substitutionGroup="m"/>
      <xs:element name="m" type="xs:boolean" abstract="true"/>
      ${root(sequence('<xs:element ref="m" maxOccurs="2"/>'))}`);
    expectBits(schema, '<r><z>true</z><a>false</a></r>', '010 10 1 00 0');
  });

  it('gives an element without a type anyType', () => {
    // AT(*), SE(*), EE and CH, and xsi:type on the second level.
    expectBits(compile('<xs:element name="r"/>'), '<r/>', '0 010');
  });

  it('offers xsi:nil only where an element is nillable', () => {
    const declare = (attributes) =>
      compile(`<xs:element name="r" type="xs:boolean" ${attributes}/>`);
    expectBits(declare('nillable="true"'), `<r ${XSI} xsi:nil="true"/>`, '0 1 1');
    expectBits(declare('nillable="true"'), '<r>true</r>', '0 0 1');
    expectBits(declare('nillable="0"'), '<r>true</r>', '0 1');
  });

  it.each([
    ['', '', '<a f="true"/>'],
    ['elementFormDefault="qualified"', '', '<t:a f="true"/>'],
    ['attributeFormDefault="qualified"', '', '<a t:f="true"/>'],
    ['', 'form="qualified"', '<t:a t:f="true"/>'],
    [
      'elementFormDefault="qualified" attributeFormDefault="qualified"',
      'form="unqualified"',
      '<a f="true"/>',
    ],
  ])('puts local names in their namespace under [%s] and [%s]', (defaults, form, child) => {
    const local = `<xs:element name="a" ${form}><xs:complexType>${flag('f', form)}</xs:complexType></xs:element>`;
    const schema = compileSchema(xsd(root(sequence(local)), `${inNamespace('urn:t')} ${defaults}`));
    expectBits(schema, `<t:r xmlns:t="urn:t">${child}</t:r>`, '0 0 1');
  });
});

describe('element wildcards', () => {
  it('finds the name of a global element in the string table', () => {
    const schema = compile(
      `<xs:element name="b" type="xs:boolean"/>${root(sequence('<xs:any/>'))}`,
    );
    // URI 0 of 4 is written as 1; a local-name hit is 0 and then b among b and r.
    expectBits(schema, '<r><b>true</b></r>', `01 001 ${octets(0)} 0 1`);
  });

  it('has a production for each listed namespace', () => {
    const schema = compile(empty('b') + root(sequence('<xs:any namespace="##local urn:x"/>')));
    expectBits(schema, '<r><b/></r>', `01 0 ${octets(0)} 0`);
    expectRefused(schema, '<r><b xmlns="urn:y"/></r>');
    expect(schema.data.namespaces.map(({ uri }) => uri)).toEqual(['', 'urn:x']);
  });

  it('treats ##other as any namespace', () => {
    const schema = compile(empty('b') + root(sequence('<xs:any namespace="##other"/>')));
    expectBits(schema, '<r><b/></r>', `01 001 ${octets(0)} 0`);
  });
});

describe('a document that departs from its schema', () => {
  const schema = compile(root(sequence('<xs:element name="n" type="xs:int"/>')));

  it('survives without strict', () => {
    const xml = '<r extra="1"><other/><n>many</n></r>';
    expect(outline(decode(encode(xml, { schema }), { schema }))).toBe(outline(xml));
  });

  it('is blamed on the schema, with its place, when it is read with another', () => {
    const other = compile(root(sequence('<xs:element name="s" type="xs:string"/>')));
    const bytes = encode('<r><n>1000</n></r>', { schema, strict: true });
    const error = errorOf(() => decode(bytes, { schema: other, strict: true }));
    expect(error).toMatchObject({ name: 'ExiError', path: '/r/s', byte: expect.any(Number) });
    expect(error.message).toMatch(/schema/);
  });
});
