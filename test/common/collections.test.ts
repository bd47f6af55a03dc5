import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sorted } from '../../src/common/collections.js';

test('a few items are sorted as many are, with ties in their order, and not in place', () => {
  const byKey = (left, right) => left.key - right.key;
  const property = fc.property(fc.array(fc.nat(9), { maxLength: 24, size: 'max' }), (keys) => {
    const items = Object.freeze(keys.map((key, place) => ({ key, place })));
    expect(sorted(items, byKey)).toEqual(items.toSorted(byKey));
  });
  fc.assert(property, { seed: 16, numRuns: 200 });
});
