import { expect, test } from 'vitest';
import { encode } from '../../../src/document/encode.js';
import { Schema } from '../../../src/exi/schema.js';
import { draft02SchemaData } from '../../../src/senml/generated/draft-02-schema.js';
import { parse, resolve } from '../../../src/senml/index.js';
import { errorOf, fromHex } from '../../support.js';
import { NOW, warningsOf } from '../helpers.js';

const read = (input) => resolve(parse(input, { format: 'draft-02' }), { now: NOW });

test.each([
  ['JSON', '[{"bn":"a/","bt":1276020076,"ver":1},[{"n":"x","sv":"on"},{"n":"y","t":5,"bv":true}]]'],
  ['an e list', '{"bn":"a/","bt":1276020076,"e":[{"n":"x","sv":"on"},{"n":"y","t":5,"bv":true}]}'],
  ['CBOR', fromHex('82 a3 2162612f 221a4c0e856c 2001 82 a2006178 03626f6e a3006179 0605 04f5')],
  [
    'XML',
    '<senml xmlns="urn:ietf:params:xml:ns:senml" bn="a/" bt="1276020076" ver="1"><e n="x" sv="on"/><e n="y" t="5" bv="true"/></senml>',
  ],
])('%s is upgraded, and only on request', (_, input) => {
  expect(read(input)).toEqual([
    { n: 'a/x', t: 1276020076, vs: 'on' },
    { n: 'a/y', t: 1276020081, vb: true },
  ]);
  expect(errorOf(() => parse(input)).message).toContain('--from draft-02');
});

test('EXI is read with the schema that the draft prints', () => {
  const xml =
    '<senml xmlns="urn:ietf:params:xml:ns:senml" bn="a"><e v="23.1" s="0.5" t="-1"/></senml>';
  const schema = new Schema(draft02SchemaData);
  for (const strict of [true, false]) {
    const bytes = encode(xml, { schema, strict, includeOptions: true, schemaId: 'a' });
    expect(read(bytes)).toEqual([{ n: 'a', t: NOW - 1, v: 23.1, s: 0.5 }]);
  }
});

test('later base objects are merge patches', () => {
  const text = `[{"bn":"a","bt":2e9,"bu":"V","at":{"x":1,"y":2}},[{"v":1}],
    {"bu":null,"at":{"x":null}},[{"v":2}],
    {"bn":null,"bt":null,"at":null},[{"n":"c","t":-5,"v":3}]]`;
  expect(read(text)).toEqual([
    { n: 'c', t: NOW - 5, v: 3 },
    { n: 'a', u: 'V', t: 2e9, v: 1, at: { x: 1, y: 2 } },
    { n: 'a', t: 2e9, v: 2, at: { y: 2 } },
  ]);
});

test('units whose meaning or spelling changed', () => {
  const text = '[{"bu":"%"},[{"v":57},{"u":"beat/m","v":60}]]';
  const { result, warnings } = warningsOf((onWarning) =>
    parse(text, { format: 'draft-02', onWarning }),
  );
  expect(result).toEqual([
    { u: '/', v: 0.57 },
    { u: 'beat/min', v: 60 },
  ]);
  expect(warnings).toMatchObject([{ code: 'unit-converted', record: 0 }]);
});

test.each([
  ['[{},[{"t":100,"v":1}]]', 'time-too-early'],
  ['[{"ver":3},[{"v":1}]]', 'unsupported-version'],
  ['[{},[{"bv":5}]]', 'wrong-type'],
  ['[{"bt":"x"},[{"v":1}]]', 'wrong-type'],
  ['[{"bs":5},[{"v":1}]]', 'invalid-label'],
  ['[{},[{"vs":"x"}]]', 'invalid-label'],
  ['[{},[1]]', 'not-a-record'],
  ['[{},[]]', 'not-a-pack'],
  ['[{"n":"a","v":1}]', 'not-a-pack'],
])('%s is %s', (text, code) => {
  expect(errorOf(() => parse(text, { format: 'draft-02' })).code).toBe(code);
});
