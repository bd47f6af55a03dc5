import assert from 'node:assert/strict';
import { EventWriter, readEvents } from '../../../src/events.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

const elementsOf = (events) =>
  events.filter(({ type }) => type.endsWith('Element')).map(({ uri, local }) => [uri, local]);

export default {
  events(random) {
    const { bytes, options } = pick(corpus.documentStreams, random);
    const events = outcome(() => readEvents(mutate(bytes, random), options)).value;
    if (events === undefined) return;
    const { value: written } = outcome(() =>
      events.reduce((writer, event) => writer.write(event), new EventWriter(options)).end(),
    );
    if (written === undefined) return;
    assert.deepEqual(elementsOf(readEvents(written, options)), elementsOf(events));
  },
};
