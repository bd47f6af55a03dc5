import { compareReaders, damage, randomXml, split } from '../../xml/differential.js';
import { mutate } from '../mutate.js';

const OPTIONS = [{}, {}, { fragment: true }, { keepEntityReferences: true, limits: { depth: 3 } }];

export default {
  'byte-reader'(random) {
    let input = randomXml(random);
    for (let count = random(3); count > 0; count--) input = damage(input, random);
    if (random(4) === 0)
      input = random(2) ? Buffer.from(input) : mutate(Buffer.from(input), random);
    // Most inputs are errors, and their stack traces would take most of the time.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    try {
      compareReaders(random(3) ? [input] : split(input, random), OPTIONS[random(OPTIONS.length)]);
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
  },
};
