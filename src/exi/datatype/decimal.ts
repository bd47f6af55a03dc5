import {
  reverseDigits,
  toWhole,
  writeUnsignedWhole,
  type Datatype,
  type Whole,
} from './datatype.js';
import { trim } from './whitespace.js';

type Decimal = [negative: boolean, integral: Whole, reversedFraction: Whole];

/** Section 7.1.3. */
export const DECIMAL: Datatype<Decimal> = {
  representation: 'decimal',
  parse(text, limits) {
    const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(trim(text));
    if (!match) return undefined;
    const digits = match[3] ?? '';
    const integral = toWhole(match[2], limits);
    // Past the limit, the digits are refused before any work is spent on reversing them.
    const fraction = toWhole(
      digits.length > limits.digits ? digits : reverseDigits(digits),
      limits,
    );
    return [match[1] === '-' && (integral !== 0 || fraction !== 0), integral, fraction];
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
    const text = `${sign}${integral}.${reverseDigits(`${reader.readBigUnsigned()}`)}`;
    reader.trace?.field('values', 'fraction', `reversed digits, giving ${text}`);
    return text;
  },
};
