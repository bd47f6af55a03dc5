import { generateEncoder } from '../../../src/senml/template/generate.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

export default {
  template(random) {
    const alignment = pick(['bit-packed', 'byte-aligned'], random);
    outcome(() =>
      generateEncoder(mutate(pick(corpus.templates, random), random), { name: 'a', alignment }),
    );
  },
};
