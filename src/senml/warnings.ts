/** Something wrong or doubtful in a pack. */
export interface Problem {
  severity: 'error' | 'warning';
  /** Stable across releases, unlike the message. */
  code: string;
  /** Without the position. */
  message: string;
  /** Index of the record, counted from 0. */
  record?: number;
  label?: string;
}

export type OnWarning = (warning: Problem) => void;

export interface WarningOptions {
  /** Told of whatever is changed, left out or doubtful without being an error. */
  onWarning?: OnWarning;
}

export function warning(code: string, message: string, record?: number, label?: string): Problem {
  return { severity: 'warning', code, message, record, label };
}

export function significantDigits(number: string): string | undefined {
  return /[1-9](\d*[1-9])?/.exec(number.replace('.', ''))?.[0];
}

/**
 * The warning for a number that a double cannot hold, given as decimal text; undefined if it is
 * below 2^53, or the double has the same value or is written with the same digits.
 */
export function roundingWarning(
  text: string,
  record?: number,
  label?: string,
): Problem | undefined {
  const value = Number(text);
  if (!Number.isFinite(value) || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return undefined;
  const digits = significantDigits(text);
  if ([value, BigInt(value)].some((own) => significantDigits(`${own}`) === digits))
    return undefined;
  const message = `a large integer is rounded to ${value}, the nearest double`;
  return warning('precision-lost', message, record, label);
}
