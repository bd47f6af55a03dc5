import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { DEFLATE } from '../../../../src/exi/compression/deflate.js';
import * as general from '../../../../src/senml/formats/exi/general.js';

export const ALIGNMENTS = ['bit-packed', 'byte-aligned'] as const;

export const example = (name) =>
  JSON.parse(
    readFileSync(new URL(`../../../../examples/rfc8428/${name}.json`, import.meta.url), 'utf8'),
  );

/** By the general coder, whatever the options. */
export const encodeGeneral = (pack, options) => general.encodeGeneral(pack, options, DEFLATE);
export const decodeGeneral = (bytes, options) => general.decodeGeneral(bytes, options, DEFLATE);

/** Any Unicode string, with enough repeats to hit the string table. */
const text = fc.oneof(fc.constantFrom('', 'a', 'Cel', 'é😀'), fc.string({ unit: 'binary' }));
/** Any finite double but minus zero. */
const number = fc
  .oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.tuple(fc.integer(), fc.integer({ min: -9, max: 9 })).map(([m, e]) => Number(`${m}e${e}`)),
  )
  .map((value) => value + 0);

const reading = { n: text, u: text, t: number, v: number };
const others = {
  ...{ bn: text, bu: text, vs: text, vd: text, vb: fc.boolean(), bver: fc.maxSafeInteger() },
  ...{ bt: number, bv: number, bs: number, s: number, ut: number },
};
const recordOf = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });

export const strictPack = fc.array(
  fc.oneof(recordOf(reading), recordOf({ ...reading, ...others })),
  { minLength: 1 },
);

const extension = fc.oneof(
  fc.constantFrom('ct', 'bct', 'a', 'nn', '\uffff', '😀'),
  text.map((s) => `x${s}`),
);

export const extendedPack = fc.array(
  fc
    .tuple(recordOf({ ...reading, ...others }), fc.dictionary(extension, text, { maxKeys: 3 }))
    .map(([fields, extensions]) => ({ ...fields, ...extensions })),
  { minLength: 1 },
);
