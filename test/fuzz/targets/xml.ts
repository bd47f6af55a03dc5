import { decode, encode } from '../../../src/index.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

export default {
  xml(random) {
    const options = pick(corpus.xmlOptions, random);
    const { value } = outcome(() => encode(mutate(pick(corpus.xmlFiles, random), random), options));
    if (value) decode(value, options);
  },
};
