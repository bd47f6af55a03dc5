import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../../../src/common/limits.js';
import * as browser from '../../../../src/senml/browser.js';
import { decode, encode } from '../../../../src/senml/formats/exi/codec.js';
import { readWholePack, writeWholePack } from '../../../../src/senml/formats/exi/whole-pack.js';
import { errorOf } from '../../../support.js';
import { strictPack } from './support.js';

const format = fc.option(fc.constantFrom('0', '', 'text/csv', 'Cel'), { nil: undefined, freq: 2 });
const anyPack = fc
  .tuple(strictPack, fc.array(fc.record({ ct: format, bct: format }, { requiredKeys: [] })))
  .map(([pack, formats]) => pack.map((record, at) => ({ ...record, ...formats[at] })));

// Browsers go without the fast path.
test('the fast path gives what the codec gives', () => {
  const property = fc.property(anyPack, (pack) => {
    const bytes = browser.encode(pack);
    const written = writeWholePack(pack)?.take();
    // It leaves a record without fields to the codec.
    const isPlain = (record) =>
      Object.keys(record).length > 0 && !Object.values(record).includes(undefined);
    if (written || pack.every(isPlain)) expect(written).toEqual(bytes);
    expect(JSON.stringify(readWholePack(bytes))).toBe(JSON.stringify(browser.decode(bytes)));
  });
  fc.assert(property, { seed: 16, numRuns: 400 });
});

/** The result or the error of a call, and what it told the callbacks among its options. */
function outcome(code, input, options) {
  const told = [];
  const listeners = Object.entries(options)
    .filter(([, value]) => value === 'listen')
    .map(([name]) => [name, (news) => told.push(news)]);
  try {
    return [code(input, { ...options, ...Object.fromEntries(listeners) }), told];
  } catch (error) {
    return [error.message, told];
  }
}

test('options give one result with the fast path and without', () => {
  const choices = {
    alignment: ['bit-packed', 'byte-aligned'],
    strict: [true, false],
    compression: [false],
    includeOptions: [true, false],
    includeCookie: [true, false],
    limits: [DEFAULT_LIMITS, { stringLength: 2 }, { outputSize: 40 }, { size: 1 }],
    profile: ['lwm2m', 'other'],
    onWarning: ['listen', 5],
    onEnd: ['listen', 5],
    trailingBytes: ['error', 'zeros', 'some'],
  };
  const entries = Object.entries(choices).flatMap(([name, all]) => all.map((one) => [name, one]));
  const anyOptions = fc
    .array(fc.constantFrom(...entries), { maxLength: 2 })
    .map(Object.fromEntries);
  const property = fc.property(anyPack, anyOptions, fc.nat(1), (pack, options, extra) => {
    expect(outcome(encode, pack, options)).toEqual(outcome(browser.encode, pack, options));
    const bytes = Uint8Array.of(...encode(pack), ...Array(extra).fill(0));
    expect(outcome(decode, bytes, options)).toEqual(outcome(browser.decode, bytes, options));
  });
  fc.assert(property, { seed: 18, numRuns: 1000 });
});

test.each([null, 'exi', { alignment: 'bits' }, { strict: 0 }, { compression: 0 }])(
  'it lets no bad options pass: %j',
  (options) => {
    expect(errorOf(() => encode([{ v: 1 }], options)).code).toBe('invalid-option');
    expect(errorOf(() => decode(encode([{ v: 1 }]), options)).code).toBe('invalid-option');
  },
);

test('it takes no damaged stream that the codec refuses', () => {
  const property = fc.property(anyPack, fc.nat(), fc.nat(2), (pack, bit, extra) => {
    const whole = encode(pack);
    const bytes = Uint8Array.of(...whole, 0).subarray(0, whole.length - 1 + extra);
    bytes[(bit >> 3) % bytes.length] ^= 1 << (bit & 7);
    const read = readWholePack(bytes);
    if (read) expect(read).toEqual(browser.decode(bytes));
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
