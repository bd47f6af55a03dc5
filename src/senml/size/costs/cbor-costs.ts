import { utf8 } from '../../bytes.js';
import type { ValueCosts } from './cost-model.js';

/** RFC 8949 section 3, with each number in its shortest exact form. */
export const CBOR_COSTS: ValueCosts = {
  hasBinaryNumbers: true,
  number({ value }) {
    const floatBits = isHalfFloat(value) ? 24 : Math.fround(value) === value ? 40 : 72;
    if (!Number.isSafeInteger(value)) return floatBits;
    return Math.min(floatBits, headBits(value < 0 ? -value - 1 : value));
  },
  text(text) {
    const { length } = utf8(text);
    return headBits(length) + 8 * length;
  },
};

function headBits(argument: number): number {
  if (argument < 24) return 8;
  if (argument < 2 ** 8) return 16;
  if (argument < 2 ** 16) return 24;
  return argument < 2 ** 32 ? 40 : 72;
}

/** A half float is a multiple of 2^-24 with at most 11 significant bits. Integers need no test. */
function isHalfFloat(value: number): boolean {
  const steps = Math.abs(value) * 2 ** 24;
  if (Number.isInteger(value) || !Number.isInteger(steps)) return false;
  return steps % 2 ** Math.max(0, Math.floor(Math.log2(steps)) - 10) === 0;
}
