import { encode } from '../../../src/document/encode.js';
import {
  compareBytes,
  compareDecoders,
  compareEvents,
  damage,
  randomXml,
  split,
} from '../../xml/differential.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

const OPTIONS = [{}, {}, { fragment: true }, { keepEntityReferences: true, limits: { depth: 2 } }];
const EXI_OPTIONS = [{}, { preserve: { comments: true, prefixes: true } }, { schemaId: '' }];

export default {
  'direct-output'(random) {
    const { bytes, options } = random(2)
      ? pick(corpus.documentStreams, random)
      : { bytes: outcome(() => encode(randomXml(random))).value, options: {} };
    if (bytes) compareDecoders(random(8) ? mutate(bytes, random) : bytes, options);
  },
  'byte-reader'(random) {
    let input = randomXml(random);
    for (let count = random(3); count > 0; count--) input = damage(input, random);
    if (random(4) === 0)
      input = random(2) ? Buffer.from(input) : mutate(Buffer.from(input), random);
    // Most inputs are errors, and their stack traces would take most of the time.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    try {
      const chunks = random(3) ? [input] : split(input, random);
      if (random(8) > 0) compareEvents(chunks, pick(OPTIONS, random));
      else compareBytes(chunks, pick(EXI_OPTIONS, random));
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
  },
};
