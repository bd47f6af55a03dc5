import { deepStrictEqual } from 'node:assert';
import { expect, test } from 'vitest';
import { ExiguousError } from '../../../src/common/errors.js';
import { decodeObject, encodeObject } from '../../../src/objects/index.js';
import { compileSchema } from '../../../src/schema/compile.js';
import { randomSchema } from '../../objects/random.js';
import { hexOf } from '../../support.js';
import { enlarged, loadCodec } from '../load.js';

const FIRST = Number(process.env.FIRST_SEED ?? 0);
const SEEDS = Number(process.env.SEEDS ?? 12);
const OPTIONS = [
  {},
  { strict: true },
  { strict: true, alignment: 'byte-aligned', valuePartitionCapacity: 2, includeCookie: true },
  { emptyValues: 'characters', valueMaxLength: 3, includeOptions: true, alignment: 'byte-aligned' },
];
const WRONG_VALUES = [
  undefined,
  null,
  '',
  ' x',
  -1,
  1.5,
  2n ** 70n,
  true,
  [],
  {},
  { $type: 'int', $value: 1 },
];

function outcome(action) {
  try {
    return { value: action() };
  } catch (error) {
    if (!(error instanceof ExiguousError)) throw error;
    return { error };
  }
}

/** A strict codec lists only the types that its grammars have a code for. */
const gist = (error) =>
  error?.path?.endsWith('$type') ? `${error.code} ${error.path}` : error?.message;

/** A copy with one fault: a value replaced, a key added, or an item more or fewer. */
function spoil(object, pick) {
  const copy = structuredClone(object);
  const places = [];
  const visit = (owner) => {
    for (const key of Object.keys(owner)) {
      places.push([owner, key]);
      const value = owner[key];
      if (value && typeof value === 'object' && !(value instanceof Uint8Array)) visit(value);
    }
  };
  visit(copy);
  const [owner, key] = places[pick(places.length)];
  const kind = pick(5);
  if (kind > 1)
    Object.defineProperty(owner, key, { value: WRONG_VALUES[pick(WRONG_VALUES.length)] });
  else if (Array.isArray(owner))
    owner.splice(Number(key), 1, ...(kind ? [owner[key], owner[key]] : []));
  else Object.assign(owner, kind ? { stranger: 1 } : { $attributes: { '{urn:x}a': 'b', c: 'b' } });
  return copy;
}

test(
  'generated codecs agree with the run-time mapping, also on what is wrong',
  { timeout: 5000 * SEEDS },
  () => {
    const seen = { errors: 0, damaged: 0 };
    for (let seed = FIRST; seed < FIRST + SEEDS; seed++) {
      const { xsd, schema: small, instance } = randomSchema(seed);
      const schema = seed % 3 === 0 ? compileSchema(enlarged(xsd)) : small;
      const options = { ...OPTIONS[seed % OPTIONS.length], schema };
      let state = seed + 1;
      const pick = (count) => (state = (state * 48271) % 2147483647) % count;
      let subject;
      try {
        const codec = loadCodec(options);
        for (let turn = 0; turn < 12; turn++) {
          const object = (subject = instance().object);
          const bytes = encodeObject(object, options);
          expect(hexOf(codec.encode(object))).toBe(hexOf(bytes));
          deepStrictEqual(codec.decode(bytes), object);

          subject = spoil(object, pick);
          const [ours, theirs] = [codec.encode, (it) => encodeObject(it, options)].map((encode) =>
            outcome(() => hexOf(encode(subject))),
          );
          if (theirs.error?.name === 'ValidationError') {
            seen.errors++;
            if (ours.error?.code !== 'unsupported-stream')
              expect(gist(ours.error)).toBe(gist(theirs.error));
          } else if (theirs.error) expect(ours.error).toBeDefined();
          else if (ours.error) expect(ours.error.message).toMatch(/leave to encodeObject/);
          else {
            expect(ours.value).toBe(theirs.value);
            const spoilt = encodeObject(subject, options);
            const read = outcome(() => codec.decode(spoilt));
            if (read.error) expect(read.error.message).toMatch(/leave to decodeObject/);
            else deepStrictEqual(read.value, decodeObject(spoilt, options));
          }

          bytes[pick(bytes.length)] ^= 1 << pick(8);
          subject = hexOf(bytes);
          const read = outcome(() => codec.decode(bytes));
          if (read.error) seen.damaged++;
          else deepStrictEqual(read.value, decodeObject(bytes, options));
        }
      } catch (error) {
        const shown = JSON.stringify(subject, (_, value) =>
          typeof value === 'bigint' ? `${value}n` : value,
        );
        error.message = `seed ${seed}: ${error.message}\n${shown}\n${xsd}`;
        throw error;
      }
    }
    expect(Math.min(seen.errors, seen.damaged)).toBeGreaterThan(SEEDS);
  },
);
