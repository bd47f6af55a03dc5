import assert from 'node:assert/strict';
import { encodeObject } from '../../../src/objects/index.js';
import { judgedCodec } from '../../codegen/load.js';
import { randomSchema } from '../../objects/random.js';
import { mutate, pick } from '../mutate.js';
import { damage } from './objects.js';

export const CODINGS = [
  {},
  { strict: true },
  { strict: true, alignment: 'byte-aligned', valuePartitionCapacity: 2, includeCookie: true },
  { emptyValues: 'characters', valueMaxLength: 3, includeOptions: true, alignment: 'byte-aligned' },
  { valuePartitionCapacity: 0, fragment: true },
];

const LIMITS = 'inputSize depth stringLength listLength digits stringTableSize outputSize';

export function lowLimits(random) {
  return { limits: { [pick(LIMITS.split(' '), random)]: random(2 ** random(14)) } };
}

/** An object may have the key `toString`, and arithmetic on it would then throw. */
const primitive = (value) => (Object(value) === value ? 0 : value);

/** Most of these pass a check of type, and so test the facets and the counts. */
const NEAR_MISSES = [
  (value) => (typeof value === 'bigint' ? value + 1n : primitive(value) + 1),
  (value) => (typeof value === 'bigint' ? Number(value) : primitive(value) - 1),
  (value) => (Array.isArray(value) ? [...value, ...value.slice(-1)] : `${primitive(value)} `),
  (value) => value?.slice?.(1),
  (value) => value?.slice?.(0, 0),
  () => undefined,
  () => null,
];

/** A copy with one change. */
export function spoil(object, random) {
  const copy = structuredClone(object);
  if (random(2) === 0) return damage(copy, random);
  const places = Object.keys(copy).map((key) => [copy, key]);
  for (const [owner, key] of places) {
    const value = owner[key];
    if (Object(value) === value && !ArrayBuffer.isView(value))
      places.push(...Object.keys(value).map((inner) => [value, inner]));
  }
  const [owner, key] = pick(places, random);
  Object.defineProperty(owner, key, { value: pick(NEAR_MISSES, random)(owner[key]) });
  return copy;
}

let subject;

/** A module is made for every 100 inputs, so that a short run makes few. */
function sample(random, seed) {
  const index = Math.floor(seed / 100);
  if (subject?.index !== index) {
    const { schema, instance } = randomSchema(index);
    const options = { ...CODINGS[index % CODINGS.length], schema };
    const objects = Array.from({ length: 8 }, () => instance().object);
    subject = { index, options, objects, codec: judgedCodec(options) };
  }
  const { options, objects, codec } = subject;
  const more = random(8) === 0 ? lowLimits(random) : undefined;
  return { options, codec, more, object: pick(objects, random) };
}

export const counts = { calls: 0, straight: 0 };

/** Even of damaged inputs, some stay valid. A module that always gives up would agree on all. */
function count({ isStraight }) {
  counts.straight += Number(isStraight);
  if (++counts.calls % 1000 === 0)
    assert.ok(counts.straight > counts.calls / 50, 'too few are straight');
}

export default {
  'module-streams'(random, seed) {
    const { options, codec, more, object } = sample(random, seed);
    const trailingBytes = pick([undefined, 'zeros', 'ignore'], random);
    count(codec.decode(mutate(encodeObject(object, options), random), { ...more, trailingBytes }));
  },
  'module-objects'(random, seed) {
    const { codec, more, object } = sample(random, seed);
    count(codec.encode(spoil(object, random), more));
  },
};
