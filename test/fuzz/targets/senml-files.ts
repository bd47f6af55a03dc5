import assert from 'node:assert/strict';
import { DetectingReader } from '../../../src/senml/formats/streams.js';
import * as senml from '../../../src/senml/index.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

function parseInChunks(bytes, nextSize) {
  const pack = [];
  const reader = new DetectingReader((record) => pack.push(record), {});
  for (let start = 0; start < bytes.length;)
    reader.write(bytes.subarray(start, (start += nextSize())));
  reader.end();
  return pack;
}

export default {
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
};
