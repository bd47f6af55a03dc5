/** What the partitions of a string table share (section 7.3). */

import { limitExceeded, type Limits } from '../../common/limits.js';
import type { BitReader, FieldCategory } from '../channel/bit-reader.js';
import type { BitWriter } from '../channel/bit-writer.js';
import type { CharacterSet } from '../channel/character-set.js';
import { codePointLength } from '../channel/widths.js';

/** The options that bound the value partitions; `Infinity` when they are not set. */
export interface ValueBounds {
  readonly valueMaxLength: number;
  readonly valuePartitionCapacity: number;
}

export const UNBOUNDED: ValueBounds = {
  valueMaxLength: Infinity,
  valuePartitionCapacity: Infinity,
};

export const NO_STRINGS: ValueBounds = { valueMaxLength: 0, valuePartitionCapacity: 0 };

/** What precedes a value (EXI 1.0 section 7.3.3): a hit, or the length of a literal plus 2. */
export const LOCAL_HIT = 0;
export const GLOBAL_HIT = 1;
export const LITERAL_OFFSET = 2;

/** Arrays start at this length, since growing them is much of what a short stream costs. */
export const INITIAL_SLOTS = 16;

/** Whether a literal of `length` characters joins the table. */
export function isKept(bounds: ValueBounds, length: number): boolean {
  return length > 0 && length <= bounds.valueMaxLength && bounds.valuePartitionCapacity > 0;
}

/** Returns its length in code points. */
export function writeLiteral(
  writer: BitWriter,
  value: string,
  characters: CharacterSet | undefined,
  limits: Readonly<Limits>,
): number {
  if (value.length > limits.stringLength && codePointLength(value) > limits.stringLength) {
    throw limitExceeded(limits, 'stringLength', `a string of ${codePointLength(value)} characters`);
  }
  if (characters === undefined) return writer.writeString(value, LITERAL_OFFSET);
  const length = codePointLength(value);
  writer.writeUnsigned(length + LITERAL_OFFSET);
  characters.write(writer, value);
  return length;
}

export function unassigned(reader: BitReader, scope: string, id: number): Error {
  return reader.error('invalid-string-id', `the ${scope} string table has no value ${id}`);
}

/** The characters of a string whose length has just been read. `what` names it in a trace. */
export function readSpelled(
  reader: BitReader,
  length: number,
  category: FieldCategory,
  what: string,
  characters?: CharacterSet,
): string {
  reader.trace?.field(category, 'string-length', `${what} of length ${length}`);
  const text = characters ? characters.read(reader, length) : reader.readCharacters(length);
  reader.trace?.field(category, 'characters', text);
  return text;
}

/** Section 7.1.10, as it stands outside the value partitions. */
export function readString(reader: BitReader, category: FieldCategory, what: string): string {
  return readSpelled(reader, reader.readUnsigned(), category, what);
}
