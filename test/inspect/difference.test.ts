import { expect, test } from 'vitest';
import { encode, firstDifference, InputError, inspect } from '../../src/index.js';
import { BIT_PACKED, BYTE_ALIGNED } from './support.js';

const compare = (left, right) => firstDifference(inspect(left), inspect(right));

test('equal streams have none', () => {
  expect(compare(BIT_PACKED, BIT_PACKED)).toBeUndefined();
  expect(compare(BIT_PACKED.subarray(0, 9), BIT_PACKED.subarray(0, 9))).toBeUndefined();
});

test('it gives the field and what each stream says there', () => {
  expect(compare(BYTE_ALIGNED, BYTE_ALIGNED.with(0x2c, 2))).toMatchObject({
    byte: 0x2c,
    bit: 6,
    left: { kind: 'mantissa', byte: 0x2b, meaning: '231', path: '/sensml/senml/@v' },
    right: { kind: 'mantissa', byte: 0x2b, meaning: '359' },
  });
});

test('any one flipped bit is found, padding included', () => {
  for (let position = 0; position < BIT_PACKED.length * 8; position++) {
    const [byte, bit] = [position >> 3, position & 7];
    const flipped = BIT_PACKED.with(byte, BIT_PACKED[byte] ^ (0x80 >> bit));
    expect(compare(BIT_PACKED, flipped)).toMatchObject({ byte, bit });
  }
});

test('a stream that is cut off, or goes on, has no field there', () => {
  expect(compare(BYTE_ALIGNED, BYTE_ALIGNED.subarray(0, 0x2c))).toMatchObject({
    byte: 0x2c,
    left: { byte: 0x2a },
    right: undefined,
  });
  expect(compare(BIT_PACKED, Uint8Array.of(...BIT_PACKED, 0))).toMatchObject({
    byte: 63,
    left: undefined,
    right: undefined,
  });
});

test('the same bits under other options part where their meaning does', () => {
  const bytes = encode('<a/>');
  const difference = firstDifference(inspect(bytes), inspect(bytes, { fragment: true }));
  expect(difference).toMatchObject({ byte: 1, bit: 0, index: 3 });
});

test('it takes only inspections', () => {
  expect(() => firstDifference(BIT_PACKED, BIT_PACKED)).toThrow(InputError);
  expect(() => firstDifference(inspect(BIT_PACKED))).toThrow(InputError);
});
