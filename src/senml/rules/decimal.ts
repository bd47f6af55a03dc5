/** Numbers by their decimal digits. */
import {
  MAX_EXACT_POWER,
  POWERS_OF_TEN,
  shortDecimal,
  toDecimal,
  UNIQUE_MANTISSAS,
  type Decimal,
} from '../../exi/datatype/double.js';

/** Digits kept beyond the input's, so that a division rounds as if it were exact. */
const GUARD_DIGITS = 40;

/** `value * multiplier / divisor + offset` in decimal: 1.1 times 1000 is 1100, with no residue. */
export function scaleDecimal(value: number, multiplier: number, divisor = 1, offset = 0): number {
  const { digits, exponent } = toDecimal(value);
  const places = Math.max(0, -exponent) + GUARD_DIGITS;
  const scaled =
    (BigInt(digits) * BigInt(multiplier) * 10n ** BigInt(places + exponent)) / BigInt(divisor);
  return Number(`${scaled + BigInt(offset) * 10n ** BigInt(places)}e-${places}`);
}

export function countDigits(number: string): number {
  return number.replace(/\D+/g, '').length;
}

export function decimalOf(value: number): Decimal {
  const short = value === 0 ? { value, mantissa: 0, exponent: 0 } : shortDecimal(value);
  if (short) return short;
  const { digits, exponent } = toDecimal(value);
  return { value, mantissa: Number(digits), exponent };
}

/** Below this many units of the last place, rounding errors stay far from changing a digit. */
const SAFE_UNITS = 1e13;

/**
 * Sets `offset` to the short decimal that gives exactly `target` when it is added to `base` in
 * floating point. There is none if rounding spoils the decimal difference, as in 0.1 + 0.2.
 * `finest` is the lesser exponent of the two, and neither is the other or a base of zero.
 */
export function findOffset(offset: Decimal, target: number, base: number, finest: number): boolean {
  const difference = target - base;
  let isFound = false;
  for (let exponent = Math.max(finest, -MAX_EXACT_POWER); exponent <= MAX_EXACT_POWER; exponent++) {
    const mantissa = Math.floor(timesTenTo(difference, -exponent) + 0.5);
    if (Math.abs(mantissa) >= UNIQUE_MANTISSAS) continue;
    const value = timesTenTo(mantissa, exponent);
    if (base + value !== target) break;
    offset.value = value;
    offset.mantissa = mantissa;
    offset.exponent = exponent;
    isFound = true;
    // A coarser offset is another number, which only rounding could bring to the target.
    const size = Math.abs(target) + Math.abs(base);
    if (mantissa % 10 !== 0 && size * Math.abs(mantissa) < SAFE_UNITS * Math.abs(value)) break;
  }
  return isFound;
}

export function timesTenTo(value: number, exponent: number): number {
  return exponent < 0 ? value / POWERS_OF_TEN[-exponent] : value * POWERS_OF_TEN[exponent];
}
