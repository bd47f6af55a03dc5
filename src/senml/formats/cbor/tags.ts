import { limitExceeded, type Limits } from '../../../common/limits.js';
import { invalidCbor } from './tokens.js';

const EPOCH_TIME = 1;
const BIGNUM = 2;
const NEGATIVE_BIGNUM = 3;
export const DECIMAL_FRACTION = 4;
export const SELF_DESCRIBED = 55799;

/** Hints on how to show bytes as text, and the marks of a URI and of CBOR itself. */
const MEANINGLESS: readonly number[] = [21, 22, 23, 32, SELF_DESCRIBED];

const DIGITS_PER_BYTE = 2.41;

function isInteger(value: unknown): value is number | bigint {
  return typeof value === 'bigint' || Number.isSafeInteger(value);
}

function bignum(bytes: unknown, limits: Limits): bigint {
  if (!(bytes instanceof Uint8Array)) throw invalidCbor('a bignum must hold a byte string');
  if (bytes.length * DIGITS_PER_BYTE > limits.digits) {
    throw limitExceeded(limits, 'digits', `a bignum of ${bytes.length} bytes`);
  }
  return bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

/** The value of a tagged item (RFC 8949 section 3.4); undefined if the tag is not understood. */
export function untag(tag: number, content: unknown, limits: Limits): unknown {
  switch (tag) {
    case EPOCH_TIME:
      if (typeof content === 'number' || typeof content === 'bigint') return content;
      throw invalidCbor('tag 1 must hold a number of seconds');
    case BIGNUM:
      return bignum(content, limits);
    case NEGATIVE_BIGNUM:
      return -1n - bignum(content, limits);
    case DECIMAL_FRACTION:
      if (Array.isArray(content) && content.length === 2 && content.every(isInteger)) {
        return Number(`${content[1]}e${content[0]}`);
      }
      throw invalidCbor('a decimal fraction must hold two integers: exponent and mantissa');
    default:
      return MEANINGLESS.includes(tag) ? content : undefined;
  }
}
