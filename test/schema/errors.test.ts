import { describe, expect, it } from 'vitest';
import { compileSchema } from '../../src/schema/compile.js';
import { errorOf } from '../support.js';
import {
  compile,
  complexType,
  derive,
  empty,
  facet,
  flag,
  restriction,
  root,
  sequence,
  simpleRoot,
  xsd,
} from './support.js';

const extend = (base, body = '') => derive('complexContent', 'extension', base, body);
const all = (body) => `<xs:all>${body}</xs:all>`;

/** By error code: a word of the message, and the schema. */
const FAULTS = {
  'unsupported-construct': [
    ['xs:assert', root('<xs:assert test="true()"/>')],
    ['xs:assertion', simpleRoot(restriction('xs:int', '<xs:assertion test="1"/>'))],
    ['xs:openContent', root('<xs:openContent/>')],
    ['xs:override', '<xs:override schemaLocation="a.xsd"/>'],
    ['xs:alternative', '<xs:element name="r"><xs:alternative/></xs:element>'],
    ['notNamespace', root(sequence('<xs:any notNamespace="urn:a"/>'))],
    ['xs:dateTimeStamp', '<xs:element name="r" type="xs:dateTimeStamp"/>'],
    ['several heads', '<xs:element name="r" substitutionGroup="a b"/>'],
    ['xs:any', root(all('<xs:any/>'))],
    ['maxOccurs', root(all(empty('a', 'maxOccurs="2"')))],
    ['xs:all', complexType('t', all(empty('a'))) + root(extend('t', all(empty('b'))))],
    ['xs:Element', '<xs:Element name="r"/>'],
    ['minoccurs', root(sequence(empty('a', 'minoccurs="0"')))],
    ['{}element', '<element name="r"/>'],
    ['xs:constructor', '<xs:constructor/>'],
  ],
  'unresolved-reference': [
    ['type "xs:integr"', '<xs:element name="r" type="xs:integr"/>'],
    ['prefix', '<xs:element name="r" type="p:t"/>'],
    ['element "gone"', root(sequence('<xs:element ref="gone"/>'))],
    ['group "gone"', root('<xs:group ref="gone"/>')],
    ['attributeGroup "gone"', root('<xs:attributeGroup ref="gone"/>')],
    ['xs:import', root('<xs:attribute ref="xml:lang"/>')],
    ['"gone"', simpleRoot('<xs:union memberTypes="xs:int gone"/>')],
  ],
  'duplicate-definition': [
    ['"r"', empty('r') + empty('r')],
    [
      '"t"',
      `${complexType('t', '')}<xs:simpleType name="t">${restriction('xs:int')}</xs:simpleType>`,
    ],
    ['"a"', root(flag('a') + flag('a'))],
    ['"b"', complexType('t', flag('b')) + root(extend('t', flag('b')))],
  ],
  'circular-definition': [
    ['xs:complexType', complexType('a', extend('b')) + complexType('b', extend('a'))],
    ['xs:simpleType', '<xs:simpleType name="a"><xs:list itemType="a"/></xs:simpleType>'],
    ['xs:simpleType', '<xs:simpleType name="a"><xs:union memberTypes="xs:int a"/></xs:simpleType>'],
    [
      'xs:group "g"',
      `<xs:group name="g">${sequence('<xs:group ref="g" minOccurs="0"/>')}</xs:group>`,
    ],
    [
      'xs:attributeGroup',
      '<xs:attributeGroup name="g"><xs:attributeGroup ref="g"/></xs:attributeGroup>',
    ],
    ['xs:element', '<xs:element name="a" substitutionGroup="a"/>'],
  ],
  'invalid-schema': [
    ['lacks the attribute name', '<xs:element/>'],
    ['"a b"', empty('a b')],
    ['exceeds maxOccurs', root(sequence(empty('a', 'minOccurs="2"')))],
    ['"Unbounded"', root(sequence(empty('a', 'maxOccurs="Unbounded"')))],
    ['"yes"', empty('r', 'nillable="yes"')],
    ['both type and', empty('r', 'type="xs:int"')],
    ['both ref and type', root(sequence('<xs:element ref="r" type="xs:int"/>'))],
    ['cannot follow', root(sequence() + sequence())],
    ['cannot follow', root(extend('xs:anyType') + flag('a'))],
    ['needs a simple type', '<xs:attribute name="a" type="xs:anyType"/>'],
    ['xs:simpleContent', root(extend('xs:int'))],
    ['simple content', root(derive('simpleContent', 'extension', 'xs:anyType'))],
    [
      'cannot be nested',
      `<xs:group name="g">${all('')}</xs:group>${root(sequence('<xs:group ref="g"/>'))}`,
    ],
    ['"1.5"', simpleRoot(restriction('xs:int', facet('maxInclusive', '1.5')))],
    ['"##other"', root('<xs:anyAttribute namespace="##other urn:a"/>')],
    ['"stray"', root('stray')],
  ],
  'invalid-pattern': [['"[a"', simpleRoot(restriction('xs:string', facet('pattern', '[a')))]],
};

describe.each(Object.entries(FAULTS))('%s', (code, faults) => {
  it.each(faults)('names %s, the file and the line', (word, body) => {
    const error = errorOf(() =>
      compile('<xs:include schemaLocation="b.xsd"/>', { 'b.xsd': xsd(`\n\n${body}`) }),
    );
    expect(error).toMatchObject({ name: 'SchemaError', code, file: 'b.xsd', line: 3 });
    expect(error.reason).toContain(word);
  });
});

describe('what is no schema', () => {
  it('says so for other XML', () => {
    expect(errorOf(() => compileSchema('<schema/>')).message).toContain('not an XML schema');
  });

  it('names the file that is not well-formed', () => {
    const error = errorOf(() =>
      compileSchema(xsd('<xs:element>'), undefined, { location: 'a.xsd' }),
    );
    expect(error).toMatchObject({ name: 'XmlError', file: 'a.xsd', line: 1 });
  });

  it.each([
    [undefined, undefined],
    [{}, undefined],
    [xsd(''), 'a.xsd'],
    [xsd(''), [xsd('')]],
    [xsd(''), { 'a.xsd': 1 }],
    [xsd('<xs:include schemaLocation="a.xsd"/>'), async () => xsd('')],
  ])('refuses arguments of the wrong type (%#)', (source, imports) => {
    expect(errorOf(() => compileSchema(source, imports)).name).toBe('InputError');
  });
});
