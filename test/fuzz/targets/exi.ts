import assert from 'node:assert/strict';
import { DocumentDecoder } from '../../../src/document/decode.js';
import { decode, encode } from '../../../src/index.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

export function decodeInChunks(bytes, options, nextSize) {
  const decoder = new DocumentDecoder(options);
  let text = '';
  for (let start = 0, end; start < bytes.length; start = end) {
    end = start + nextSize();
    text += decoder.write(bytes.subarray(start, end));
  }
  return text + decoder.end(new Uint8Array());
}

export default {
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
};
