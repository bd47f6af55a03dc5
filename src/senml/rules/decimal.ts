/** A number's shortest decimal form, as `digits` times ten to the `exponent`. */
export function toDecimal(value: number): { digits: bigint; exponent: number } {
  const [mantissa, exponent] = value.toExponential().split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), exponent: Number(exponent) - fraction.length };
}

/** Digits kept beyond the input's, so that a division rounds as if it were exact. */
const GUARD_DIGITS = 40;

/** `value * multiplier / divisor + offset` in decimal: 1.1 times 1000 is 1100, with no residue. */
export function scaleDecimal(value: number, multiplier: number, divisor = 1, offset = 0): number {
  const { digits, exponent } = toDecimal(value);
  const places = Math.max(0, -exponent) + GUARD_DIGITS;
  const scaled = (digits * BigInt(multiplier) * 10n ** BigInt(places + exponent)) / BigInt(divisor);
  return Number(`${scaled + BigInt(offset) * 10n ** BigInt(places)}e-${places}`);
}

export function countDigits(number: string): number {
  return number.replace(/\D+/g, '').length;
}
