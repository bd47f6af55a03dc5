import assert from 'node:assert/strict';
import { inspect } from '../../../src/index.js';
import * as corpus from '../corpus.js';
import { mutate, pick } from '../mutate.js';

export default {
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
};
