/**
 * The common simple types, straight between values and bits. `write` takes what is plainly valid,
 * and leaves all else to the writer's `field`, which checks it and calls `put`.
 */

import { limitExceeded } from '../common/limits.js';
import { CharacterSet } from '../exi/channel/character-set.js';
import { toWhole, writeUnsignedWhole, writeWhole, type Whole } from '../exi/datatype/datatype.js';
import { readDouble, SPECIAL_EXPONENT, writeDouble } from '../exi/datatype/double.js';
import type { WhiteSpaceRule } from '../exi/datatype/whitespace.js';
import type { BoundsData } from '../exi/grammar/schema-data.js';
import { ValueTableReader } from '../exi/tables/value-table-reader.js';
import { readLiteral, writeLiteral } from '../exi/tables/strings.js';
import { MappedValueWriter } from '../exi/tables/value-table-writer.js';
import { checkFloat } from '../objects/checks.js';
import type { Tables, Value } from './definition.js';
import { refuse, type CodeReader } from './reader.js';
import type { CodeWriter } from './writer.js';

export interface Coder extends Value {
  /** These two choose the check of `objects`, unless it has its own. */
  readonly kind: string;
  readonly facets?: object;
  check?(value: unknown): unknown;
  readonly whiteSpace?: WhiteSpaceRule;
  /** Writes a value that has passed its check. */
  put(out: CodeWriter, value: unknown): void;
  /** What an element without a value holds. */
  empty?(): unknown;
}

interface Bounds<Integer> {
  readonly min: Integer;
  readonly max: Integer;
  /** With a sign bit, although the bounds may not need one. */
  readonly signed?: true;
  /** The stream holds the offset from `min`, in so many bits. */
  readonly width?: number;
}

interface Lengths {
  readonly minLength?: number;
  readonly maxLength?: number;
}

/** A restricted character set. */
type Characters = object;

interface StringFacets extends Lengths {
  readonly whiteSpace?: WhiteSpaceRule;
  readonly characters?: Characters;
  readonly values?: readonly string[];
}

/** What a Uint8Array takes in memory besides its bytes. */
const BYTES_SIZE = 96;
/** In place of Infinity, with which V8 would compare lengths as doubles. */
const LONGEST = 2 ** 30 - 1;

class IntegerValue implements Coder {
  readonly kind = 'integer';
  private readonly min: number;
  private readonly max: number;
  private readonly signed: boolean;
  private readonly width: number;

  constructor(readonly facets: Bounds<number>) {
    this.min = facets.min;
    this.max = facets.max;
    this.signed = facets.signed === true;
    this.width = facets.width ?? -1;
  }

  write(out: CodeWriter, field: number, value: unknown): void {
    const isValid =
      typeof value === 'number' &&
      value >= this.min &&
      value <= this.max &&
      Math.floor(value) === value;
    if (!isValid) return out.field(field, value);
    out.event(field);
    this.put(out, value);
  }

  put(out: CodeWriter, value: number): void {
    if (this.width >= 0) out.writeBits(value - this.min, this.width);
    else if (this.signed === true) out.writeInteger(value);
    else out.writeUnsigned(value);
  }

  read(input: CodeReader): number {
    if (this.width < 0) {
      const value = this.signed === true ? input.readBigInteger() : input.readBigUnsigned();
      if (typeof value === 'number') return value;
      throw refuse('too large an integer');
    }
    const value = this.min + input.readBits(this.width);
    if (value <= this.max) return value;
    throw input.error('invalid-value', `an integer is above its maximum, ${this.max}`);
  }
}

class BigIntegerValue implements Coder {
  readonly kind = 'bigint';
  private readonly signed: boolean;
  /** The bounds, within the safe range. */
  private readonly min: number;
  private readonly max: number;

  constructor(readonly facets: Partial<Bounds<bigint>>) {
    this.signed = facets.signed === true;
    this.min = Math.max(Number(facets.min ?? -Infinity), Number.MIN_SAFE_INTEGER);
    this.max = Math.min(Number(facets.max ?? Infinity), Number.MAX_SAFE_INTEGER);
  }

  write(out: CodeWriter, field: number, value: unknown): void {
    const number = typeof value === 'bigint' ? Number(value) : value;
    const isValid =
      Number.isInteger(number) && (number as number) >= this.min && (number as number) <= this.max;
    if (!isValid) return out.field(field, value);
    out.event(field);
    this.put(out, value as Whole);
  }

  put(out: CodeWriter, value: Whole): void {
    const number = Number(value);
    const whole = Number.isSafeInteger(number) ? number : toWhole(`${value}`, out.limits);
    if (this.signed) writeWhole(out, whole);
    else writeUnsignedWhole(out, whole);
  }

  read(input: CodeReader): bigint {
    return BigInt(this.signed ? input.readBigInteger() : input.readBigUnsigned());
  }
}

class BooleanValue implements Coder {
  readonly kind = 'boolean';

  write(out: CodeWriter, field: number, value: unknown): void {
    const isValid = typeof value === 'boolean';
    if (!isValid) return out.field(field, value);
    out.event(field);
    this.put(out, value);
  }

  put(out: CodeWriter, value: boolean): void {
    out.writeBoolean(value);
  }

  read(input: CodeReader): boolean {
    return input.readBoolean();
  }
}

class FloatValue implements Coder {
  readonly kind = 'float';

  write(out: CodeWriter, field: number, value: unknown): void {
    if (typeof value !== 'number' || value - value !== 0) return out.field(field, value);
    out.event(field);
    writeDouble(out, value);
  }

  put(out: CodeWriter, value: number): void {
    if (value - value === 0) return writeDouble(out, value);
    out.writeInteger(Math.sign(value) || 0);
    out.writeInteger(SPECIAL_EXPONENT);
  }

  read(input: CodeReader): number {
    const start = input.cursor;
    const value = readDouble(input);
    if (!(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) input.large?.(value, start);
    return value;
  }
}

/** Apart, so that a bundle without one leaves out its check. */
class BoundedFloatValue extends FloatValue {
  constructor(readonly bounds: BoundsData) {
    super();
  }

  override write(out: CodeWriter, field: number, value: unknown): void {
    super.write(out, field, typeof value === 'number' ? this.check(value) : value);
  }

  check(value: unknown): number {
    return checkFloat(this, value);
  }
}

class StringValue implements Coder {
  readonly kind = 'string';
  readonly whiteSpace: WhiteSpaceRule | undefined;
  private readonly characters: CharacterSet | undefined;
  /** A string of such a length in UTF-16 is valid, whatever its characters. */
  private readonly shortest: number;
  private readonly longest: number;

  constructor(readonly facets: StringFacets) {
    const { minLength = 0, maxLength = LONGEST } = facets;
    this.whiteSpace = facets.whiteSpace;
    this.characters = facets.characters as CharacterSet | undefined;
    this.shortest = facets.values ? LONGEST : Math.max(1, 2 * minLength - 1);
    this.longest = maxLength;
  }

  write(out: CodeWriter, field: number, value: unknown): void {
    const isValid =
      typeof value === 'string' &&
      value.length >= this.shortest &&
      value.length <= this.longest &&
      (this.whiteSpace === undefined || !/\s/.test(value));
    if (!isValid) return out.field(field, value);
    out.event(field);
    this.put(out, value);
  }

  put(out: CodeWriter, text: string): void {
    out.values.write(out, out.partition, text, this.characters);
  }

  empty(): string {
    return '';
  }

  read(input: CodeReader, partition = input.partition): string {
    const text = input.values.read(input, partition, this.characters);
    input.size += text.length;
    return text;
  }
}

class BinaryValue implements Coder {
  readonly kind = 'binary';
  private readonly shortest: number;
  private readonly longest: number;

  constructor(readonly facets: Lengths) {
    this.shortest = facets.minLength || 1;
    this.longest = facets.maxLength ?? LONGEST;
  }

  write(out: CodeWriter, field: number, value: unknown): void {
    const isValid =
      value instanceof Uint8Array && value.length >= this.shortest && value.length <= this.longest;
    if (!isValid) return out.field(field, value);
    out.event(field);
    this.put(out, value);
  }

  put(out: CodeWriter, bytes: Uint8Array): void {
    if (bytes.length > out.limits.stringLength) {
      throw limitExceeded(out.limits, 'stringLength', `a length of ${bytes.length}`);
    }
    out.writeUnsigned(bytes.length);
    out.writeBytes(bytes);
  }

  empty(): Uint8Array {
    return new Uint8Array(0);
  }

  read(input: CodeReader): Uint8Array {
    const bytes = input.readBytes(input.readUnsigned());
    input.size += bytes.length + BYTES_SIZE;
    return bytes;
  }
}

/** Of strings or numbers, all different and none empty. The check of strings is by identity. */
class EnumerationValue implements Coder {
  readonly kind = 'string';
  readonly facets: object;
  private readonly codes: ReadonlyMap<unknown, number>;

  constructor(
    private readonly width: number,
    private readonly values: readonly unknown[],
  ) {
    this.facets = { values };
    this.codes = new Map(values.map((value, code) => [value, code]));
  }

  write(out: CodeWriter, field: number, value: unknown): void {
    const code = this.codes.get(value);
    if (code === undefined) return out.field(field, value);
    out.event(field);
    out.writeBits(code, this.width);
  }

  put(out: CodeWriter, value: unknown): void {
    out.writeBits(this.codes.get(value)!, this.width);
  }

  read(input: CodeReader): unknown {
    const { values } = this;
    const code = input.readBits(this.width);
    if (code < values.length) return values[code];
    throw input.error('invalid-value', `an enumeration of ${values.length} has no item ${code}`);
  }
}

export const integer = (bounds: Bounds<number>): Value => new IntegerValue(bounds);
export const bigInteger = (bounds: Partial<Bounds<bigint>>): Value => new BigIntegerValue(bounds);
export const boolean = (): Value => new BooleanValue();
export const float = (): Value => new FloatValue();
export const boundedFloat = (bounds: BoundsData): Value => new BoundedFloatValue(bounds);
export const string = (facets: StringFacets = {}): Value => new StringValue(facets);
export const characters = (sorted: string): Characters => new CharacterSet(sorted);
export const binary = (facets: Lengths = {}): Value => new BinaryValue(facets);

/** The values are in the order of their codes. */
export function enumeration(width: number, values: readonly (string | number)[]): Value {
  return new EnumerationValue(width, values);
}

/** A module names these only if it needs them, so that a bundle can leave them out. */
export const tables: Tables = {
  writer: (bounds, limits) => new MappedValueWriter(bounds, limits),
  reader: (bounds, limits) => new ValueTableReader(bounds, limits),
};

export const NO_TABLES: Tables = {
  writer: (_, limits) => ({
    write: (writer, _, value, characters) => writeLiteral(writer, value, characters, limits),
  }),
  reader: () => ({ read: readLiteral }),
};
