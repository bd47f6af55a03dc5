import { describe, expect, it } from 'vitest';
import { restoreSchema } from '../../src/exi/saved-schema/restore.js';
import { compileSchema } from '../../src/schema/compile.js';
import { errorOf } from '../support.js';
import {
  compile,
  complexType,
  derive,
  empty,
  expectBits,
  facet,
  flag,
  restriction,
  root,
  sequence,
  simpleRoot,
  xsd,
} from './support.js';

const repeat = (count, item) => Array.from({ length: count }, (_, index) => item(index)).join('');

/** Each makes x0 depend on x1, and so on. */
const CHAINS = {
  'simple types': (count) =>
    repeat(
      count,
      (at) =>
        `<xs:simpleType name="x${at}">${restriction(at + 1 < count ? `x${at + 1}` : 'xs:boolean')}</xs:simpleType>`,
    ) + simpleRoot(restriction('x0')),
  extensions: (count) =>
    repeat(count, (at) =>
      complexType(
        `x${at}`,
        derive(
          'complexContent',
          'extension',
          `x${at + 1}`,
          sequence(empty(`e${at}`, 'minOccurs="0"')),
        ),
      ),
    ) + complexType(`x${count}`, ''),
  groups: (count) =>
    repeat(
      count,
      (at) =>
        `<xs:group name="x${at}">${sequence(at + 1 < count ? `<xs:group ref="x${at + 1}"/>` : empty('a', 'minOccurs="0"'))}</xs:group>`,
    ) + root('<xs:group ref="x0"/>'),
  'substitution groups': (count) =>
    repeat(count, (at) => `<xs:element name="x${at}" substitutionGroup="x${at + 1}"/>`) +
    empty(`x${count}`),
};

describe('long chains', () => {
  it.each(Object.entries(CHAINS))(
    'of %s end at the depth limit, compiled or restored',
    (_, chain) => {
      expect(errorOf(() => compile(chain(1100))).limit).toBe('depth');
      const deep = compileSchema(xsd(chain(1100)), undefined, { limits: { depth: 2000 } });
      expect(errorOf(() => restoreSchema(JSON.stringify(deep))).limit).toBe('depth');
    },
  );

  it('can be coded with up to the limit', () => {
    expectBits(compile(CHAINS['simple types'](1020)), '<r>true</r>', '0 1');
    expectBits(compile(CHAINS.groups(1020)), '<r/>', '0 1');
  });

  it('need no stack when the limit is off', () => {
    const options = { limits: { depth: Infinity } };
    const saved = JSON.stringify(compileSchema(xsd(CHAINS.groups(12_000)), undefined, options));
    expect(restoreSchema(saved, options).data.groups).toHaveLength(12_000);
  });
});

describe('size', () => {
  const limits = { schemaSize: 100_000 };

  it('counts all files together, so endless includes end', () => {
    const endless = xsd('<xs:include schemaLocation="more/next.xsd"/>');
    expect(errorOf(() => compileSchema(endless, () => endless, { limits })).limit).toBe(
      'schemaSize',
    );
  });

  it('counts attributes each time they are inherited', () => {
    const wide = `<xs:attributeGroup name="g">${repeat(200, (at) => flag(`a${at}`))}</xs:attributeGroup>`;
    const source = xsd(
      wide + repeat(200, (at) => complexType(`t${at}`, '<xs:attributeGroup ref="g"/>')),
    );
    expect(source.length).toBeLessThan(limits.schemaSize);
    expect(errorOf(() => compileSchema(source, undefined, { limits })).limit).toBe('schemaSize');
  });

  it('shares groups that would double with each level', () => {
    const twice = (tag, at) => `<xs:${tag} ref="x${at + 1}"/>`.repeat(at < 59 ? 2 : 0);
    const level = (at) => `<xs:group name="x${at}">${sequence(twice('group', at))}</xs:group>
      <xs:attributeGroup name="x${at}">${flag(`a${at}`)}${twice('attributeGroup', at)}</xs:attributeGroup>`;
    const { data } = compile(
      repeat(60, level) + root('<xs:group ref="x0"/><xs:attributeGroup ref="x0"/>'),
    );
    expect(data.groups).toHaveLength(60);
    expect(data.types[0].attributes).toHaveLength(60);
  });

  it('limits the digits of a bound', () => {
    const body = simpleRoot(restriction('xs:integer', facet('maxInclusive', '9'.repeat(20_000))));
    expect(errorOf(() => compile(body)).limit).toBe('digits');
  });
});
