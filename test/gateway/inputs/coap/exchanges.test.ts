import { expect, it } from 'vitest';
import { AnswerRing, digestOf } from '../../../../src/gateway/inputs/coap/exchanges.js';

it('holds the newest answer to each key among the last that fit', () => {
  const ring = new AnswerRing(8);
  const keys = Array.from({ length: 20 }, (_, n) => digestOf(`${n}`, Buffer.of()));
  const history = [];
  for (let step = 0; step < 200; step++) {
    const entry = {
      key: keys[(step * step + (step >> 3)) % 20],
      answer: Buffer.alloc(step % 96, step),
    };
    ring.set(entry.key, entry.answer, Infinity);
    history.unshift(entry);
    const expected = keys.map(
      (key) => history.slice(0, 8).find((each) => each.key === key)?.answer,
    );
    expect(keys.map((key) => ring.get(key)?.toString('hex'))).toEqual(
      expected.map((bytes) => bytes?.toString('hex')),
    );
  }
});
