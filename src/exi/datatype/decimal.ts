import {
  formatFraction,
  parseFraction,
  shortDigits,
  toWhole,
  writeUnsignedWhole,
  type Datatype,
  type Whole,
} from './datatype.js';
import { trim } from './whitespace.js';

type Decimal = [negative: boolean, integral: Whole, reversedFraction: Whole];

/** Section 7.1.3. */
export const DECIMAL: Datatype<Decimal> = {
  description: { kind: 'decimal' },
  parse(text, limits) {
    const number = trim(text);
    if (!/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/.test(number)) return undefined;
    const start = number[0] === '-' || number[0] === '+' ? 1 : 0;
    const point = number.indexOf('.');
    const end = point < 0 ? number.length : point;
    const short = shortDigits(number, start, end);
    const integral = short >= 0 ? short : toWhole(number.slice(start, end), limits);
    const fraction = parseFraction(number.slice(end + 1), limits);
    return [number[0] === '-' && (integral !== 0 || fraction !== 0), integral, fraction];
  },
  write([negative, integral, fraction], { writer }) {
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
