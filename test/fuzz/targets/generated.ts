import assert from 'node:assert/strict';
import { decodeObject, encodeObject } from '../../../src/objects/index.js';
import { compileSchema } from '../../../src/schema/compile.js';
import { enlarged, loadCodec } from '../../codegen/load.js';
import { randomSchema } from '../../objects/random.js';
import { mutate, outcome, pick } from '../mutate.js';
import { damage } from './objects.js';

const OPTIONS = [
  {},
  { strict: true, valuePartitionCapacity: 0 },
  { alignment: 'byte-aligned', emptyValues: 'characters', valuePartitionCapacity: 2 },
  { fragment: true },
];
const SCHEMAS = 32;
const subjects = [];

/** A codec for a random schema, and a short stream of it. */
function sample(random) {
  const seed = random(SCHEMAS);
  if (!subjects[seed]) {
    const { xsd, schema, instance } = randomSchema(seed);
    const options = {
      ...OPTIONS[seed % 4],
      schema: seed % 5 ? schema : compileSchema(enlarged(xsd)),
    };
    const codec = loadCodec({ ...options, fragment: undefined });
    const streams = Array.from({ length: 12 }, () => encodeObject(instance().object, options));
    subjects[seed] = {
      options,
      encode: options.fragment ? codec.encodeFragment : codec.encode,
      decode: options.fragment ? codec.decodeFragment : codec.decode,
      streams: streams.sort((a, b) => a.length - b.length).slice(2, 8),
    };
  }
  return { ...subjects[seed], bytes: pick(subjects[seed].streams, random) };
}

export default {
  'generated-streams'(random) {
    const { bytes, options, decode } = sample(random);
    const mutated = mutate(bytes, random);
    const { value } = outcome(() => decode(mutated));
    if (value) assert.deepEqual(value, decodeObject(mutated, options));
  },
  'generated-objects'(random) {
    const { bytes, options, encode } = sample(random);
    const document = damage(decodeObject(bytes, options), random);
    const ours = outcome(() => encode(document));
    if (ours.code === 'unsupported-stream' || (ours.code && random(4) > 0)) return;
    assert.deepEqual(ours.value, outcome(() => encodeObject(document, options)).value);
  },
};
