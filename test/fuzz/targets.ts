/** Each target reads one mutated input. Only our own errors may escape, and results must hold up. */
import assert from 'node:assert/strict';
import { generateC } from '../../src/codegen/c/generate.js';
import { detectHex } from '../../src/common/hex.js';
import { DocumentDecoder } from '../../src/document/decode.js';
import {
  compileSchema,
  decode,
  encode,
  ExiguousError,
  inspect,
  restoreSchema,
} from '../../src/index.js';
import { decodeGeneral } from '../../src/senml/exi/general.js';
import * as senml from '../../src/senml/index.js';
import { createRecordReader } from '../../src/senml/streams.js';
import * as corpus from './corpus.js';
import { createRandom, mutate } from './mutate.js';

/** The result, or the code of our own error. */
function outcome(work) {
  try {
    return { value: work() };
  } catch (error) {
    if (error instanceof ExiguousError) return { code: error.code };
    throw error;
  }
}

export function decodeInChunks(bytes, options, nextSize) {
  const decoder = new DocumentDecoder(options);
  let text = '';
  for (let start = 0, end; start < bytes.length; start = end) {
    end = start + nextSize();
    text += decoder.write(bytes.subarray(start, end));
  }
  return text + decoder.end(new Uint8Array());
}

function parseInChunks(bytes, nextSize) {
  const pack = [];
  const reader = createRecordReader((record) => pack.push(record), {});
  for (let start = 0; start < bytes.length;)
    reader.write(bytes.subarray(start, (start += nextSize())));
  reader.end();
  return pack;
}

function useSchema(schema) {
  const xml = corpus.xmlFiles[0];
  outcome(() => decode(encode(xml, { schema }), { schema }));
  outcome(() => decode(corpus.documentStreams[20].bytes, { schema, fragment: true }));
}

const pick = (items, random) => items[random(items.length)];

export const TARGETS = {
  exi(random) {
    const { bytes, options } = pick(corpus.documentStreams, random);
    const mutated = mutate(bytes, random);
    const whole = outcome(() => decode(mutated, options));
    if (random(16) > 0) return;
    const chunked = outcome(() => decodeInChunks(mutated, options, () => 1 + random(40)));
    assert.equal(chunked.value, whole.value, 'chunks change the result');
    if (whole.value === undefined || /<!DOCTYPE|&(?!#|amp;|lt;|gt;|quot;)/.test(whole.value))
      return;
    // What a decoder accepts, it writes as well-formed XML.
    encode(whole.value, { fragment: true });
  },
  inspect(random) {
    const { bytes, options } = pick(corpus.documentStreams, random);
    const { fields, undecoded, bytes: shown } = inspect(mutate(bytes, random), options);
    let position = 0;
    for (const { byte, bit, length } of fields.concat(undecoded ?? [])) {
      assert.equal(byte * 8 + bit, position, 'the fields leave a gap or overlap');
      position += length;
    }
    assert.equal(position, shown.length * 8, 'the fields end too early');
  },
  'senml-exi'(random) {
    const streams = random(8) > 0 ? corpus.senmlStreams : corpus.senmlStreamsWithOptions;
    const mutated = mutate(pick(streams, random), random);
    const { value: pack } = outcome(() => senml.decode(mutated));
    if (random(4) > 0) return;
    const general = outcome(() => decodeGeneral(mutated, {}));
    assert.deepEqual(pack, general.value, 'the two coders differ');
    if (pack === undefined) return;
    outcome(() => senml.resolve(pack, { now: 0 }));
    const again = outcome(() => senml.decode(senml.encode(pack)));
    if (again.value) assert.equal(again.value.length, pack.length);
  },
  'senml-files'(random) {
    const input = mutate(pick(corpus.senmlFiles, random), random);
    const { value: pack } = outcome(() => senml.parse(input));
    const chunked = outcome(() => parseInChunks(input, () => 1 + random(20)));
    assert.deepEqual(chunked.value, pack, 'chunks change the result');
    outcome(() => senml.validateInput(input));
    if (pack) outcome(() => senml.resolve(pack, { now: 0 }));
  },
  'draft-02'(random) {
    const input = mutate(pick(corpus.draftFiles, random), random);
    outcome(() => senml.resolve(senml.parse(input, { format: 'draft-02' }), { now: 0 }));
  },
  hex(random) {
    outcome(() => detectHex(mutate(pick(corpus.hexFiles, random), random)));
  },
  template(random) {
    const alignment = pick(['bit-packed', 'byte-aligned'], random);
    outcome(() =>
      generateC(mutate(pick(corpus.templates, random), random), { name: 'a', alignment }),
    );
  },
  xml(random) {
    const options = pick(corpus.xmlOptions, random);
    const { value } = outcome(() => encode(mutate(pick(corpus.xmlFiles, random), random), options));
    if (value) decode(value, options);
  },
  xsd(random) {
    const { value } = outcome(() => compileSchema(mutate(pick(corpus.xsdFiles, random), random)));
    if (value) useSchema(value);
  },
  'saved-schema'(random) {
    const { value } = outcome(() =>
      restoreSchema(mutate(pick(corpus.savedSchemas, random), random)),
    );
    if (value) useSchema(value);
  },
};

/** A seed names one input, so a finding can be run again alone. */
export function runSeed(target, seed) {
  try {
    TARGETS[target](createRandom(seed));
  } catch (error) {
    throw new Error(`fuzz target ${target}, seed ${seed}: ${error}`, { cause: error });
  }
}
