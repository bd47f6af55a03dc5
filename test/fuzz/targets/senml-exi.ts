import assert from 'node:assert/strict';
import * as senml from '../../../src/senml/index.js';
import { decodeGeneral } from '../../senml/formats/exi/support.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

export default {
  'senml-exi'(random) {
    const streams = random(8) > 0 ? corpus.senmlStreams : corpus.senmlStreamsWithOptions;
    const mutated = mutate(pick(streams, random), random);
    const { value: pack } = outcome(() => senml.decode(mutated));
    if (random(4) > 0) return;
    const general = outcome(() => decodeGeneral(mutated, {}));
    assert.deepEqual(pack, general.value, 'the two coders differ');
    if (pack === undefined) return;
    outcome(() => senml.resolve(pack, { now: 0 }));
    const again = outcome(() => senml.decode(senml.encode(pack)));
    if (again.value) assert.equal(again.value.length, pack.length);
  },
};
