import { describe, expect, it } from 'vitest';
import { compileSchema } from '../../../src/schema/compile.js';
import { errorOf } from '../../support.js';
import {
  compile,
  complexType,
  derive,
  empty,
  expectBits,
  facet,
  flag,
  inNamespace,
  octets,
  restriction,
  root,
  sequence,
  xsd,
} from '../support.js';

const XML = 'http://www.w3.org/XML/1998/namespace';
const include = (location) => `<xs:include schemaLocation="${location}"/>`;
const redefine = (location, body) =>
  `<xs:redefine schemaLocation="${location}">${body}</xs:redefine>`;
const importing = (uri, location?) =>
  `<xs:import namespace="${uri}" ${location ? `schemaLocation="${location}"` : ''}/>`;
const globalsOf = ({ data }) =>
  data.elements
    .filter((it) => it.global)
    .map((it) => it.name)
    .sort();

describe('import', () => {
  const other = xsd('<xs:element name="b" type="xs:boolean"/>', inNamespace('urn:o'));
  const main = (location?) =>
    importing('urn:o', location) + root(sequence('<xs:element xmlns:o="urn:o" ref="o:b"/>'));

  it.each([
    ['an object', 'o.xsd', { 'o.xsd': other }],
    ['a Map of bytes', './o.xsd', new Map([['o.xsd', new TextEncoder().encode(other)]])],
    ['a key that is spelt another way', 'a%20b\\o.xsd', { './a b/o.xsd': other }],
    ['a URL', 'https://example.org/o.xsd', { 'https://example.org/o.xsd': other }],
    ['its namespace', 'o.xsd', { 'urn:o': other }],
    ['its namespace, lacking a location', undefined, { 'urn:o': other }],
    ['a function', 'o.xsd', () => other],
  ])('takes a file from %s', (_, location, imports) => {
    expectBits(compile(main(location), imports), '<r><b xmlns="urn:o">true</b></r>', '01 1');
  });

  it.each(['xsd', 'https://example.org/xsd'])(
    'resolves locations against the asking file in %s',
    (base) => {
      const requests = [];
      const resolver = (location, request) => {
        requests.push({ location, ...request });
        return xsd(requests.length === 1 ? include('../c.xsd') : '', inNamespace('urn:o'));
      };
      compileSchema(xsd(importing('urn:o', 'sub/b.xsd')), resolver, { location: `${base}/a.xsd` });
      expect(requests).toEqual([
        {
          location: `${base}/sub/b.xsd`,
          schemaLocation: 'sub/b.xsd',
          namespace: 'urn:o',
          from: `${base}/a.xsd`,
        },
        {
          location: `${base}/c.xsd`,
          schemaLocation: '../c.xsd',
          namespace: undefined,
          from: `${base}/sub/b.xsd`,
        },
      ]);
    },
  );

  it('names a missing file and the file that asked for it', () => {
    const error = errorOf(() =>
      compile(include('b.xsd'), { 'b.xsd': xsd(`\n${main('gone.xsd')}`) }),
    );
    expect(error).toMatchObject({ code: 'missing-import', file: 'b.xsd', line: 2 });
    expect(error.message).toContain('"gone.xsd", which b.xsd imports');
  });

  it('keeps the reason for which a resolver failed', () => {
    const cause = new Error('archive is locked');
    const error = errorOf(() =>
      compile(main('o.xsd'), () => {
        throw cause;
      }),
    );
    expect(error).toMatchObject({
      code: 'missing-import',
      cause,
      message: expect.stringContaining('locked'),
    });
  });

  it('needs a file for an import without a location only if something refers to it', () => {
    expect(compile(importing('urn:o') + empty('r')).data.namespaces).toEqual([
      { uri: '', localNames: ['r'] },
    ]);
    expect(errorOf(() => compile(main()))).toMatchObject({
      code: 'missing-import',
      message: expect.stringContaining('urn:o'),
    });
  });

  it('refuses a file of another namespace', () => {
    expect(errorOf(() => compile(importing('urn:p', 'o.xsd'), { 'o.xsd': other })).message).toMatch(
      /urn:p.*urn:o/,
    );
    expect(errorOf(() => compile(include('o.xsd'), { 'o.xsd': other })).code).toBe(
      'invalid-schema',
    );
  });

  it('follows a cycle back to the main file, whether or not it is supplied again', () => {
    const a = xsd(importing('urn:b', 'b.xsd') + empty('a'), inNamespace('urn:a'));
    const b = xsd(importing('urn:a', 'a.xsd') + empty('b'), inNamespace('urn:b'));
    for (const imports of [{ 'b.xsd': b }, { 'a.xsd': a, 'b.xsd': b }]) {
      expect(globalsOf(compileSchema(a, imports))).toEqual(['{urn:a}a', '{urn:b}b']);
    }
  });

  it.each([undefined, 'http://www.w3.org/2001/xml.xsd', '../xml.xsd'])(
    'knows the xml: attributes at %s',
    (location) => {
      const schema = compile(
        importing(XML, location) + root('<xs:attributeGroup ref="xml:specialAttrs"/>'),
      );
      expectBits(schema, '<r xml:space="preserve"/>', '0 011 1');
    },
  );

  it('needs no file for xsi:, whose import alone changes nothing', () => {
    const uri = 'http://www.w3.org/2001/XMLSchema-instance';
    expect(compile(importing(uri, uri) + root(''))).toEqual(compile(root('')));
    const hint = '<xs:attribute ref="i:noNamespaceSchemaLocation"/>';
    const schema = compileSchema(xsd(importing(uri, 'xsi.xsd') + root(hint), `xmlns:i="${uri}"`));
    expect(schema.data.types.flatMap((type) => type.attributes ?? [])).toMatchObject([
      { type: 'anyURI' },
    ]);
  });

  it('prefers a supplied schema of the xml: attributes', () => {
    const body = importing(XML) + include('b.xsd') + root('<xs:attribute ref="xml:id"/>');
    const schema = compile(body, {
      'b.xsd': xsd(importing(XML, 'xml.xsd')),
      'xml.xsd': xsd(flag('id'), `targetNamespace="${XML}"`),
    });
    expectBits(schema, '<r xml:id="true"/>', '0 0 1');
  });

  it('keeps the built-in types when a schema restates them', () => {
    const body = `<xs:simpleType name="boolean">${restriction('xs:anySimpleType')}</xs:simpleType>
      <xs:element name="r" type="xs:boolean"/>`;
    const schema = compileSchema(xsd(body, 'targetNamespace="http://www.w3.org/2001/XMLSchema"'));
    expectBits(schema, '<r xmlns="http://www.w3.org/2001/XMLSchema">true</r>', '0 1');
  });
});

describe('include', () => {
  it('reads diamonds, cycles and copies once', () => {
    const shared = xsd(include('/left.xsd') + empty('s'));
    const schema = compile(include('/left.xsd') + include('/right.xsd'), {
      '/left.xsd': xsd(include('shared.xsd')),
      '/right.xsd': xsd(include('shared.xsd') + include('copy/shared.xsd')),
      '/shared.xsd': shared,
      '/copy/shared.xsd': `<!-- a copy -->${shared}`,
    });
    expect(globalsOf(schema)).toEqual(['{}s']);
  });

  it('follows equal files in two folders to different files', () => {
    const index = xsd(include('part.xsd'));
    const schema = compile(include('a/index.xsd') + include('b/index.xsd'), {
      'a/index.xsd': index,
      'b/index.xsd': index,
      'a/part.xsd': xsd(empty('a')),
      'b/part.xsd': xsd(empty('b')),
    });
    expect(globalsOf(schema)).toEqual(['{}a', '{}b']);
  });

  it('moves a chameleon, with its references, into each namespace that includes it', () => {
    const schema = compileSchema(
      xsd(include('c.xsd') + importing('urn:b', 'b.xsd'), inNamespace('urn:a')),
      {
        'b.xsd': xsd(include('c.xsd'), inNamespace('urn:b')),
        'c.xsd': xsd(`${include('d.xsd')}<xs:element name="r" type="t"/>`),
        'd.xsd': xsd(complexType('t', flag('f', 'form="qualified"'))),
      },
    );
    expectBits(schema, '<b:r xmlns:b="urn:b" b:f="true"/>', '01 0 1');
    expect(schema.data.namespaces.map(({ uri }) => uri).sort()).toEqual(['urn:a', 'urn:b']);
  });
});

describe('redefine', () => {
  const optional = (name) => empty(name, 'minOccurs="0"');
  const extendWith = (name) =>
    complexType('t', derive('complexContent', 'extension', 't', sequence(optional(name))));
  const original = xsd(
    `${complexType('t', sequence(optional('a')))}<xs:element name="r" type="t"/>`,
  );

  it('extends a type everywhere, layer upon layer', () => {
    const schema = compile(redefine('2.xsd', extendWith('c')), {
      '2.xsd': xsd(redefine('1.xsd', extendWith('b'))),
      '1.xsd': original,
    });
    expectBits(schema, '<r><b/></r>', '0 01 1');
    expect(schema.data.types.filter(({ name }) => name === '{}t')).toHaveLength(1);
  });

  it('restricts a simple type', () => {
    const type = (derivation) => `<xs:simpleType name="n">${derivation}</xs:simpleType>`;
    const file = xsd(`${type(restriction('xs:unsignedByte'))}<xs:element name="r" type="n"/>`);
    expectBits(compile(include('1.xsd'), { '1.xsd': file }), '<r>2</r>', `0 ${octets(2)}`);
    const narrower = redefine('1.xsd', type(restriction('n', facet('maxInclusive', 3))));
    expectBits(compile(narrower, { '1.xsd': file }), '<r>2</r>', '0 10');
  });

  it('extends or replaces groups', () => {
    const groups = (particles, attributes) =>
      `<xs:group name="g">${sequence(particles)}</xs:group><xs:attributeGroup name="g">${attributes}</xs:attributeGroup>`;
    const imports = {
      '1.xsd': xsd(
        groups(optional('a'), flag('x')) + root('<xs:group ref="g"/><xs:attributeGroup ref="g"/>'),
      ),
    };
    const extended = groups(
      `<xs:group ref="g"/>${optional('b')}`,
      `<xs:attributeGroup ref="g"/>${flag('y')}`,
    );
    expectBits(compile(redefine('1.xsd', extended), imports), '<r><b/></r>', '0 011');
    const replaced = compile(redefine('1.xsd', groups('', '')), imports);
    expect(replaced.data.namespaces).toEqual([{ uri: '', localNames: ['r'] }]);
  });

  it('refuses to redefine what is not there, or one thing twice', () => {
    expect(
      errorOf(() => compile(redefine('1.xsd', extendWith('b')), { '1.xsd': xsd('') })).message,
    ).toContain('redefines nothing');
    const twice = redefine('1.xsd', extendWith('b')) + redefine('1.xsd', extendWith('c'));
    expect(errorOf(() => compile(twice, { '1.xsd': original })).code).toBe('duplicate-definition');
  });
});
