import { expect, test } from 'vitest';
import { createRandom } from '../../fuzz/mutate.js';
import { CODINGS, lowLimits, spoil } from '../../fuzz/targets/modules.js';
import { randomSchema } from '../../objects/random.js';
import { judgedCodec } from '../load.js';

const FIRST = Number(process.env.FIRST_SEED ?? 0);
const SEEDS = Number(process.env.SEEDS ?? 18);

test(
  'modules agree with the run-time mapping, also on what is wrong, and mostly do without it',
  { timeout: 5000 * SEEDS },
  () => {
    const seen = { valid: 0, written: 0, read: 0, errors: 0 };
    for (let seed = FIRST; seed < FIRST + SEEDS; seed++) {
      const { xsd, schema, instance } = randomSchema(seed);
      const random = createRandom(seed);
      try {
        const codec = judgedCodec({ ...CODINGS[seed % CODINGS.length], schema });
        for (let turn = 0; turn < 8; turn++) {
          const { object } = instance();
          const { value: bytes, isStraight } = codec.encode(object);
          const read = codec.decode(bytes);
          expect(read.value).toEqual(object);
          seen.valid++;
          seen.written += Number(isStraight);
          seen.read += Number(read.isStraight);

          codec.encode(object, lowLimits(random));
          codec.decode(bytes, lowLimits(random));
          const spoilt = codec.encode(spoil(object, random));
          if (spoilt.error) seen.errors++;
          else codec.decode(spoilt.value);
          bytes[random(bytes.length)] ^= 1 << random(8);
          if (codec.decode(bytes).error) seen.errors++;
        }
      } catch (error) {
        error.message = `seed ${seed}: ${error.message}\n${xsd}`;
        throw error;
      }
    }
    if (process.env.SEEDS) console.log(seen);
    expect(Math.min(seen.written, seen.read)).toBeGreaterThan(seen.valid / 2);
    expect(seen.errors).toBeGreaterThan(seen.valid / 2);
  },
);
