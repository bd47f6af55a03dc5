import type { Limits } from '../../common/limits.js';
import { bitWidth } from '../channel/widths.js';
import {
  shortDigits,
  toWhole,
  writeUnsignedWhole,
  writeWhole,
  type Datatype,
  type Whole,
} from './datatype.js';
import { trim } from './whitespace.js';

const MAX_BOUNDED_RANGE = 4096;

function parseInteger(text: string, limits: Readonly<Limits>): Whole | undefined {
  const plain = shortDigits(text, 0, text.length);
  if (plain >= 0 && text !== '') return plain;
  const digits = trim(text);
  return /^[+-]?\d+$/.test(digits) ? toWhole(digits, limits) : undefined;
}

const SIGNED: Datatype<Whole> = {
  representation: 'integer',
  parse: parseInteger,
  write: (value, { writer }) => writeWhole(writer, value),
  read({ reader }) {
    const text = `${reader.readBigInteger()}`;
    reader.trace?.field('values', 'integer', text);
    return text;
  },
};

const UNSIGNED: Datatype<Whole> = {
  representation: 'unsigned integer',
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

function bounded(min: bigint, max: bigint): Datatype<number> {
  const count = Number(max - min) + 1;
  const width = bitWidth(count);
  const smallMin = Math.abs(Number(min)) < 2 ** 52 ? Number(min) : undefined;
  return {
    representation: `integer from ${min} to ${max}`,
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

/** Section 7.1.5: the bounds decide between three representations. */
export function integerDatatype(min: bigint | undefined, max: bigint | undefined): Datatype {
  if (min === undefined) return SIGNED;
  if (max !== undefined && max - min < MAX_BOUNDED_RANGE) return bounded(min, max);
  return min >= 0 ? UNSIGNED : SIGNED;
}
