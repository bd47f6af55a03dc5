import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromBase64, toBase64, toBase64Url } from '../../src/common/base64.js';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { decodeText, TextChunkDecoder } from '../../src/common/text.js';

test('any text survives any encoding, split anywhere', () => {
  const property = fc.property(
    fc.string({ unit: 'binary' }),
    fc.nat(),
    fc.boolean(),
    (rest, at, hasMark) => {
      const text = `[{${rest}`;
      const saved = hasMark ? `\ufeff${text}` : text;
      const little = Buffer.from(`\ufeff${text}`, 'utf16le');
      for (const bytes of [Buffer.from(saved), little, Buffer.from(little).swap16()]) {
        const decoder = new TextChunkDecoder();
        const split = at % bytes.length;
        const first = decoder.write(bytes.subarray(0, split));
        expect(first + decoder.write(bytes.subarray(split)) + decoder.end()).toBe(text);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([
  ['6162e92063', 2],
  ['efbbbf61c080', 4],
  ['61eda080', 1],
  ['6162f09f98', 2],
  ['efbfbd61e9', 4],
])('the bytes %s are bad at %i', (hex, byte) => {
  expect(() => decodeText(Buffer.from(hex, 'hex'), DEFAULT_LIMITS)).toThrow(`(byte ${byte})`);
});

test('a bad byte in a later chunk is found, though that starts within a character', () => {
  const decoder = new TextChunkDecoder();
  decoder.write(Buffer.from('6162e2', 'hex'));
  expect(() => decoder.write(Buffer.from('82ac63e964', 'hex'))).toThrow('(byte 6)');
});

test.each(['fffe610000d86100', 'fffe610062'])('the bytes %s are not UTF-16', (hex) => {
  expect(() => decodeText(Buffer.from(hex, 'hex'), DEFAULT_LIMITS)).toThrow('not valid UTF-16LE');
});

test('a whole input is checked', () => {
  expect(decodeText('\ufeffa', DEFAULT_LIMITS)).toBe('a');
  expect(() => decodeText('abc', { ...DEFAULT_LIMITS, inputSize: 2 })).toThrow(/inputSize/);
  expect(() => decodeText(7, DEFAULT_LIMITS)).toThrow(/a Uint8Array, not 7/);
});

test('base64 agrees with Node', () => {
  const property = fc.property(fc.uint8Array(), (bytes) => {
    expect(toBase64(bytes)).toBe(Buffer.from(bytes).toString('base64'));
    expect(toBase64Url(bytes)).toBe(Buffer.from(bytes).toString('base64url'));
    expect([fromBase64(toBase64(bytes)), fromBase64(toBase64Url(bytes))]).toEqual([bytes, bytes]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each(['A', 'AA=', 'AAA==', 'AA A', 'A=AA', '====', 'é123'])('%j is not base64', (text) => {
  expect(fromBase64(text)).toBeUndefined();
});
