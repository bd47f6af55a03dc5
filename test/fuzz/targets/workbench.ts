import assert from 'node:assert/strict';
import { chooseSchema, decode } from '../../../src/index.js';
import { compare, readWith } from '../../../src/workbench.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

const schemas = [
  ...new Set(corpus.documentStreams.flatMap(({ options }) => options.schema ?? [])),
].map((schema, index) => ({ name: `${index}`, schema }));

export default {
  compare(random) {
    const { bytes, options } = pick(corpus.documentStreams, random);
    const [whole, mutated] = [bytes, mutate(bytes, random)].map((each) => readWith(each, options));
    const { verdict } = compare(whole, mutated);
    assert.equal(compare(mutated, whole).verdict, verdict);
    assert.equal(verdict === 'same-bytes', Buffer.from(bytes).equals(mutated.stream));
    const [xml, other] = [whole, mutated].map(({ stream }) =>
      outcome(() => decode(stream, options)),
    );
    if (other.value !== undefined && other.value === xml.value)
      assert.notEqual(verdict, 'different-content');
  },
  'choose-schema'(random) {
    const { bytes, options } = pick(corpus.documentStreams, random);
    const stream = mutate(bytes, random);
    const chosen = outcome(() => chooseSchema(stream, schemas, options)).value;
    if (!chosen) return;
    assert.equal(
      readWith(stream, { ...options, schema: chosen.schema }).inspection.error,
      undefined,
    );
  },
};
