import { DEFAULT_LIMITS } from '../../common/limits.js';
import { toWhole, writeWhole, type Datatype, type Whole } from './datatype.js';
import { checkFloat, SPECIAL_EXPONENT } from './double.js';
import { trim } from './whitespace.js';

type Float = [mantissa: Whole, exponent: number];

const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
const MAX_MANTISSA_DIGITS = 19;
const ZERO = 0x30;

function parseSpecial(text: string): Float | undefined {
  const index = ['-INF', 'NaN', 'INF'].indexOf(text);
  return index < 0 ? undefined : [index - 1, SPECIAL_EXPONENT];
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
  if (end === 0) return [0, 0];
  while (digits.charCodeAt(start) === ZERO) start++;
  const exponent = Number(power) + integral.length - end;
  if (end - start > MAX_MANTISSA_DIGITS || Math.abs(exponent) >= -SPECIAL_EXPONENT)
    return undefined;
  const mantissa = toWhole(sign + digits.slice(start, end), DEFAULT_LIMITS);
  return mantissa >= -(2 ** 63) && mantissa < 2 ** 63 ? [mantissa, exponent] : undefined;
}

function format(mantissa: Whole, exponent: Whole): string {
  if (exponent !== SPECIAL_EXPONENT) return `${mantissa}E${exponent}`;
  return mantissa === 1 ? 'INF' : mantissa === -1 ? '-INF' : 'NaN';
}

/** Section 7.1.4, for text. It keeps every digit that fits, where `double.ts` keeps a double's. */
export const FLOAT: Datatype<Float> = {
  description: { kind: 'float' },
  parse: parseFloatText,
  approximate(text) {
    if (!NUMBER.test(trim(text))) return undefined;
    return parseFloatText(String(Number(text)).replace('Infinity', 'INF'));
  },
  write([mantissa, exponent], { writer }) {
    writeWhole(writer, mantissa);
    writer.writeInteger(exponent);
  },
  read({ reader }) {
    const mantissa = reader.readBigInteger();
    reader.trace?.field('values', 'mantissa', `${mantissa}`);
    const exponent = reader.readBigInteger();
    checkFloat(reader, mantissa, exponent);
    const text = format(mantissa, exponent);
    reader.trace?.field('values', 'exponent', `${exponent}, giving ${text}`);
    return text;
  },
};
