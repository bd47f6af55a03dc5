import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ExiguousError } from '../../src/common/errors.js';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import { restoreSchema } from '../../src/exi/saved-schema/restore.js';
import { compileSchema } from '../../src/schema/compile.js';

const fixture = (name) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url), 'utf8');
const xml = fixture('station.xml');
const RUNS = {
  seed: Number(process.env.FUZZ_SEED ?? 8),
  numRuns: Number(process.env.FUZZ_RUNS ?? 600),
};
const place = fc.noBias(fc.nat());
const edits = fc.array(fc.tuple(place, place), { minLength: 1, maxLength: 2 });

/** The result, or undefined after one of our own errors. */
function attempt(action) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof ExiguousError)) throw error;
  }
}

/** Opens each mutant. One that opens must survive saving, and decode whatever it encodes. */
function checkMutants(open) {
  const outcomes = new Set();
  const property = fc.property(edits, (changes) => {
    const schema = attempt(() => open(changes));
    outcomes.add(schema ? 'opened' : 'refused');
    if (!schema) return;
    expect(restoreSchema(JSON.stringify(schema))).toEqual(schema);
    for (const options of [{ schema }, { schema, strict: true }, { schema, fragment: true }]) {
      const bytes = attempt(() => encode(xml, options));
      if (bytes) expect(decode(bytes, options)).toContain('station');
    }
  });
  fc.assert(property, RUNS);
  expect(outcomes).toEqual(new Set(['opened', 'refused']));
}

/** Puts one match of `pattern`, or one of `extras`, in the place of another. */
function swapMatches(text, pattern, extras, changes) {
  return changes.reduce((mutant, [target, source]) => {
    const matches = [...mutant.matchAll(pattern)];
    const pool = [...matches.map(([match]) => match), ...extras];
    const { index, 0: old } = matches[target % matches.length];
    return mutant.slice(0, index) + pool[source % pool.length] + mutant.slice(index + old.length);
  }, text);
}

const XSD_VALUES =
  '0 -1 7 1e9 __proto__ xs:anyType xs:anySimpleType xs:IDREFS xs:date xs:hexBinary xs:double ##other [^a] (';
const JSON_VALUES =
  '0 -1 1.5 99 1e300 null false [] {} "" "-5" "anyType" "IDREFS" "date" "__proto__" ["any"]';

it.each([
  ['values', /(?<==")[^"]*/g, ['', ...XSD_VALUES.split(' ')]],
  ['attributes', / \w+="[^"]*"/g, Array(20).fill('')],
  ['elements', /<xs:[^<>]*\/>|<(xs:\w+)[^<>]*(?<!\/)>\s*<[^<>]*\/>\s*<\/\1>/g, Array(10).fill('')],
  ['characters', /[^]/g, ['', '&', '\0', '\ud800']],
])('an XSD with mutated %s compiles or gets one of our errors', (_, pattern, extras) => {
  const source = fixture('station.xsd');
  checkMutants((changes) => compileSchema(swapMatches(source, pattern, extras, changes)));
});

it.each([
  ['values', /(?<=:)(\d+|true|null|"[^"]*"(?!:))(?=[,}])/g, JSON_VALUES.split(' ')],
  ['numbers', /(?<=:)\d+(?=[,}])/g, JSON_VALUES.split(' ')],
  ['fields', /,"\w+":(\d+|true|null|"[^"]*")/g, Array(20).fill('')],
])('a saved schema with mutated %s opens or gets one of our errors', (_, pattern, extras) => {
  const saved = JSON.stringify(JSON.parse(fixture('station.v1.json')));
  checkMutants((changes) => restoreSchema(swapMatches(saved, pattern, extras, changes)));
});
