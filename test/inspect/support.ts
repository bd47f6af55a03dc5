import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { readMessages } from '../../src/common/messages.js';

export function example(file) {
  return readFileSync(new URL(`../../examples/rfc8428/${file}`, import.meta.url), 'utf8');
}

const bytesOf = (file) => readMessages(Buffer.from(example(file))).messages[0].bytes.slice();

export const BIT_PACKED = bytesOf('bit-packed.hex');
export const BYTE_ALIGNED = bytesOf('byte-aligned.hex');

/** The fields, and then the undecoded rest, cover each bit of `bytes` exactly once. */
export function expectCoverage({ fields, totals, undecoded }, bytes) {
  const all = Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join('');
  let decoded = '';
  const misplaced = fields.filter(({ byte, bit, length, bits }) => {
    const isWrong = byte * 8 + bit !== decoded.length || bits.length !== length;
    decoded += bits;
    return isWrong;
  });
  expect(misplaced).toEqual([]);
  expect(decoded).toBe(undecoded ? all.slice(0, undecoded.byte * 8 + undecoded.bit) : all);
  expect(decoded.length + (undecoded?.length ?? 0)).toBe(all.length);
  expect(totals.header + totals.structure + totals.names + totals.values).toBe(decoded.length);
}
