import { utf8 } from '../../formats/bytes.js';
import type { ValueCosts } from './cost-model.js';

/** RFC 8949 section 3, with each number in its shortest exact form. */
export const CBOR_COSTS: ValueCosts = {
  hasBinaryNumbers: true,
  number({ value }) {
    const floatBits = Math.fround(value) === value ? 40 : 72;
    if (!Number.isSafeInteger(value)) return isHalfFloat(value) ? 24 : floatBits;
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

/** A half float has 11 significant bits. Of the subnormal ones, cborg writes only powers of two. */
function isHalfFloat(value: number): boolean {
  const magnitude = Math.abs(value);
  if (magnitude >= 2 ** 16 || !Number.isInteger(magnitude * 2 ** 24)) return false;
  const precision = magnitude < 2 ** -14 ? 1 : 11;
  return Number.isInteger(magnitude * 2 ** (precision - 1 - Math.floor(Math.log2(magnitude))));
}
