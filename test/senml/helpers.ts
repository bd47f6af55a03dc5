import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { createParseStream, createSerializeStream } from '../../src/senml/index.js';

export const FORMATS = ['json', 'cbor', 'xml', 'exi'] as const;
export const NOW = 1700000000;

export const example = (name) =>
  JSON.parse(readFileSync(new URL(`../../examples/rfc8428/${name}.json`, import.meta.url), 'utf8'));

export const bytesOf = (data) => new Uint8Array(Buffer.from(data));

export function warningsOf(action) {
  const warnings = [];
  const result = action((warning) => warnings.push(warning));
  return { result, warnings };
}

/** Everything that comes out of a transform, and the error that ended it, if any. */
export async function pump(chunks, transform) {
  const output = [];
  try {
    for await (const item of ReadableStream.from(chunks).pipeThrough(transform)) output.push(item);
  } catch (error) {
    return { output, error };
  }
  return { output };
}

export const readStream = (chunks, options?) => pump(chunks, createParseStream(options));

export async function writeStream(records, options) {
  const { output, error } = await pump(records, createSerializeStream(options));
  if (error) throw error;
  return bytesOf(Buffer.concat(output));
}

export function split(bytes, cuts) {
  const ends = [0, ...cuts.map((cut) => cut % (bytes.length + 1)), bytes.length];
  ends.sort((a, b) => a - b);
  return ends.slice(1).map((end, index) => bytes.slice(ends[index], end));
}

const number = fc
  .oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.maxSafeInteger(), fc.integer())
  .map((value) => value + 0);
const text = fc.oneof(
  fc.string({ unit: 'grapheme' }),
  fc.string({ unit: fc.constantFrom(...'\t\r\n "\'<>&\\{}[]:,;é', '&amp;', '\ufeff', '\u2028') }),
);
const data = fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('base64url'));
const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const each = (labels, values) => Object.fromEntries(labels.split(' ').map((key) => [key, values]));

/** Well typed, but mostly not valid. */
export const anyPack = fc.array(
  some({
    ...each('bn bu n u vs ct bct zone', text),
    ...each('bt bv bs t ut v s', number),
    bver: fc.nat(),
    vb: fc.boolean(),
    vd: data,
  }),
  { minLength: 1, maxLength: 6 },
);

const reading = fc.integer({ min: -1e8, max: 1e8 }).map((value) => value / 100);
const name = fc.stringMatching(/^[a-z0-9][a-z0-9:./_-]{0,6}$/);
const unit = fc.constantFrom('Cel', 'kWh', 'W', 'furlong');
const validRecord = fc
  .tuple(
    some({
      ...each('bv bs t s', reading),
      ...each('u bu', unit),
      bn: name,
      bt: fc.oneof(reading, fc.integer({ min: 1e9, max: 2e9 })),
      bct: fc.constant('60'),
      zone: text,
    }),
    fc.record({ n: name }),
    fc.oneof(
      ...Object.entries({ v: reading, vs: text, vb: fc.boolean(), vd: data }).map(
        ([label, values]) => fc.record({ [label]: values }),
      ),
    ),
  )
  .map((parts) => Object.assign({}, ...parts));

export const validPack = fc
  .tuple(fc.constantFrom({}, { bver: 5 }, { bver: 26 }), fc.array(validRecord, { minLength: 1 }))
  .map(([version, [first, ...rest]]) => [{ ...version, ...first }, ...rest]);
