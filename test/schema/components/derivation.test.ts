import { describe, expect, it } from 'vitest';
import { compileSchema } from '../../../src/schema/compile.js';
import {
  ascii,
  compile,
  complexType,
  derive,
  empty,
  expectBits,
  expectRefused,
  facet,
  flag,
  inNamespace,
  octets,
  restriction,
  root,
  sequence,
  xsd,
  XSI,
} from '../support.js';

const extend = (base, body = '') => derive('complexContent', 'extension', base, body);
const narrow = (base, body = '') => derive('complexContent', 'restriction', base, body);
const optional = (name) => empty(name, 'minOccurs="0"');

describe('attributes', () => {
  it('sorts them by name, and stops offering them at a required one', () => {
    const schema = compile(root(flag('c') + flag('b', 'use="required"') + flag('a')));
    expectBits(schema, '<r c="false" b="true"/>', '0 1 1 0 0');
    expectRefused(schema, '<r c="true"/>');
  });

  it('gathers them from references and from groups that share a group', () => {
    const schema = compile(`${flag('g')}
      <xs:attributeGroup name="shared"><xs:attribute ref="g"/>${flag('a')}</xs:attributeGroup>
      <xs:attributeGroup name="left"><xs:attributeGroup ref="shared"/></xs:attributeGroup>
      ${root('<xs:attributeGroup ref="left"/><xs:attributeGroup ref="shared"/>')}`);
    expectBits(schema, '<r g="true"/>', '0 01 1');
  });

  it('codes one without a type as a string', () => {
    const schema = compile(root('<xs:attribute name="a" use="required"/>'));
    expectBits(schema, '<r a="1"/>', `0 ${octets(3)} ${ascii('1')}`);
  });

  it('types a wildcard match by its global declaration', () => {
    const schema = compile(flag('g') + root('<xs:anyAttribute/>'));
    expectBits(schema, '<r g="true"/>', `0 0 001 ${octets(0)} 0 1 1`);
  });
});

describe('complex content', () => {
  const base = complexType('base', sequence(optional('b')) + flag('x') + flag('y'));

  it('appends an extension to its base, and merges their attributes', () => {
    const schema = compile(base + root(extend('base', sequence(optional('a')) + flag('w'))));
    // At first: w, x, y, b, a and EE.
    expectBits(schema, '<r><a/></r>', '0 100');
    expectBits(schema, '<r w="true" y="true"><b/></r>', '0 000 1 001 1 00 1');
  });

  it('replaces the content in a restriction, and inherits attributes unless prohibited', () => {
    const schema = compile(
      base + root(narrow('base', '<xs:attribute name="x" use="prohibited"/>')),
    );
    expectBits(schema, '<r y="true"/>', '0 0 1');
    expectRefused(schema, '<r x="true"/>');
    expectRefused(schema, '<r><b/></r>');
  });

  it('lets a restriction require an attribute', () => {
    const schema = compile(base + root(narrow('base', flag('x', 'use="required"'))));
    expectBits(schema, '<r x="true"/>', '0 1 1');
  });

  it('cannot prohibit an attribute in an extension', () => {
    const schema = compile(
      base + root(extend('base', '<xs:attribute name="x" use="prohibited"/>')),
    );
    expectBits(schema, '<r x="true"/>', '0 00 1 10');
  });

  it.each(['', '<xs:sequence/>', '<xs:all/>', '<xs:choice minOccurs="0"/>'])(
    'keeps mixed content through an extension by [%s]',
    (nothing) => {
      const mixed = complexType('mixed', sequence(optional('b')), 'mixed="true"');
      const schema = compile(mixed + root(extend('mixed', nothing)));
      expectBits(schema, '<r>x</r>', `0 10 ${octets(3)} ${ascii('x')} 01`);
    },
  );

  it('prefers mixed on xs:complexContent to mixed on the type', () => {
    const content = `<xs:complexContent mixed="false">${restriction('xs:anyType')}</xs:complexContent>`;
    expectRefused(compile(root(content, 'mixed="true"')), '<r>x</r>');
  });

  it('inherits the wildcards and the text of anyType', () => {
    // AT(a), AT(*), SE(*), EE and CH; then the same without AT(a).
    expectBits(compile(root(extend('xs:anyType', flag('a')))), '<r a="true"/>', '0 000 1 10');
  });

  it('switches to a named subtype with xsi:type', () => {
    const schema =
      compile(`${complexType('base', '')}${complexType('sub', extend('base', flag('a')))}
      <xs:element name="r" type="base"/>`);
    expectBits(schema, '<r/>', '0 0');
    // The local names are a, base, r and sub.
    expectBits(schema, `<r ${XSI} xsi:type="sub" a="true"/>`, `0 1 001 ${octets(0)} 11 0 1`);
  });
});

describe('simple content', () => {
  const measure = complexType('measure', derive('simpleContent', 'extension', 'xs:int', flag('u')));

  it('allows an extension that adds nothing', () => {
    expectBits(
      compile(root(derive('simpleContent', 'extension', 'xs:unsignedByte'))),
      '<r>5</r>',
      `0 ${octets(5)}`,
    );
    const schema = compile(measure + root(derive('simpleContent', 'extension', 'measure')));
    expectBits(schema, '<r u="true">5</r>', `0 0 1 0 ${octets(5)}`);
  });

  it('stays simple through a complex-content extension that adds attributes', () => {
    expectBits(
      compile(measure + root(extend('measure', flag('v')))),
      '<r>5</r>',
      `0 10 0 ${octets(5)}`,
    );
  });

  it('applies the facets of a restriction', () => {
    const bounds = facet('minInclusive', 4) + facet('maxInclusive', 7);
    const schema = compile(
      measure + root(derive('simpleContent', 'restriction', 'measure', bounds)),
    );
    expectBits(schema, '<r>6</r>', '0 1 10');
  });

  it('restricts mixed content to a simple type given in place', () => {
    const inline = `<xs:simpleType>${restriction('xs:boolean')}</xs:simpleType>`;
    const text = complexType('text', '', 'mixed="true"');
    expectBits(
      compile(text + root(derive('simpleContent', 'restriction', 'text', inline))),
      '<r>true</r>',
      '0 1',
    );
  });
});

describe('attribute wildcards', () => {
  const any = (namespace) => `<xs:anyAttribute namespace="${namespace}"/>`;

  function wildcardOfRoot(body) {
    const { elements, types } = compileSchema(xsd(body, inNamespace('urn:t'))).data;
    return types[elements[0].type].attributeWildcard;
  }

  it.each([
    ['##any', 'urn:a', ['urn:a']],
    ['##other', 'urn:a ##targetNamespace ##local', ['urn:a']],
    ['urn:a urn:b', 'urn:b urn:c', ['urn:b']],
    ['urn:a', 'urn:b', []],
    ['##other', '##any', 'any'],
  ])('intersects %s with the %s of a group', (own, grouped, expected) => {
    const group = `<xs:attributeGroup name="g">${any(grouped)}</xs:attributeGroup>`;
    expect(wildcardOfRoot(group + root(`<xs:attributeGroup ref="g"/>${any(own)}`))).toEqual(
      expected,
    );
  });

  it.each([
    ['urn:a ##local', 'urn:b urn:a', ['urn:a', '', 'urn:b']],
    ['urn:a', '##other', 'any'],
    ['', '##targetNamespace', ['urn:t']],
  ])('unites [%s] with the %s of an extended base', (own, inherited, expected) => {
    const body = complexType('base', any(inherited)) + root(extend('base', any(own)));
    expect(wildcardOfRoot(body)).toEqual(expected);
  });

  it('inherits one by extension alone', () => {
    const base = complexType('base', any('urn:a'));
    expect(wildcardOfRoot(base + root(extend('base')))).toEqual(['urn:a']);
    expect(wildcardOfRoot(base + root(narrow('base')))).toBeUndefined();
  });
});

it('ignores a malformed abstract, which changes no bytes', () => {
  const dataWith = (attribute) =>
    compile(`<xs:element name="r" type="t" ${attribute}/><xs:complexType name="t" ${attribute}/>`)
      .data;
  expect(dataWith('abstract="True"')).toEqual(dataWith(''));
  expect(dataWith('abstract="1"')).not.toEqual(dataWith(''));
});
