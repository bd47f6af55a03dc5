import { detectHex } from '../../../src/common/hex.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

export default {
  hex(random) {
    outcome(() => detectHex(mutate(pick(corpus.hexFiles, random), random)));
  },
};
