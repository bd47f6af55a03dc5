import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { ChunkReader } from '../../src/exi/channel/bit-reader.js';
import { BitWriter } from '../../src/exi/channel/bit-writer.js';
import { CharacterSet } from '../../src/exi/channel/character-set.js';
import { bitWidth, codePointLength } from '../../src/exi/channel/widths.js';
import { readDouble, writeDouble } from '../../src/exi/datatype/double.js';

function written(write, byteAligned = false) {
  const writer = new BitWriter();
  writer.byteAligned = byteAligned;
  write(writer);
  writer.align();
  return writer.take();
}

function readerOf(bytes, byteAligned = false, limits = {}) {
  const reader = new ChunkReader(Uint8Array.from(bytes), { ...DEFAULT_LIMITS, ...limits });
  reader.byteAligned = byteAligned;
  return reader;
}

const failure = (code) => expect.objectContaining({ code });
const digits = new CharacterSet('0123456789');
const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: 'binary-ascii', maxLength: 200, size: 'max' }),
);

/** Each is [value, write, read]. */
const field = fc.oneof(
  fc.tuple(fc.maxSafeNat(), fc.nat(40)).map(([raw, width]) => {
    const value = raw % 2 ** width;
    return [value, (w) => w.writeBits(value, width), (r) => r.readBits(width)];
  }),
  fc
    .tuple(fc.maxSafeNat(), fc.nat(52))
    .map(([raw, shift]) => Math.floor(raw / 2 ** shift))
    .map((n) => [n, (w) => w.writeUnsigned(n), (r) => r.readUnsigned()]),
  fc.maxSafeInteger().map((n) => [n, (w) => w.writeInteger(n), (r) => r.readBigInteger()]),
  fc.bigInt().map((n) => [n, (w) => w.writeBigInteger(n), (r) => BigInt(r.readBigInteger())]),
  fc.uint8Array().map((b) => [b, (w) => w.writeBytes(b), (r) => r.readBytes(b.length)]),
  text.map((s) => [s, (w) => w.writeCharacters(s), (r) => r.readCharacters(codePointLength(s))]),
  text.map((s) => [s, (w) => digits.write(w, s), (r) => digits.read(r, codePointLength(s))]),
);

describe('channels', () => {
  test('write the layouts of section 7.1', () => {
    expect([...written((w) => w.writeUnsigned(300))]).toEqual([0xac, 0x02]);
    expect([...written((w) => w.writeInteger(-1))]).toEqual([0x80, 0x00]);
    expect([...written((w) => w.writeBits(0x123, 9))]).toEqual([0x91, 0x80]);
    expect([...written((w) => w.writeBits(0x123, 9), true)]).toEqual([0x23, 0x01]);
    expect([...written((w) => w.writeCharacters('😀'))]).toEqual([0x80, 0xec, 0x07]);
    expect([...written((w) => digits.write(w, '7x'))]).toEqual([0x7a, 0x78]);
  });

  test('count the bits for a number of choices', () => {
    const counts = [0, 1, 2, 3, 4, 5, 2 ** 32, 2 ** 32 + 1];
    expect(counts.map(bitWidth)).toEqual([0, 0, 1, 2, 2, 3, 32, 33]);
  });

  test('read back any fields, taken and appended in pieces', () => {
    const property = fc.property(fc.array(field), fc.boolean(), (fields, byteAligned) => {
      const writer = new BitWriter();
      writer.byteAligned = byteAligned;
      const bytes = fields.flatMap(([, write]) => (write(writer), [...writer.take()]));
      writer.align();
      bytes.push(...writer.take());

      const reader = readerOf([], byteAligned);
      for (const [value, , read] of fields) {
        for (let start = reader.position; ;) {
          try {
            expect(read(reader)).toEqual(value);
            break;
          } catch (error) {
            if (error.code !== 'truncated' || bytes.length === 0) throw error;
            reader.position = start;
            reader.append(Uint8Array.from(bytes.splice(0, 7)));
          }
        }
      }
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('write and read ASCII at once as they do code point by code point', () => {
    const property = fc.property(text, fc.nat(7), (text, offset) => {
      const after = (write) => written((w) => (w.writeBits(0, offset), write(w)));
      const bytes = after((w) => [...text].forEach((c) => w.writeUnsigned(c.codePointAt(0))));
      expect(after((w) => w.writeCharacters(text))).toEqual(bytes);
      const reader = readerOf(bytes);
      reader.position = offset;
      expect(reader.readCharacters(codePointLength(text))).toBe(text);
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });

  test('refuse what is not a character', () => {
    for (const lone of ['abcd\ud800', '\udc00x']) {
      expect(() => written((w) => w.writeCharacters(lone))).toThrow(failure('invalid-character'));
    }
    for (const codePoint of [0xd800, 0x110000]) {
      const reader = readerOf(written((w) => w.writeUnsigned(codePoint)));
      expect(() => reader.readCharacters(1)).toThrow(failure('invalid-character'));
    }
  });

  test('refuse lengths and numbers that the input or the limits do not allow', () => {
    expect(() => readerOf([65]).readCharacters(1e7)).toThrow(failure('truncated'));
    expect(() => readerOf([65, 65], false, { stringLength: 1 }).readBytes(2)).toThrow(
      /stringLength/,
    );
    expect(() => readerOf(Array(9000).fill(0xff)).readBigUnsigned()).toThrow(/digits/);
    const huge = written((w) => w.writeBigUnsigned(2n ** 53n));
    expect(() => readerOf(huge).readUnsigned()).toThrow(failure('integer-too-large'));
    expect(() => readerOf([2], true).readBoolean()).toThrow(failure('invalid-value'));
  });
});

describe('doubles', () => {
  const decimal = fc
    .tuple(fc.maxSafeInteger(), fc.nat(16), fc.integer({ min: -30, max: 25 }))
    .map(([raw, cut, exponent]) => Number(`${Math.trunc(raw / 10 ** cut)}e${exponent}`));
  const finite = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), decimal);

  test('are written as their shortest decimal, and come back equal', () => {
    const property = fc.property(finite, fc.boolean(), (value, byteAligned) => {
      const bytes = written((w) => writeDouble(w, value), byteAligned);
      const [, whole, fraction = '', power] = /^(-?\d)(?:\.(\d+))?e(.+)$/.exec(
        value.toExponential(),
      );
      const parts = readerOf(bytes, byteAligned);
      return (
        BigInt(parts.readBigInteger()) === BigInt(whole + fraction) &&
        parts.readBigInteger() === Number(power) - fraction.length &&
        Object.is(readDouble(readerOf(bytes, byteAligned)), value + 0)
      );
    });
    const edges = [0, -0, 5e-324, Number.MAX_VALUE, 1e15, 1e15 - 1, 1e21, 0.1 + 0.2, -1e-22];
    fc.assert(property, { seed: 2, numRuns: 30_000, examples: edges.map((edge) => [edge, false]) });
  });

  test('have special values and a range', () => {
    const read = (mantissa, exponent) =>
      readDouble(readerOf(written((w) => (w.writeBigInteger(mantissa), w.writeInteger(exponent)))));
    expect([1n, -1n, 0n].map((m) => read(m, -16384))).toEqual([Infinity, -Infinity, NaN]);
    expect(read(-(2n ** 63n), 0)).toBe(-(2 ** 63));
    expect(() => read(2n ** 63n, 0)).toThrow(failure('invalid-value'));
    expect(() => read(1n, 16384)).toThrow(failure('invalid-value'));
  });
});
