import { describe, expect, it } from 'vitest';
import { encode } from '../../../src/document/encode.js';
import { errorOf, hexOf } from '../../support.js';
import { compile, sequence } from '../support.js';

const GLOBALS = '<xs:element name="a" type="xs:string"/><xs:element name="c" type="xs:string"/>';
const group = (...particles) => `<xs:group name="g">${sequence(...particles)}</xs:group>`;
const attributeGroup = (body) => `<xs:attributeGroup name="h">${body}</xs:attributeGroup>`;
const user = (body) => `<xs:element name="z"><xs:complexType>${body}</xs:complexType></xs:element>`;
const B = '<xs:element name="b"/>';

const streams = (schema) =>
  [{}, { fragment: true }].map((options) =>
    hexOf(encode('<a><c/><b b="1"/><x xmlns="urn:w"/></a>', { ...options, schema })),
  );

describe('what no type uses', () => {
  it('gives the bytes of EXIficient and OpenEXI', () => {
    const schema = compile(GLOBALS + group(B));
    expect(hexOf(encode('<a><c/></a>', { schema }))).toBe('8034806200');
  });

  it.each([
    [group(B), ''],
    [group('<xs:element name="a" type="xs:int"/>'), ''],
    [group('<xs:any namespace="urn:w"/>'), ''],
    [
      group(
        '<xs:element name="y"><xs:complexType><xs:attribute name="b"/></xs:complexType></xs:element>',
      ),
      '',
    ],
    [group(B) + `<xs:group name="outer">${sequence('<xs:group ref="g"/>')}</xs:group>`, ''],
    [group(B), sequence('<xs:group ref="g" minOccurs="0" maxOccurs="0"/>')],
    [group(B), '<xs:group ref="g" minOccurs="0" maxOccurs="0"/>'],
    [group(B), '<xs:choice minOccurs="0" maxOccurs="0"><xs:group ref="g"/></xs:choice>'],
    [attributeGroup('<xs:attribute name="b"/><xs:anyAttribute namespace="urn:w"/>'), ''],
    [
      attributeGroup('<xs:attribute name="b"/>') +
        group(
          '<xs:element name="y"><xs:complexType><xs:attributeGroup ref="h"/></xs:complexType></xs:element>',
        ),
      '',
    ],
  ])('changes neither the tables nor the fragment grammar: %s %s', (unused, content) => {
    expect(streams(compile(GLOBALS + unused + user(content)))).toEqual(
      streams(compile(GLOBALS + user(''))),
    );
  });

  it('counts once a type uses it, even a type that no element has', () => {
    const type = '<xs:complexType name="z"><xs:group ref="g"/></xs:complexType>';
    expect(compile(group(B) + type).data.namespaces[0].localNames.sort()).toEqual(['b', 'z']);
  });

  it('still has its errors reported', () => {
    expect(errorOf(() => compile(group('<xs:element name="b" type="no"/>'))).code).toBe(
      'unresolved-reference',
    );
  });
});
