import { expect, test } from 'vitest';
import { compact, resolve, serialize, validate } from '../../src/senml/index.js';
import { errorOf } from '../support.js';

class Reading {
  n = 'a';
  s = 1;
  get v() {
    return 2;
  }
}

test.each([
  ...['json', 'cbor', 'xml'].map((format) => [format, (pack) => serialize(pack, { format })]),
  ['resolve', resolve],
  ['compact', compact],
])('%s refuses a field behind a getter', (_, use) => {
  expect(errorOf(() => use([new Reading()]))).toMatchObject({ record: 0, label: 'v' });
});

test('validate reports a field behind a getter, but no other getter', () => {
  class Named {
    n = 'a';
    v = 1;
    get title() {
      return this.n;
    }
  }
  expect(validate([new Named(), new Reading()])).toMatchObject([{ record: 1, label: 'v' }]);
});

test.each(['json', 'cbor', 'exi'])('%s refuses a getter within an extension value', (format) => {
  const pack = [{ n: 'a', v: 1, x: [new Reading()] }];
  expect(errorOf(() => serialize(pack, { format }))).toMatchObject({ record: 0, label: 'x' });
});
