import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, encode } from '../../../../src/senml/formats/exi/codec.js';
import { readWholePack, writeWholePack } from '../../../../src/senml/formats/exi/whole-pack.js';
import { strictPack } from './support.js';

const format = fc.option(fc.constantFrom('0', '', 'text/csv', 'Cel'), { nil: undefined, freq: 2 });
const anyPack = fc
  .tuple(strictPack, fc.array(fc.record({ ct: format, bct: format }, { requiredKeys: [] })))
  .map(([pack, formats]) => pack.map((record, at) => ({ ...record, ...formats[at] })));

// With options, even empty ones, a call goes past the fast path.
test('the fast path gives what the codec gives', () => {
  const property = fc.property(anyPack, (pack) => {
    const bytes = encode(pack, {});
    const written = writeWholePack(pack)?.take();
    // It leaves a record without fields to the codec.
    const isPlain = (record) =>
      Object.keys(record).length > 0 && !Object.values(record).includes(undefined);
    if (written || pack.every(isPlain)) expect(written).toEqual(bytes);
    expect(JSON.stringify(readWholePack(bytes))).toBe(JSON.stringify(decode(bytes, {})));
  });
  fc.assert(property, { seed: 16, numRuns: 400 });
});

test('it takes no damaged stream that the codec refuses', () => {
  const property = fc.property(anyPack, fc.nat(), fc.nat(2), (pack, bit, extra) => {
    const whole = encode(pack);
    const bytes = Uint8Array.of(...whole, 0).subarray(0, whole.length - 1 + extra);
    bytes[(bit >> 3) % bytes.length] ^= 1 << (bit & 7);
    const read = readWholePack(bytes);
    if (read) expect(read).toEqual(decode(bytes, {}));
  });
  fc.assert(property, { seed: 17, numRuns: 1000 });
});

test.each([
  [null],
  [[]],
  [{ n: 1 }],
  [{ v: NaN }],
  [{ bver: 1.5 }],
  [{ vs: '\ud800' }],
  [{ ct: 0 }],
  [{ x: '0' }],
])('it leaves %j to the codec', (record) =>
  expect(writeWholePack([{ n: 'a', v: 1 }, record])).toBeUndefined(),
);
