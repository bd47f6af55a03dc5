import { describe, expect, it } from 'vitest';
import {
  ascii,
  compile,
  expectBits,
  expectRefused,
  facet,
  octets,
  restriction,
  simpleRoot,
} from '../support.js';

const restricted = (base, facets = '') => compile(simpleRoot(restriction(base, facets)));
const named = (name, derivation) => `<xs:simpleType name="${name}">${derivation}</xs:simpleType>`;

describe('integers', () => {
  it('codes up to 4096 values as an offset', () => {
    const upTo = (max) =>
      restricted('xs:integer', facet('minInclusive', 1) + facet('maxInclusive', max));
    expectBits(upTo(4096), '<r>3</r>', '0 000000000010');
    expectBits(upTo(4097), '<r>3</r>', `0 ${octets(3)}`);
  });

  it('moves exclusive bounds inward', () => {
    const schema = restricted(
      'xs:int',
      facet('minExclusive', ' -3 ') + facet('maxExclusive', '+02'),
    );
    expectBits(schema, '<r>1</r>', '0 11');
    expectRefused(schema, '<r>2</r>');
    expectBits(restricted('xs:integer', facet('minExclusive', -1)), '<r>5</r>', `0 ${octets(5)}`);
  });

  it('combines bounds along the derivation, built-in ones included', () => {
    const low = named('low', restriction('xs:long', facet('minInclusive', 10)));
    expectBits(
      compile(low + simpleRoot(restriction('low', facet('maxInclusive', 17)))),
      '<r>15</r>',
      '0 101',
    );
    expectBits(restricted('xs:byte', facet('maxInclusive', -125)), '<r>-126</r>', '0 10');
  });

  it('keeps bounds beyond 2^53 exact', () => {
    const min = 2n ** 70n;
    const schema = restricted(
      'xs:integer',
      facet('minInclusive', min) + facet('maxInclusive', min + 3n),
    );
    expectBits(schema, `<r>${min + 1n}</r>`, '0 01');
  });

  it('codes 160 bits', () => {
    const groups = [...Array(22).fill(0xff), 0x3f];
    expectBits(restricted('xs:integer'), `<r>${2n ** 160n - 1n}</r>`, `0 0 ${octets(...groups)}`);
  });

  it('ignores the bounds of a decimal', () => {
    const schema = restricted(
      'xs:decimal',
      facet('minInclusive', '0.5') + facet('maxInclusive', 2),
    );
    expectBits(schema, '<r>1.25</r>', `0 0 ${octets(1, 52)}`);
  });
});

describe('enumerations', () => {
  it('numbers the values in schema order', () => {
    expectBits(
      restricted('xs:string', facet('enumeration', 'z', 'a  b', '')),
      '<r>a  b</r>',
      '0 01',
    );
  });

  it('compares values, not spellings', () => {
    const schema = restricted('xs:int', facet('enumeration', '7', '+08'));
    expectBits(schema, '<r> 008 </r>', '0 1', '<r>+08</r>');
  });

  it('uses the nearest enumeration', () => {
    const wide = named('wide', restriction('xs:token', facet('enumeration', 'a', 'b', 'c')));
    expectBits(compile(wide + simpleRoot(restriction('wide'))), '<r>c</r>', '0 10');
    expectBits(
      compile(wide + simpleRoot(restriction('wide', facet('enumeration', 'b', 'c')))),
      '<r>c</r>',
      '0 1',
    );
  });

  it('does not apply to QName', () => {
    expectBits(
      restricted('xs:QName', facet('enumeration', 'a', 'b')),
      '<r>b</r>',
      `0 ${octets(3)} ${ascii('b')}`,
    );
  });
});

describe('lists and unions', () => {
  it('writes a list as a count and its items', () => {
    expectBits(
      compile(simpleRoot('<xs:list itemType="xs:boolean"/>')),
      '<r>true false true</r>',
      `0 ${octets(3)} 101`,
    );
    const item = `<xs:simpleType>${restriction('xs:token', facet('enumeration', 'a', 'b', 'c'))}</xs:simpleType>`;
    expectBits(
      compile(simpleRoot(`<xs:list>${item}</xs:list>`)),
      '<r>c a</r>',
      `0 ${octets(2)} 10 00`,
    );
  });

  it('writes a union as a string, enumerated or not, and offers xsi:type', () => {
    const union = named('either', '<xs:union memberTypes="xs:int xs:boolean"/>');
    const schema = compile(union + simpleRoot(restriction('either', facet('enumeration', 1, 2))));
    expectBits(schema, '<r>2</r>', `0 0 ${octets(3)} ${ascii('2')}`);
  });
});

describe('patterns', () => {
  it('codes characters by their place in the union of the patterns', () => {
    const schema = restricted('xs:string', facet('pattern', 'c+', '[ab]*'));
    expectBits(schema, '<r>caz</r>', `0 ${octets(5)} 10 00 11 ${ascii('z')}`);
  });

  it('uses the nearest patterns alone', () => {
    const base = named('abc', restriction('xs:string', facet('pattern', '[abc]*')));
    const derived = (facets) => compile(base + simpleRoot(restriction('abc', facets)));
    expectBits(derived(''), '<r>b</r>', `0 ${octets(3)} 01`);
    expectBits(derived(facet('pattern', '\\w')), '<r>b</r>', `0 ${octets(3)} ${ascii('b')}`);
  });

  it('keeps the spelling of a boolean that has a pattern', () => {
    expectBits(restricted('xs:boolean', facet('pattern', '0|1')), '<r>1</r>', '0 11');
  });
});

describe('binary', () => {
  it.each(['xs:base64Binary', 'xs:hexBinary'])('codes an empty %s', (type) => {
    expectBits(restricted(type), '<r/>', `0 ${octets(0)}`);
  });
});

it('ignores a malformed facet that changes no bytes', () => {
  const plain = restricted('xs:decimal').data;
  for (const name of ['length', 'minLength', 'maxLength', 'totalDigits', 'fractionDigits']) {
    for (const written of [
      facet(name, 'many'),
      facet(name, -1),
      facet(name, ''),
      `<xs:${name}/>`,
    ]) {
      expect(restricted('xs:decimal', written).data).toEqual(plain);
    }
  }
  expect(restricted('xs:decimal', '<xs:minInclusive/>').data).toEqual(plain);
});
