import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compileSchema, encode, InputError, inspect, OptionError } from '../src/index.js';
import { BIT_PACKED, BYTE_ALIGNED, expectCoverage } from './inspect/support.js';

const fixture = (name) => readFileSync(new URL(`./fixtures/${name}`, import.meta.url));
const at = (inspection, path) => inspection.fields.filter((field) => field.path === path);
const said = (fields) => fields.map(({ kind, meaning }) => `${kind} ${meaning}`);

describe('the hexdumps of RFC 8428 section 8', () => {
  test.each([
    [63, BIT_PACKED],
    [49, BYTE_ALIGNED],
  ])('the fields cover each bit of the %i bytes once', (length, bytes) => {
    const inspection = inspect(bytes);
    expect(bytes).toHaveLength(length);
    expect(inspection.error).toBeUndefined();
    expectCoverage(inspection, bytes);
  });

  test('the identifier is at 0x14 to 0x23', () => {
    const name = at(inspect(BYTE_ALIGNED), '/sensml/senml/@n').at(-1);
    expect(name).toMatchObject({ kind: 'characters', bit: 0, category: 'values' });
    expect(name.meaning.slice(0x14 - name.byte)).toBe('10e2073a01080063');
    expect(name.byte + name.length / 8 - 1).toBe(0x23);
  });

  test('the mantissa is at 0x2b and 0x2c', () => {
    expect(at(inspect(BYTE_ALIGNED), '/sensml/senml/@v')).toMatchObject([
      { kind: 'event-code', byte: 0x29, meaning: '1 AT(v)' },
      { kind: 'sign', byte: 0x2a, meaning: '+' },
      { kind: 'mantissa', byte: 0x2b, bit: 0, bits: '1110011100000001', meaning: '231' },
      { kind: 'sign', byte: 0x2d, bits: '00000001' },
      { kind: 'exponent', byte: 0x2e, meaning: '-1, giving 231E-1' },
    ]);
  });

  test('the header reads as options', () => {
    const { fields, options, totals } = inspect(BYTE_ALIGNED);
    expect(options).toEqual({ schemaId: 'a', strict: true, alignment: 'byte-aligned' });
    const named = fields.filter(({ kind }) => kind === 'option');
    expect(named.map(({ meaning }) => meaning.split(':')[0])).toEqual([
      'alignment byte-aligned',
      'schemaId',
      'strict',
    ]);
    expect(totals).toEqual({ header: 48, structure: 48, names: 0, values: 296 });
  });

  test('an event code lists its alternatives', () => {
    const [code] = at(inspect(BYTE_ALIGNED), '/sensml/senml/@v');
    const expected = ['0 AT(ut)', '1 AT(v)', '2 AT(vb)', '3 AT(vd)', '4 AT(vs)', '5 EE'];
    expect(code.alternatives).toEqual(expected);
  });
});

describe('any XML', () => {
  const XML = '<a x="one"><b>one</b><b>two</b><b>two</b></a>';

  test('names, misses and both kinds of hit', () => {
    const inspection = inspect(encode(XML));
    expect(said(at(inspection, '/a/@x'))).toEqual([
      'event-code 0.1 AT(*)',
      'uri-hit URI 0: ""',
      'string-length a new name of length 1',
      'characters x',
      'string-length miss: a new value of length 3',
      'characters one',
    ]);
    expect(said(at(inspection, '/a/b'))).toContain('global-hit value 0: "one"');
    expect(said(at(inspection, '/a/b[3]'))).toContain('local-hit value 0: "two"');
    // Three names of 2 + 8 + 8 bits, and "b" again as a hit of 2 + 8 + 2.
    expect(inspection.totals.names).toBe(66);
  });

  test('alternatives follow what a grammar learns', () => {
    const inspection = inspect(encode(XML));
    const [learned] = at(inspection, '/a/b[3]');
    expect(learned.meaning).toBe('0 SE(b)');
    expect(learned.alternatives).toEqual(['0 SE(b)', '1 EE', '2.0 SE(*)', '2.1 CH']);
    expect(at(inspection, '/a/b[2]')[0].alternatives).not.toContain('0 SE(b)');
  });

  test.each([
    { alignment: 'byte-aligned' },
    { alignment: 'pre-compression' },
    { alignment: 'pre-compression', blockSize: 2 },
    { compression: true, blockSize: 3 },
    { selfContained: ['{}b'] },
  ])('values keep their element under %j', (options) => {
    const inspection = inspect(encode(XML, options), options);
    expectCoverage(inspection, inspection.bytes);
    const texts = inspection.fields.filter(
      ({ category, kind }) => category === 'values' && kind !== 'string-length',
    );
    expect(texts.map(({ path, event }) => [path, inspection.events[event].value])).toEqual([
      ['/a/@x', 'one'],
      ['/a/b', 'one'],
      ['/a/b[2]', 'two'],
      ['/a/b[3]', 'two'],
    ]);
    const events = inspection.events.filter(({ type }) => type !== 'SC');
    expect(events).toEqual(inspect(encode(XML)).events);
  });

  test('offsets of a compressed stream refer to the inflated bytes', () => {
    const compressed = inspect(encode(XML, { compression: true }), { compression: true });
    expect(compressed.bytes).toEqual(encode(XML, { alignment: 'pre-compression' }));
  });

  test('the events that fidelity options keep', () => {
    const preserve = { comments: true, pis: true, dtd: true, prefixes: true };
    const xml = '<!DOCTYPE p:a SYSTEM "a.dtd"><?go on?><p:a xmlns:p="urn:p"><!--c--></p:a>';
    const { events, options } = inspect(encode(xml, { preserve, includeOptions: true }));
    expect(options).toEqual({ preserve });
    expect(events).toEqual([
      { type: 'DT', depth: 0, name: 'p:a', value: 'a.dtd' },
      { type: 'PI', depth: 0, name: 'go', value: 'on' },
      { type: 'SE', depth: 0, uri: 'urn:p', name: 'a' },
      { type: 'NS', depth: 1, name: 'p', value: 'urn:p' },
      { type: 'CM', depth: 1, value: 'c' },
      { type: 'EE', depth: 0, uri: 'urn:p', name: 'a' },
      { type: 'ED', depth: 0 },
    ]);
  });

  test('with a schema, xsi:type and xsi:nil are attributes', () => {
    const schema = compileSchema(fixture('station.xsd'));
    const bytes = encode(fixture('station.xml'), { schema });
    const inspection = inspect(bytes, { schema });
    expectCoverage(inspection, bytes);
    expect(said(at(inspection, '/station/gust/@xsi:type')).at(-1)).toMatch(/name-hit .*"Low"/);
    expect(said(at(inspection, '/station/reading[2]/@xsi:nil')).at(-1)).toBe('boolean true');
  });
});

describe('arguments and results', () => {
  test('wrong arguments throw', () => {
    for (const input of ['a0', null, [0xa0]]) expect(() => inspect(input)).toThrow(InputError);
    for (const options of [null, { strict: 1 }]) {
      expect(() => inspect(BIT_PACKED, options)).toThrow(OptionError);
    }
  });

  test('the result is plain data with its own bytes', () => {
    const bytes = Buffer.from(BIT_PACKED);
    const inspection = inspect(bytes);
    bytes.fill(0);
    expect(inspection.bytes).toEqual(BIT_PACKED);
    expect(structuredClone(inspection)).toStrictEqual(inspection);
  });

  test('a given schema wins over that of SenML', () => {
    const schema = compileSchema(fixture('station.xsd'));
    const bytes = encode(fixture('station.xml'), { schema, schemaId: 'a' });
    expect(inspect(bytes, { schema }).events[0].name).toBe('station');
  });
});

test.each([
  ['231E-1', '23.1'],
  ['-5E0', '-5'],
  ['2E1', '20'],
  ['0E0', '0'],
  ['-15E-4', '-0.0015'],
  ['1E-7', '1e-7'],
  ['123E30', '1.23e+32'],
  ['9223372036854775807E-2', '92233720368547758.07'],
  ['INF', 'INF'],
])('the float %s is also given as %s', (value, number) => {
  const schema = compileSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema">
    <element name="v"><simpleType><list itemType="double"/></simpleType></element></schema>`);
  const { fields, events } = inspect(encode(`<v>${number} 1.5</v>`, { schema }), { schema });
  expect(fields.flatMap((field) => field.number ?? [])).toEqual([number, '1.5']);
  expect(events[1]).toMatchObject({ value: `${value} 15E-1`, number: `${number} 1.5` });
});
