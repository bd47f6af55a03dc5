import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../../../src/common/limits.js';
import { decode, encode } from '../../../../src/senml/formats/exi/codec.js';
import { writeStraight } from '../../../../src/senml/formats/exi/straight.js';
import { errorOf } from '../../../support.js';
import { decodeGeneral, encodeGeneral, strictPack } from './support.js';

const format = fc.option(fc.constantFrom('0', '', 'text/csv', 'Cel'), { nil: undefined, freq: 2 });
const anyPack = fc
  .tuple(strictPack, fc.array(fc.record({ ct: format, bct: format }, { requiredKeys: [] })))
  .map(([pack, formats]) => pack.map((record, at) => ({ ...record, ...formats[at] })));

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

test('options give one result on the straight path and in the general coder', () => {
  const choices = {
    alignment: ['bit-packed', 'byte-aligned'],
    strict: [true, false],
    compression: [false],
    includeOptions: [true, false],
    includeCookie: [true, false],
    limits: [DEFAULT_LIMITS, { stringLength: 2 }, { outputSize: 40 }, { depth: 8 }, { size: 1 }],
    onWarning: ['listen'],
    onEnd: ['listen', 5],
    trailingBytes: ['error', 'zeros', 'some'],
  };
  const entries = Object.entries(choices).flatMap(([name, all]) => all.map((one) => [name, one]));
  const anyOptions = fc
    .array(fc.constantFrom(...entries), { maxLength: 2 })
    .map(Object.fromEntries);
  const property = fc.property(anyPack, anyOptions, fc.nat(1), (pack, options, extra) => {
    expect(outcome(encode, pack, options)).toEqual(outcome(encodeGeneral, pack, options));
    const bytes = Uint8Array.of(...encode(pack), ...Array(extra).fill(0));
    expect(outcome(decode, bytes, options)).toEqual(outcome(decodeGeneral, bytes, options));
  });
  fc.assert(property, { seed: 18, numRuns: 1000 });
});

test.each([
  null,
  'exi',
  { alignment: 'bits' },
  { strict: 0 },
  { compression: 0 },
  { profile: 'other' },
  { onWarning: 5 },
])('it lets no bad options pass: %j', (options) => {
  expect(errorOf(() => encode([{ v: 1 }], options)).code).toBe('invalid-option');
  expect(errorOf(() => decode(encode([{ v: 1 }]), options)).code).toBe('invalid-option');
});

test.each([
  [null],
  [[]],
  [{ n: 1 }],
  [{ v: NaN }],
  [{ bver: 1.5 }],
  [{ vs: '\ud800' }],
  [{ ct: 0 }],
  [{ x: 0 }],
])('it leaves %j to the general coder', (record) =>
  expect(writeStraight([{ n: 'a', v: 1 }, record], {})).toBeUndefined(),
);
