import { deepStrictEqual } from 'node:assert';
import { expect, it } from 'vitest';
import { toHex } from '../../src/common/bytes.js';
import { encode } from '../../src/document/encode.js';
import { decodeJson, decodeObject, encodeJson, encodeObject } from '../../src/objects/index.js';
import { randomSchema } from './random.js';

const SEEDS = Number(process.env.SEEDS ?? 40);
const OPTIONS = [
  {},
  { strict: true },
  { strict: true, alignment: 'byte-aligned', valuePartitionCapacity: 2 },
  { emptyValues: 'characters', valueMaxLength: 3, includeOptions: true },
  { alignment: 'pre-compression', blockSize: 3 },
];

it(
  'objects, their JSON and XML give the same bytes, which give the object',
  { timeout: 1000 * SEEDS },
  () => {
    for (let seed = 0; seed < SEEDS; seed++) {
      const { xsd, schema, instance } = randomSchema(seed, { wildcards: true });
      for (const each of OPTIONS) {
        const { object, xml } = instance();
        const options = { ...each, schema };
        try {
          const bytes = encode(xml, { ...options, validate: true });
          expect(toHex(encodeObject(object, options))).toBe(toHex(bytes));
          deepStrictEqual(decodeObject(bytes, options), object);
          expect(toHex(encodeJson(decodeJson(bytes, options), options))).toBe(toHex(bytes));
        } catch (error) {
          throw new Error(
            `seed ${seed}, ${JSON.stringify(each)}: ${error.message}\n${xml}\n${xsd}`,
            { cause: error },
          );
        }
      }
    }
  },
);
