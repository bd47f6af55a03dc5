import { limitExceeded, type Limits } from '../../common/limits.js';
import type { BitReader } from '../channel/bit-reader.js';
import type { BitWriter } from '../channel/bit-writer.js';
import type { CharacterSet } from '../channel/character-set.js';
import type { ValueTableReader } from '../tables/value-table-reader.js';
import type { MappedValueWriter } from '../tables/value-table-writer.js';
import type { DatatypeDescription } from './description.js';

export interface ValueOutput {
  readonly writer: BitWriter;
  readonly values: MappedValueWriter;
}

export interface ValueInput {
  readonly reader: BitReader;
  readonly values: Pick<ValueTableReader, 'read'>;
  /** A list that ran out of bytes. Its items are in the string table, so it resumes, not restarts. */
  partialList: { items: string[]; size: number; position: number } | undefined;
}

/**
 * A datatype representation (section 7), between XSD lexical text and bits. Parsing is apart from
 * writing because the event code, which comes first, depends on whether the text parses.
 */
export interface Datatype<Value = unknown> {
  readonly description: DatatypeDescription;
  /** Any text, straight through the string table: coders may go there themselves. */
  readonly isString?: true;
  /** Its text may name things by prefixes: xs:QName, xs:NOTATION, and lists and unions of them. */
  readonly holdsQNames?: boolean;
  /** A string's restricted character set. */
  readonly characters?: CharacterSet;
  /** The whiteSpace facet, for an element's text, where `parse` does not imply it. */
  normalize?(text: string): string;
  /** Undefined if the representation cannot carry the text. */
  parse(text: string, limits: Readonly<Limits>): Value | undefined;
  /** For strict streams, which have no untyped values: other digits for the same XSD value. */
  approximate?(text: string): Value | undefined;
  /** Equal for the values that XSD holds equal, where their components do not show that. */
  identity?(value: Value): string;
  write(value: Value, output: ValueOutput, partition: number): void;
  read(input: ValueInput, partition: number): string;
}

export type Whole = number | bigint;

/** Digits with an optional sign; a number when that is exact. */
export function toWhole(digits: string, limits: Readonly<Limits>): Whole {
  if (digits.length <= 15) return Number(digits) + 0;
  if (digits.length > limits.digits) {
    throw limitExceeded(limits, 'digits', `a number of ${digits.length} digits`);
  }
  const whole = BigInt(digits);
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
}

/** The value of up to 15 digits between two offsets; NaN if another character stands there. */
export function shortDigits(text: string, start: number, end: number): number {
  if (end - start > 15) return NaN;
  let value = 0;
  for (let index = start; index < end; index++) {
    const digit = text.charCodeAt(index) - 0x30;
    if (!(digit >= 0 && digit <= 9)) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

export function endOfDigits(text: string, start: number): number {
  let end = start;
  while (end < text.length && (text.charCodeAt(end) ^ 0x30) <= 9) end++;
  return end;
}

export function writeWhole(writer: BitWriter, value: Whole): void {
  if (typeof value === 'number') writer.writeInteger(value);
  else writer.writeBigInteger(value);
}

export function writeUnsignedWhole(writer: BitWriter, value: Whole): void {
  if (typeof value === 'number') writer.writeUnsigned(value);
  else writer.writeBigUnsigned(value);
}

/** Fractions travel with their digits reversed, which keeps leading zeros. */
export function parseFraction(digits: string, limits: Readonly<Limits>): Whole {
  if (digits.length > 15)
    return toWhole(digits.length > limits.digits ? digits : reverseDigits(digits), limits);
  let reversed = 0;
  for (let index = digits.length - 1; index >= 0; index--) {
    reversed = reversed * 10 + digits.charCodeAt(index) - 0x30;
  }
  return reversed;
}

export function formatFraction(reversed: Whole): string {
  return reverseDigits(`${reversed}`);
}

function reverseDigits(digits: string): string {
  let reversed = '';
  for (let index = digits.length - 1; index >= 0; index--) reversed += digits[index];
  return reversed;
}
