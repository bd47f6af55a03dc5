import type { Limits } from '../../common/limits.js';
import {
  endOfDigits,
  toWhole,
  writeUnsignedWhole,
  writeWhole,
  type Datatype,
  type Whole,
} from './datatype.js';
import type { DatatypeDescription, DescriptionOf } from './description.js';
import { trim } from './whitespace.js';

export function isInteger(text: string): boolean {
  const number = trim(text);
  const start = Number(number[0] === '-' || number[0] === '+');
  return start < number.length && endOfDigits(number, start) === number.length;
}

export function parseInteger(text: string, limits: Readonly<Limits>): Whole | undefined {
  return isInteger(text) ? toWhole(trim(text), limits) : undefined;
}

/** Section 7.1.5. */
export function signedDatatype(description: DatatypeDescription): Datatype<Whole> {
  return {
    description,
    parse: parseInteger,
    write: (value, { writer }) => writeWhole(writer, value),
    read({ reader }) {
      const text = `${reader.readBigInteger()}`;
      reader.trace?.field('values', 'integer', text);
      return text;
    },
  };
}

/** Section 7.1.6. */
export function unsignedDatatype(description: DatatypeDescription): Datatype<Whole> {
  return {
    description,
    parse(text, limits) {
      const value = parseInteger(text, limits);
      return value !== undefined && value >= 0 ? value : undefined;
    },
    write: (value, { writer }) => writeUnsignedWhole(writer, value),
    read({ reader }) {
      const text = `${reader.readBigUnsigned()}`;
      reader.trace?.field('values', 'unsigned-integer', text);
      return text;
    },
  };
}

/** Section 7.1.9. */
export function boundedDatatype(description: DescriptionOf<'bounded'>): Datatype<number> {
  const { min, max, width } = description;
  const count = Number(max - min) + 1;
  const smallMin = Math.abs(Number(min)) < 2 ** 52 ? Number(min) : undefined;
  return {
    description,
    parse(text, limits) {
      const value = parseInteger(text, limits);
      if (value === undefined) return undefined;
      const offset =
        smallMin === undefined ? Number(BigInt(value) - min) : Number(value) - smallMin;
      return offset >= 0 && offset < count ? offset : undefined;
    },
    write: (offset, { writer }) => writer.writeBits(offset, width),
    read({ reader }) {
      const offset = reader.readBits(width);
      if (offset >= count)
        throw reader.error('invalid-value', `an integer is above its maximum, ${max}`);
      const text = `${smallMin === undefined ? min + BigInt(offset) : smallMin + offset}`;
      reader.trace?.field('values', 'bounded-integer', `${text} (${min} + ${offset})`);
      return text;
    },
  };
}
