import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  ExiguousError,
  parse,
  resolve,
  select,
  serialize,
  validateInput,
} from '../../src/senml/index.js';
import { errorOf, fromHex } from '../support.js';
import {
  anyPack,
  bytesOf,
  example,
  FORMATS,
  NOW,
  readStream,
  split,
  validPack,
  writeStream,
} from './helpers.js';

const runs = (numRuns) => ({ seed: 8428, numRuns });
const SLOW = 30_000;

test(
  'a pack is unchanged after a trip through all four representations',
  () => {
    const orders = fc.shuffledSubarray([...FORMATS], { minLength: 4 });
    const property = fc.property(anyPack, orders, (pack, order) => {
      expect(order.reduce((last, format) => parse(serialize(last, { format })), pack)).toEqual(
        pack,
      );
    });
    fc.assert(property, runs(200));
  },
  SLOW,
);

test(
  'resolving twice equals resolving once, and selecting changes no meaning',
  () => {
    const property = fc.property(validPack, fc.boolean(), fc.nat(), (pack, primaryUnits, pick) => {
      const options = { now: NOW, primaryUnits };
      const once = resolve(pack, options);
      expect(resolve(once, { ...options, now: NOW + 99 })).toEqual(once);
      expect(once).toContainEqual(
        resolve(select(pack, `rec=${(pick % pack.length) + 1}`), options)[0],
      );
    });
    fc.assert(property, runs(200));
  },
  SLOW,
);

test.each(FORMATS)(
  'any chunking of a %s stream gives the same records',
  async (format) => {
    const property = fc.asyncProperty(
      anyPack,
      fc.array(fc.nat(), { maxLength: 40, size: 'max' }),
      async (pack, cuts) => {
        const bytes = await writeStream(pack, { format });
        expect(await readStream(split(bytes, cuts))).toEqual({ output: pack });
      },
    );
    await fc.assert(property, runs(60));
  },
  SLOW,
);

const rich = [
  ...example('multiple-data-types'),
  { bver: 26, t: -1.5, x: 'é\\"', ct: '60', vd: '' },
];
const SEEDS = [
  ...FORMATS.map((format) => [format, format, bytesOf(serialize(rich, { format }))]),
  ['nested JSON', 'json', bytesOf('[{"v":-1.5e3,"x":{"a":[true,null,"\\u00e9"]}}]')],
  [
    'tagged CBOR',
    'cbor',
    fromHex('d9d9f79fbf02c48221c3420100 06c101 037f6161ff 085f4101ff 6178a1018140 ffff'),
  ],
  [
    'draft JSON',
    'draft-02',
    bytesOf('[{"bn":"a","x":{"y":1}},[{"bv":true}],{"x":null},[{"u":"%","v":1}]]'),
  ],
  ['draft CBOR', 'draft-02', fromHex('82a22161612001 82a2006178036161 a2062404f5')],
  ['draft XML', 'draft-02', bytesOf('<senml bn="a" ver="1"><e v="1" t="-2"/><e bv="0"/></senml>')],
];

const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.option(fc.nat(511))), {
  minLength: 1,
  maxLength: 3,
});

/** Each edit removes up to two bytes, and may insert a random one or one from elsewhere. */
function mutate(seed, changes) {
  const bytes = [...seed];
  for (const [at, removed, pick] of changes) {
    const inserted = pick === null ? [] : [pick < 256 ? pick : seed[pick % seed.length]];
    bytes.splice(at % (bytes.length + 1), removed, ...inserted);
  }
  return Uint8Array.from(bytes);
}

test.each(SEEDS)(
  'mutated %s is a pack or one of our errors',
  (_, format, seed) => {
    const property = fc.property(edits, (changes) => {
      const bytes = mutate(seed, changes);
      for (const read of [() => validateInput(bytes), () => resolve(parse(bytes, { format }))]) {
        try {
          read();
        } catch (error) {
          expect(error).toBeInstanceOf(ExiguousError);
        }
      }
    });
    fc.assert(property, runs(800));
  },
  SLOW,
);

test(
  'the JSON reader agrees with JSON.parse on mutated text',
  () => {
    const property = fc.property(edits, (changes) => {
      const text = Buffer.from(mutate(SEEDS[4][2], changes)).toString('latin1');
      let expected;
      try {
        expected = JSON.parse(text);
      } catch {
        return void expect(errorOf(() => parse(text))).toBeInstanceOf(ExiguousError);
      }
      try {
        expect(parse(text)).toEqual(expected);
      } catch (error) {
        expect(error.code).toMatch(/^(wrong-type|non-finite-number|duplicate-label)$/);
      }
    });
    fc.assert(property, runs(3000));
  },
  SLOW,
);

test.each(SEEDS)(
  'every proper prefix of %s is an error, and so are bytes left over',
  (_, format, seed) => {
    const inputs = [...seed.keys()].map((length) => seed.slice(0, length));
    for (const input of [...inputs, Uint8Array.of(...seed, 0x41)]) {
      expect(errorOf(() => parse(input, { format }))).toBeInstanceOf(ExiguousError);
    }
  },
);
