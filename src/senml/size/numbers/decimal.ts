import { MAX_EXACT_POWER, POWERS_OF_TEN, UNIQUE_MANTISSAS } from '../../../exi/datatype/double.js';
import { toDecimal } from '../../rules/decimal.js';

/** A double with its shortest decimal form, `mantissa` x 10^`exponent`. */
export interface Decimal {
  readonly value: number;
  /** Without trailing zeros. Rounded above 2^53, which leaves its length as it is. */
  readonly mantissa: number;
  readonly exponent: number;
}

const ZERO: Decimal = { value: 0, mantissa: 0, exponent: 0 };

export function decimalOf(value: number): Decimal {
  const { digits, exponent } = toDecimal(value);
  return { value, mantissa: Number(digits), exponent };
}

/**
 * The short decimal that gives exactly `target` when it is added to `base` in floating point.
 * There is none if rounding spoils the decimal difference, as in 0.1 + 0.2.
 */
export function decimalOffset(target: Decimal, base: Decimal): Decimal | undefined {
  if (base.value === 0) return target;
  const difference = target.value - base.value;
  if (difference === 0) return ZERO;

  let offset: Decimal | undefined;
  let exponent = Math.max(Math.min(target.exponent, base.exponent), -MAX_EXACT_POWER);
  for (; exponent <= MAX_EXACT_POWER; exponent++) {
    const mantissa = Math.round(scale(difference, -exponent));
    if (Math.abs(mantissa) >= UNIQUE_MANTISSAS) continue;
    const value = scale(mantissa, exponent);
    if (base.value + value !== target.value) break;
    offset = { value, mantissa, exponent };
  }
  return offset;
}

/** The multiples of 10^`exponent` on either side of a value. */
export function roundings(value: number, exponent: number): number[] {
  if (Math.abs(exponent) > MAX_EXACT_POWER) return [];
  const steps = scale(value, -exponent);
  return [scale(Math.floor(steps), exponent), scale(Math.ceil(steps), exponent)];
}

function scale(value: number, exponent: number): number {
  return exponent < 0 ? value / POWERS_OF_TEN[-exponent] : value * POWERS_OF_TEN[exponent];
}
