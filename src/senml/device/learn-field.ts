/** Chooses the settings of a field from sample values. The range comes from a C type, not from them. */
import { fromBase64 } from '../../common/base64.js';
import { most } from '../../common/collections.js';
import { decimalOf } from '../rules/decimal.js';
import {
  MAX_CHOICES,
  MAX_DECIMALS,
  MAX_MAGNITUDE,
  MAX_TEXT_LENGTH,
} from '../template/read-value.js';

/** A type must hold values so many times as large as the sample's, such as those of a fire. */
const HEADROOM = 100;
const INT32_MAX = 2 ** 31 - 1;
/** Clocks are read to the microsecond at best, and SenML's doubles hold no more. */
const MAX_TIME_DECIMALS = 5;
/** Strings that each come this often on average are taken for a fixed set of words. */
const USES_OF_A_CHOICE = 2;
const LEAST_LENGTH = 16;

export interface Guess {
  /** Those of the `$field`. There are none if no field can hold the values. */
  settings?: Record<string, unknown>;
  /** Why the values are not held exactly. */
  problem?: string;
}

export function guessField(label: string, values: unknown[]): Guess {
  switch (label) {
    case 't':
      return guessTime(values as number[]);
    case 'vb':
      return { settings: {} };
    case 'vs':
      return guessText(values as string[]);
    case 'vd':
      return guessLength(
        (values as string[]).map((text) => fromBase64(text)?.length ?? 0),
        'bytes',
      );
    default:
      return guessNumber(values as number[]);
  }
}

const decimalsOf = (value: number) => -decimalOf(value).exponent;

function numeric(type: string, decimals: number, values: number[]): Guess {
  const settings = { type, ...(decimals !== 0 && { decimals }) };
  const inexact = values.find((value) => value !== 0 && decimalsOf(value) > decimals);
  if (inexact === undefined) return { settings };
  const remedy = `round its values to ${Number(`1e${-decimals}`)}, as firmware would, or they are refused`;
  return { settings, problem: `${inexact} has too many digits; ${remedy}` };
}

/** On the air, a small number takes no more bits in a wide type, so none is narrower than 32. */
function guessNumber(values: number[]): Guess {
  const needed = most(values.map(decimalsOf));
  const largest = most(values.map(Math.abs));
  const mostDecimals = (bound: number) =>
    Math.min(Math.floor(Math.log10(bound / largest)), MAX_DECIMALS);
  const inInt32 = mostDecimals(INT32_MAX / HEADROOM);
  if (needed <= inInt32) return numeric('int32', needed, values);
  if (
    needed <= mostDecimals(MAX_MAGNITUDE / HEADROOM) ||
    (needed === 0 && largest <= MAX_MAGNITUDE)
  ) {
    return numeric('int64', needed, values);
  }
  if (inInt32 >= -MAX_DECIMALS) return numeric('int32', inInt32, values);
  return { problem: `${largest} is too large for a field, so the template leaves it out` };
}

function guessTime(times: number[]): Guess {
  const decimals = Math.min(most(times.map(decimalsOf)), MAX_TIME_DECIMALS);
  const largest = most(times.map(Math.abs));
  if (largest * 10 ** decimals > MAX_MAGNITUDE) return guessNumber(times);
  const sign = times.some((time) => time < 0) ? '' : 'u';
  return numeric(`${sign}int${decimals === 0 && largest <= INT32_MAX ? 32 : 64}`, decimals, times);
}

function guessText(texts: string[]): Guess {
  const choices = [...new Set(texts)].sort();
  const other = choices.find((text) => /[^ -~]/.test(text) || text.length > MAX_TEXT_LENGTH);
  const isFewWords = choices.length * USES_OF_A_CHOICE <= texts.length;
  if (choices.length <= MAX_CHOICES && (isFewWords || other !== undefined))
    return { settings: { choices } };
  if (other === undefined)
    return guessLength(
      choices.map(({ length }) => length),
      'characters',
    );
  const limit = `${MAX_CHOICES} choices, or ${MAX_TEXT_LENGTH} printable ASCII characters`;
  return { problem: `a field holds ${limit}, so the template leaves it out` };
}

function guessLength(lengths: number[], unit: string): Guess {
  const longest = most(lengths);
  if (longest > MAX_TEXT_LENGTH) {
    return { problem: `a field holds ${MAX_TEXT_LENGTH} ${unit}, so the template leaves it out` };
  }
  return {
    settings: { maxLength: Math.min(Math.max(2 * longest, LEAST_LENGTH), MAX_TEXT_LENGTH) },
  };
}
