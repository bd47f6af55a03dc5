import assert from 'node:assert/strict';
import { DEFAULT_LIMITS } from '../../../src/common/limits.js';
import { decodeText } from '../../../src/common/text.js';
import { decode, encode } from '../../../src/index.js';
import { decodeJson, decodeObject, encodeJson, encodeObject } from '../../../src/objects/index.js';
import { JsonReader } from '../../../src/objects/json.js';
import { randomSchema } from '../../objects/random.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

const KEYS =
  '$value $text $type $any $at $children $attributes $namespaces $prefixes $comment $pi $doctype $entity __proto__ a {urn:o}a { '.split(
    ' ',
  );
const VALUES = [
  undefined,
  null,
  true,
  -1,
  0.5,
  2 ** 53,
  10n ** 30n,
  NaN,
  '',
  ' ',
  'x',
  '12',
  'int',
  '\ud800',
  [],
  [1],
  [null],
  {},
  [{}],
  new Uint8Array(9),
  new Date(0),
  new Map(),
  Symbol(),
  () => 1,
];

let randomStreams;
/** Mostly a short document of a random schema; else one of the corpus, with its many options. */
function sample(random) {
  randomStreams ??= Array.from({ length: 60 }, (_, seed) => {
    const { schema, instance } = randomSchema(seed, { wildcards: true });
    return [{ schema }, { schema, strict: true }, { schema, fragment: true }].map((options) => ({
      options,
      bytes: encode(instance().xml, options),
    }));
  })
    .flat()
    .filter(({ bytes }) => bytes.length < 200);
  return pick(random(16) === 0 ? corpus.documentStreams : randomStreams, random);
}

/** Changes, adds or removes one key at a random depth. */
export function damage(document, random) {
  const holders = [document];
  for (const holder of holders) {
    holders.push(
      ...Object.values(holder).filter(
        (value) => Object(value) === value && !ArrayBuffer.isView(value),
      ),
    );
  }
  const holder = pick(holders, random);
  const keyOf = (object) => pick([...Object.keys(object), pick(KEYS, random)], random);
  const other = pick(holders, random);
  const key = keyOf(random(4) === 0 ? other : holder);
  const value = random(3) === 0 ? structuredClone(other) : pick(VALUES, random);
  if (key === 'length' && Array.isArray(holder)) return document;
  if (random(8) === 0) delete holder[key];
  else {
    Object.defineProperty(holder, key, { value, enumerable: true, configurable: true });
  }
  return document;
}

export default {
  'object-streams'(random) {
    const { bytes, options } = sample(random);
    const mutated = mutate(bytes, random);
    const { value } = outcome(() => decodeObject(mutated, options));
    if (!value || options.includeOptions) return;
    // What is decoded can be encoded, and only the spelling of values may change.
    const settings = { ...options, validate: false };
    const again = outcome(() => encodeObject(value, settings));
    if (again.code)
      return assert.ok(outcome(() => encode(decode(mutated, options), options)).code, again.code);
    const second = decodeObject(again.value, options);
    assert.deepEqual(encodeObject(second, settings), again.value);
  },
  objects(random) {
    const { bytes, options } = sample(random);
    const document = damage(decodeObject(bytes, options), random);
    const { value } = outcome(() => encodeObject(document, options));
    if (!value) return;
    // An object that passes without the generic form is valid as XML too.
    if (!options.schema || /"\$(any|attributes|text)"/.test(decodeJson(value, options))) return;
    const xml = outcome(() => decode(value, options)).value;
    if (xml) encode(xml, { ...options, validate: true });
  },
  'object-json'(random) {
    const { bytes, options } = sample(random);
    const json = mutate(new TextEncoder().encode(decodeJson(bytes, options)), random);
    outcome(() => encodeJson(json, options));
    const read = outcome(() =>
      new JsonReader(decodeText(json, DEFAULT_LIMITS), DEFAULT_LIMITS).read(),
    );
    if (read.code) return;
    const rounded = (_, value) => (typeof value === 'bigint' ? Number(value) : value);
    const parsed = JSON.parse(decodeText(json, DEFAULT_LIMITS));
    assert.equal(JSON.stringify(read.value, rounded), JSON.stringify(parsed));
  },
};
