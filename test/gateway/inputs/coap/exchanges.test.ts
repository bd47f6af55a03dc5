import { expect, it } from 'vitest';
import { AnswerRing, digestOf } from '../../../../src/gateway/inputs/coap/exchanges.js';

it('gives the newest answer to a key, or none once the ring has wrapped over it', () => {
  const ring = new AnswerRing(512);
  const keys = Array.from({ length: 20 }, (_, n) => digestOf(`${n}`, Buffer.of()));
  const history = [];
  for (let step = 0; step < 200; step++) {
    const key = keys[(step * step + (step >> 3)) % keys.length];
    history.unshift({ key, answer: Buffer.alloc(step % 90, step) });
    ring.set(key, history[0].answer, 1e9);
    for (const each of keys) {
      const age = history.findIndex((entry) => entry.key === each);
      const found = ring.get(each);
      // The ring holds at least 3 of these entries, and at most 17.
      if (age < 0 || age >= 17) expect(found).toBeUndefined();
      else if (age < 3 || found) expect(found.equals(history[age].answer)).toBe(true);
    }
  }
});
