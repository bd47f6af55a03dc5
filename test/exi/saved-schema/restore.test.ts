import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { decode } from '../../../src/document/decode.js';
import { encode } from '../../../src/document/encode.js';
import { restoreSchema } from '../../../src/exi/saved-schema/restore.js';
import { compileSchema } from '../../../src/schema/compile.js';
import { withoutDocumentation } from '../../../src/exi/grammar/schema-data.js';
import { decodeObject, encodeObject } from '../../../src/objects/index.js';
import { randomSchema } from '../../objects/random.js';
import { errorOf, fromHex } from '../../support.js';
import { outline } from '../../schema/support.js';

const fixture = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url), 'utf8');

// Never regenerate this file or the bytes below: they stand for what users have saved.
const saved = fixture('station.v1.json');
const xml = fixture('station.xml');

describe.each([
  [
    { strict: true },
    '80a00b04300f7b9d1ae2a003a6e8206c4f208dacb8330b636101401903072077656c6c2810d8c002020a819c1c9bd899703780',
  ],
  [
    {},
    '809005810c03dee7455c234005a32a81036279046d6560cc2d8d8405006409072077656c6c0a043630002020920670726f6265c0de00',
  ],
  [
    { fragment: true },
    '806401604300f7b9d15708d00168caa040d89e411b5958330b63610140190241c81dd95b1b02810d8c00080824819c1c9bd89970378200',
  ],
])('a schema saved in version 1, with %j,', (options, hex) => {
  it.each([
    ['from text', () => restoreSchema(saved)],
    ['from bytes', () => restoreSchema(new TextEncoder().encode(saved))],
    ['from an object', () => restoreSchema(JSON.parse(saved))],
    ['as its XSD does', () => compileSchema(fixture('station.xsd'))],
  ])('codes the same bytes %s', (_, open) => {
    const settings = { ...options, schema: open() };
    const bytes = encode(xml, settings);
    expect(toHex(bytes)).toBe(hex);
    expect(outline(decode(bytes, settings))).toBe(outline(xml));
  });
});

describe('version 1', () => {
  it('keeps the tables that streams were written with', () => {
    const schema = restoreSchema(fixture('unused-group.v1.json'));
    expect(toHex(encode('<a><c/></a>', { schema }))).toBe('8034805100');
    expect(decode(fromHex('8034805100'), { schema })).toBe('<a><c/></a>');
  });

  it('is saved as version 1 again', () => {
    expect(JSON.parse(JSON.stringify(restoreSchema(saved)))).toEqual(JSON.parse(saved));
  });

  it.each([
    (schema) => encode(xml, { schema, validate: true }),
    (schema) => encodeObject({ station: {} }, { schema }),
    (schema) => decodeObject(encode(xml, { schema }), { schema }),
  ])('says to compile again where facets are needed (%#)', (use) => {
    expect(errorOf(() => use(restoreSchema(saved)))).toMatchObject({
      code: 'unsupported-version',
      message: expect.stringContaining('compile the XSD again'),
    });
  });
});

describe('version 2', () => {
  // Never regenerate these files either.
  const schema = restoreSchema(fixture('station.v2.json'));

  it('opens to what its XSD compiles to, but for the text of patterns', () => {
    const compiled = JSON.stringify(compileSchema(fixture('facets.xsd')));
    expect(restoreSchema(fixture('facets.v2.json'))).toEqual(
      restoreSchema(compiled.replace('["0|1"]', 'true')),
    );
  });

  it('codes and checks as before, also when it is saved again', () => {
    const bytes = encode(xml, { schema: compileSchema(fixture('station.xsd')) });
    for (const options of [{ schema }, { schema: restoreSchema(JSON.stringify(schema)) }])
      expect(encodeObject(decodeObject(bytes, options), options)).toEqual(bytes);
  });

  it('cannot stand for the checks of decoding if it lacks a pattern', () => {
    const error = errorOf(() => decode(encode(xml, { schema }), { schema, validate: true }));
    expect(error.message).toContain('compile the XSD again');
  });
});

describe('version 3', () => {
  const current = fixture('facets.v3.json');

  it('opens to what its XSD compiles to', () => {
    expect(restoreSchema(current)).toEqual(compileSchema(fixture('facets.xsd')));
  });

  it('opens whatever is saved', () => {
    for (let seed = 0; seed < 10; seed++) {
      const { schema } = randomSchema(seed);
      expect(restoreSchema(JSON.stringify(schema))).toEqual(schema);
    }
  });

  it('holds the documentation, which a bundle can leave out', () => {
    const { data } = restoreSchema(current);
    expect(data.elements[0].documentation).toBe('A reading,\nin two lines.\n\nAnd more.');
    expect(current).not.toContain('for programs');
    expect(JSON.stringify(withoutDocumentation(data))).not.toMatch(/documentation/i);
  });
});

describe('restoreSchema', () => {
  it('judges any object by its JSON, a module too', () => {
    const module = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } });
    expect(restoreSchema(Object.assign(module, JSON.parse(saved)))).toEqual(restoreSchema(saved));
    expect(errorOf(() => restoreSchema(new Map())).code).toBe('invalid-saved-schema');
  });

  it('keeps nothing of the object it is given', () => {
    const object = JSON.parse(saved);
    const schema = restoreSchema(object);
    object.elements.length = 0;
    expect(schema).toEqual(restoreSchema(saved));
  });

  it('names a version that it does not know', () => {
    const error = errorOf(() => restoreSchema({ ...JSON.parse(saved), version: 4, more: [] }));
    expect(error).toMatchObject({
      code: 'unsupported-version',
      message: expect.stringContaining('version 4'),
    });
  });

  it.each([
    ['', 'not JSON'],
    [saved.slice(0, 200), 'not JSON'],
    ['null', '"format"'],
    ['{"name": "package"}', '"format"'],
    [fixture('station.xsd'), 'compileSchema'],
    [{ big: 1n }, 'not JSON data'],
    [undefined, 'JSON text'],
  ])('says what else it was given (%#)', (input, word) => {
    expect(errorOf(() => restoreSchema(input)).message).toContain(word);
  });

  it('limits the size', () => {
    expect(errorOf(() => restoreSchema(saved, { limits: { schemaSize: 100 } })).limit).toBe(
      'schemaSize',
    );
  });

  const simple = (fields) => ({ types: [{ kind: 'simple', base: 'string', ...fields }] });
  const complex = (fields) => ({
    types: [{ kind: 'complex', base: 'anyType', attributes: [], ...fields }],
  });
  const particle = (fields) => ({
    groups: [{ compositor: 'choice', particles: [{ min: 1, max: 1, ...fields }] }],
  });
  const element = { name: '{}a', type: 'int', global: true };

  it.each([
    ['/groups', { groups: {} }],
    ['/', { extra: 1 }],
    ['/namespaces/1', { namespaces: Array(2).fill({ uri: '', localNames: [] }) }],
    ['/elements/0', { elements: [{ name: '{}a' }] }],
    ['/elements/0', { elements: [{ ...element, name: '{}b' }] }],
    ['/elements/0', { elements: [{ ...element, name: 'a' }] }],
    ['/elements/1', { elements: [element, element] }],
    ['/elements/0', { elements: [{ ...element, head: 0 }] }],
    ['/elements/0/type', { elements: [{ ...element, type: 0 }] }],
    ['/elements/0/type', { elements: [{ ...element, type: 'constructor' }] }],
    ['/attributes/0/type', { attributes: [{ name: '{}a', type: 'anyType' }] }],
    ['/types/0', simple({ base: 0 })],
    ['/types/0', simple({ base: 'anySimpleType', list: 0 })],
    ['/types/0', simple({ union: true })],
    ['/types/0', simple({ enumeration: [] })],
    ['/types/0/base', simple({ base: 'anyType' })],
    ['/types/0', simple({ base: 'anySimpleType', union: true, members: [0] })],
    ['/types/0/members', simple({ base: 'anySimpleType', union: true, members: ['anyType'] })],
    ['/types/0/maxLength', simple({ maxLength: -1 })],
    ['/types/0/min', simple({ min: '1.5' })],
    ['/types/0/characters', simple({ characters: 'ba' })],
    ['/types/0', complex({ attributeWildcard: ['urn:unlisted'] })],
    ['/types/0', complex({ value: 'int', mixed: true })],
    ['/types/0/value', complex({ value: 0 })],
    ['/groups/0', particle({ group: 0 })],
    ['/groups/0/particles/0', particle({})],
    ['/groups/0/particles/0', particle({ min: 2, wildcard: 'any' })],
    ['/groups/0/particles/0/max', particle({ max: 0, wildcard: 'any' })],
  ])('finds damage at %s in %j', (path, damage) => {
    const sound = {
      format: 'exiguous-schema',
      version: 1,
      namespaces: [{ uri: '', localNames: ['a'] }],
      elements: [],
      attributes: [],
      types: [],
      groups: [],
    };
    expect(errorOf(() => restoreSchema({ ...sound, ...damage }))).toMatchObject({
      code: 'invalid-saved-schema',
      path,
    });
  });
});
