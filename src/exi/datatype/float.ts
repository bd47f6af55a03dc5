import { DEFAULT_LIMITS } from '../../common/limits.js';
import { toWhole, writeWhole, type Datatype, type Whole } from './datatype.js';
import { checkFloatRange, SPECIAL_EXPONENT } from './double.js';
import { trim } from './whitespace.js';

interface Float {
  readonly mantissa: Whole;
  readonly exponent: number;
}

const ZERO_FLOAT: Float = { mantissa: 0, exponent: 0 };

const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
const MAX_MANTISSA_DIGITS = 19;
const MAX_EXACT_DIGITS = 15;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

function parseSpecial(text: string): Float | undefined {
  const index = ['-INF', 'NaN', 'INF'].indexOf(text);
  return index < 0 ? undefined : { mantissa: index - 1, exponent: SPECIAL_EXPONENT };
}

/** The common form: digits that a double holds exactly, with at most a minus sign and a point. */
function parseShortFloat(text: string): Float | undefined {
  const { length } = text;
  if (length > MAX_EXACT_DIGITS) return undefined;
  const start = text.charCodeAt(0) === MINUS ? 1 : 0;
  let point = -1;
  let digits = 0;
  let mantissa = 0;
  let lastNonZero = 0;
  for (let index = start; index < length; index++) {
    const digit = text.charCodeAt(index) - ZERO;
    if (digit >= 0 && digit <= 9) {
      digits = digits * 10 + digit;
      if (digit === 0) continue;
      mantissa = digits;
      lastNonZero = index;
    } else if (digit === POINT - ZERO && point < 0) point = index;
    else return undefined;
  }
  if (length - start <= (point < 0 ? 0 : 1)) return undefined;
  if (mantissa === 0) return ZERO_FLOAT;
  if (point < 0) point = length;
  const exponent = point - lastNonZero - (lastNonZero < point ? 1 : 0);
  return { mantissa: start === 0 ? mantissa : -mantissa, exponent };
}

/** Moves the mantissa's trailing zeros to the exponent, as Canonical EXI prescribes. */
function parseFloatText(text: string): Float | undefined {
  const match = NUMBER.exec(trim(text));
  if (!match) return parseSpecial(trim(text));
  const [, sign, integral, fraction = '', power = '0'] = match;
  const digits = integral + fraction;
  let start = 0;
  let end = digits.length;
  while (end > 0 && digits.charCodeAt(end - 1) === ZERO) end--;
  if (end === 0) return ZERO_FLOAT;
  while (digits.charCodeAt(start) === ZERO) start++;
  const exponent = Number(power) + integral.length - end;
  if (end - start > MAX_MANTISSA_DIGITS || Math.abs(exponent) >= -SPECIAL_EXPONENT)
    return undefined;
  const mantissa = toWhole(sign + digits.slice(start, end), DEFAULT_LIMITS);
  return mantissa >= -(2 ** 63) && mantissa < 2 ** 63 ? { mantissa, exponent } : undefined;
}

/** The number that a valid xs:double stands for. */
export function floatOf(text: string): number {
  return Number(text) || Number(text.replace('INF', 'Infinity'));
}

export function parseNumber(text: string): number | undefined {
  const trimmed = trim(text);
  return NUMBER.test(trimmed) || parseSpecial(trimmed) ? floatOf(text) : undefined;
}

export function formatNumber(value: number): string {
  return Number.isFinite(value) ? String(value) : String(value).replace('Infinity', 'INF');
}

function format(mantissa: Whole, exponent: Whole): string {
  if (exponent !== SPECIAL_EXPONENT) return `${mantissa}E${exponent}`;
  return mantissa === 1 ? 'INF' : mantissa === -1 ? '-INF' : 'NaN';
}

/** Section 7.1.4, for text. It keeps every digit that fits, where `double.ts` keeps a double's. */
export const FLOAT: Datatype<Float> = {
  description: { kind: 'float' },
  parse: (text) => parseShortFloat(text) ?? parseFloatText(text),
  approximate(text) {
    return NUMBER.test(trim(text)) ? parseFloatText(formatNumber(Number(text))) : undefined;
  },
  // Digits past a double's do not make another value.
  identity: ({ mantissa, exponent }) => String(floatOf(format(mantissa, exponent))),
  write({ mantissa, exponent }, { writer }) {
    writeWhole(writer, mantissa);
    writer.writeInteger(exponent);
  },
  read({ reader }) {
    const mantissa = reader.readBigInteger();
    reader.trace?.field('values', 'mantissa', `${mantissa}`);
    const exponent = reader.readBigInteger();
    checkFloatRange(reader, mantissa, exponent);
    const text = format(mantissa, exponent);
    reader.trace?.field('values', 'exponent', `${exponent}, giving ${text}`);
    return text;
  },
};
