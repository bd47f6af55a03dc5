import {
  endOfDigits,
  formatFraction,
  parseFraction,
  toWhole,
  writeUnsignedWhole,
  type Datatype,
  type Whole,
} from './datatype.js';
import { trim } from './whitespace.js';

interface Decimal {
  readonly negative: boolean;
  readonly integral: Whole;
  /** With its digits reversed. */
  readonly fraction: Whole;
}

const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;

/** Section 7.1.3. */
export const DECIMAL: Datatype<Decimal> = {
  description: { kind: 'decimal' },
  parse(text, limits) {
    const number = trim(text);
    const sign = number.charCodeAt(0);
    const start = sign === MINUS || sign === PLUS ? 1 : 0;
    const point = endOfDigits(number, start);
    const hasPoint = point < number.length && number.charCodeAt(point) === POINT;
    const end = hasPoint ? endOfDigits(number, point + 1) : point;
    if (end < number.length || end - start === Number(hasPoint)) return undefined;
    const integral = toWhole(number.slice(start, point), limits);
    const fraction = parseFraction(number.slice(point + 1), limits);
    return { negative: sign === MINUS && (integral !== 0 || fraction !== 0), integral, fraction };
  },
  identity: (decimal) => Object.values(decimal).join(),
  write({ negative, integral, fraction }, { writer }) {
    writer.writeBoolean(negative);
    writeUnsignedWhole(writer, integral);
    writeUnsignedWhole(writer, fraction);
  },
  read({ reader }) {
    const sign = reader.readBoolean() ? '-' : '';
    reader.trace?.field('values', 'sign', sign || '+');
    const integral = reader.readBigUnsigned();
    reader.trace?.field('values', 'integral', `${integral}`);
    const text = `${sign}${integral}.${formatFraction(reader.readBigUnsigned())}`;
    reader.trace?.field('values', 'fraction', `reversed digits, giving ${text}`);
    return text;
  },
};
