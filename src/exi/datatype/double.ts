/** JavaScript numbers in the Float representation (EXI 1.0 section 7.1.4): mantissa x 10^exponent. */

import type { BitReader } from '../channel/bit-reader.js';
import type { BitWriter } from '../channel/bit-writer.js';

/** Marks INF, -INF and NaN. The other exponents lie strictly between it and its negation. */
export const SPECIAL_EXPONENT = -(2 ** 14);

/** The powers that a double holds exactly. Scaling an exact integer by one rounds correctly. */
// prettier-ignore
export const POWERS_OF_TEN = [
  1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
  1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];
export const MAX_EXACT_POWER = 22;

/** No two decimals of up to 15 digits are the same double, so one that matches is the shortest. */
export const UNIQUE_MANTISSAS = 1e15;

/** The decimal places that are tried with 32-bit arithmetic. */
export const SHORT_PLACES = 6;

/** Writes a finite number as its shortest decimal, with no trailing zero in the mantissa. */
export function writeDouble(writer: BitWriter, value: number): void {
  let mantissa = value | 0;
  let exponent = 0;
  if (mantissa === value) {
    for (; mantissa !== 0 && ((mantissa % 10) | 0) === 0; exponent++)
      mantissa = (mantissa / 10) | 0;
  } else {
    // A mantissa of more than 32 bits wraps around, and so never gives the value back.
    for (let power = 10; ; power *= 10) {
      if (--exponent < -SHORT_PLACES) return writeScaled(writer, value);
      mantissa = Math.floor(value * power + 0.5) | 0;
      if (mantissa / power === value) break;
    }
  }
  writer.writeInt32(mantissa);
  // A sign, and a magnitude of one octet.
  writer.put(exponent < 0 ? 0x100 | ~exponent : exponent, writer.booleanWidth + 8);
}

function writeScaled(writer: BitWriter, value: number): void {
  const decimal = shortDecimal(value);
  if (decimal === undefined) return writeLongDouble(writer, value);
  writer.writeInteger(decimal.mantissa);
  writer.writeInteger(decimal.exponent);
}

/** The mantissa has up to 17 digits, more than a double holds, so it is kept in two parts. */
function writeLongDouble(writer: BitWriter, value: number): void {
  const { digits, exponent } = toDecimal(Math.abs(value));
  const high = Number(digits.slice(0, -8));
  // The last digit is not zero, so taking 1 from a negative's magnitude never borrows.
  const low = Number(digits.slice(-8)) - (value < 0 ? 1 : 0);
  // 10^8 is a multiple of 128, so the first group of seven bits comes from `low` alone.
  const rest = high * (1e8 / 128) + (low >> 7);
  writer.writeBoolean(value < 0);
  writer.writeBits((low & 0x7f) | (rest > 0 ? 0x80 : 0), 8);
  if (rest > 0) writer.writeUnsigned(rest);
  writer.writeInteger(exponent);
}

/** The nearest double, which may be an infinity or NaN. */
export function readDouble(reader: BitReader): number {
  const mantissa = reader.readBigInteger();
  const exponent = reader.readBigInteger();
  if (typeof mantissa === 'number' && typeof exponent === 'number') {
    if (exponent === 0) return mantissa;
    if (exponent < 0 && exponent >= -MAX_EXACT_POWER) return mantissa / POWERS_OF_TEN[-exponent];
    if (exponent > 0 && exponent <= MAX_EXACT_POWER) return mantissa * POWERS_OF_TEN[exponent];
  }
  return toNearestDouble(reader, mantissa, exponent);
}

export function checkFloatRange(
  reader: BitReader,
  mantissa: number | bigint,
  exponent: number | bigint,
): void {
  if (mantissa < -(2 ** 63) || mantissa >= 2 ** 63) {
    throw reader.error('invalid-value', 'the mantissa of a float does not fit 64 bits');
  }
  if (exponent < SPECIAL_EXPONENT || exponent >= -SPECIAL_EXPONENT) {
    throw reader.error('invalid-value', 'the exponent of a float does not fit 15 bits');
  }
}

function toNearestDouble(
  reader: BitReader,
  mantissa: number | bigint,
  exponent: number | bigint,
): number {
  checkFloatRange(reader, mantissa, exponent);
  if (exponent !== SPECIAL_EXPONENT) return Number(`${mantissa}e${exponent}`);
  return mantissa === 1 || mantissa === -1 ? mantissa * Infinity : NaN;
}

/** A number's shortest decimal form, as `digits` times ten to the `exponent`. */
export function toDecimal(value: number): { digits: string; exponent: number } {
  const [mantissa, exponent] = value.toExponential().split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  return { digits: whole + fraction, exponent: Number(exponent) - fraction.length };
}

/** A double with its shortest decimal form, `mantissa` x 10^`exponent`. */
export interface Decimal {
  value: number;
  /** Without trailing zeros. Rounded above 2^53, which leaves its length as it is. */
  mantissa: number;
  exponent: number;
}

/** `toDecimal` without making a string, for up to 15 digits. Not for zero. */
export function shortDecimal(value: number): Decimal | undefined {
  for (let places = 0; places <= MAX_EXACT_POWER; places++) {
    const power = POWERS_OF_TEN[places];
    let mantissa = Math.floor(value * power + 0.5);
    if (Math.abs(mantissa) >= UNIQUE_MANTISSAS) return undefined;
    if (mantissa / power !== value) continue;
    let exponent = 0 - places;
    for (; places === 0 && mantissa % 10 === 0; exponent++) mantissa /= 10;
    return { value, mantissa, exponent };
  }
}
