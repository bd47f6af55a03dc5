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
import { createRandom, mutate, outcome, pick } from '../mutate.js';

const OPTIONS = [{}, {}, { fragment: true }, { keepEntityReferences: true, limits: { depth: 2 } }];
const EXI_OPTIONS = [{}, { preserve: { comments: true, prefixes: true } }, { schemaId: '' }];

/** Making a document costs as much as reading it, so each one is damaged in many ways. */
const DOCUMENTS = 20_000;
const documents = new Array(DOCUMENTS);
const knownXml = (seed) => (documents[seed] ??= randomXml(createRandom(seed)));

export default {
  'direct-output'(random) {
    const { bytes, options } = random(2)
      ? pick(corpus.documentStreams, random)
      : { bytes: outcome(() => encode(randomXml(random))).value, options: {} };
    if (bytes) compareDecoders(random(8) ? mutate(bytes, random) : bytes, options);
  },
  'byte-reader'(random) {
    let input = knownXml(random(DOCUMENTS));
    for (let count = random(16) && 1 + random(2); count > 0; count--) input = damage(input, random);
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
