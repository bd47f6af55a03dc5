/**
 * The common simple types, straight between values and bits. `write` takes what is plainly valid,
 * and leaves all else to `Writer.field`, which calls `check`.
 */

import { limitExceeded } from '../common/limits.js';
import { CharacterSet } from '../exi/channel/character-set.js';
import { toWhole, writeUnsignedWhole, writeWhole, type Whole } from '../exi/datatype/datatype.js';
import { SPECIAL_EXPONENT, writeDouble } from '../exi/datatype/double.js';
import { normalize, type WhiteSpaceRule } from '../exi/datatype/whitespace.js';
import type { BoundsData } from '../exi/grammar/schema-data.js';
import {
  checkBigInteger,
  checkBoolean,
  checkBytes,
  checkFloat,
  checkInteger,
  checkString,
} from '../objects/checks.js';
import { expected, oneOf } from '../objects/errors.js';
import type { Input, Output, Value } from './definition.js';
import { unsupported } from './grammar.js';

/** What a Uint8Array takes in memory besides its bytes. */
const BYTES_SIZE = 96;

abstract class Scalar {
  isEmpty(): boolean {
    return false;
  }

  empty(): unknown {
    return undefined;
  }
}

interface Bounds<Integer> {
  readonly min: Integer;
  readonly max: Integer;
  /** With a sign bit, although the bounds may not need one. */
  readonly signed?: true;
}

function notBounded(input: Input, max: Whole): Error {
  return input.error('invalid-value', `an integer is above its maximum, ${max}`);
}

class BoundedValue extends Scalar implements Value {
  constructor(
    readonly min: number,
    readonly max: number,
    private readonly width: number,
  ) {
    super();
  }

  write(out: Output, field: number, value: unknown): void {
    if (!isInRange(value, this.min, this.max)) return out.field(field, value);
    out.event(field);
    out.writeBits(value - this.min, this.width);
  }

  check(value: unknown): number {
    return checkInteger(this, value);
  }

  put(out: Output, value: number): void {
    out.writeBits(value - this.min, this.width);
  }

  read(input: Input): number {
    const value = this.min + input.readBits(this.width);
    if (value > this.max) throw notBounded(input, this.max);
    return value;
  }
}

function isInRange(value: unknown, min: number, max: number): value is number {
  return typeof value === 'number' && value >= min && value <= max && Math.floor(value) === value;
}

class IntegerValue extends Scalar implements Value {
  readonly min: number;
  readonly max: number;
  private readonly signed: boolean;

  constructor({ min, max, signed }: Bounds<number>) {
    super();
    this.min = min;
    this.max = max;
    this.signed = signed === true;
  }

  write(out: Output, field: number, value: unknown): void {
    if (!isInRange(value, this.min, this.max)) return out.field(field, value);
    out.event(field);
    this.put(out, value);
  }

  check(value: unknown): number {
    return checkInteger(this, value);
  }

  put(out: Output, value: number): void {
    if (this.signed) out.writeInteger(value);
    else out.writeUnsigned(value);
  }

  read(input: Input): number {
    const value = this.signed ? input.readBigInteger() : input.readBigUnsigned();
    if (typeof value === 'number') return value;
    throw unsupported(`the stream has ${`${value}`.slice(0, 40)} for a number`, 'decodeObject');
  }
}

class BigIntegerValue extends Scalar implements Value {
  constructor(private readonly bounds: Partial<Bounds<bigint>>) {
    super();
  }

  write(out: Output, field: number, value: unknown): void {
    if (typeof value !== 'bigint' && typeof value !== 'number') return out.field(field, value);
    const whole = this.check(value, out);
    out.event(field);
    this.put(out, whole);
  }

  check(value: unknown, { limits }: Output): Whole {
    const whole = checkBigInteger(this.bounds, value);
    const number = Number(whole);
    return Number.isSafeInteger(number) ? number : toWhole(`${whole}`, limits);
  }

  put(out: Output, value: Whole): void {
    if (this.bounds.signed) writeWhole(out, value);
    else writeUnsignedWhole(out, value);
  }

  read(input: Input): bigint {
    return BigInt(this.bounds.signed ? input.readBigInteger() : input.readBigUnsigned());
  }
}

class BooleanValue extends Scalar implements Value {
  write(out: Output, field: number, value: unknown): void {
    if (typeof value !== 'boolean') return out.field(field, value);
    out.event(field);
    out.writeBoolean(value);
  }

  check(value: unknown): boolean {
    return checkBoolean({}, value);
  }

  put(out: Output, value: boolean): void {
    out.writeBoolean(value);
  }

  read(input: Input): boolean {
    return input.readBoolean();
  }
}

class FloatValue extends Scalar implements Value {
  constructor(readonly bounds: BoundsData | undefined) {
    super();
  }

  write(out: Output, field: number, value: unknown): void {
    if (typeof value !== 'number' || value - value !== 0 || this.bounds !== undefined)
      return out.field(field, value);
    out.event(field);
    writeDouble(out, value);
  }

  check(value: unknown): number {
    return checkFloat(this, value);
  }

  put(out: Output, value: number): void {
    if (Number.isFinite(value)) return writeDouble(out, value);
    out.writeInteger(Math.sign(value) || 0);
    out.writeInteger(SPECIAL_EXPONENT);
  }

  read(input: Input): number {
    return input.longDouble();
  }
}

interface StringFacets {
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly whiteSpace?: WhiteSpaceRule;
  /** A restricted set, sorted. */
  readonly characters?: string;
  readonly values?: readonly string[];
}

class StringValue implements Value {
  private readonly characters: CharacterSet | undefined;
  /** A string of such a length in UTF-16 is valid, whatever its characters. */
  private readonly shortest: number;
  private readonly longest: number;
  private readonly whiteSpace: WhiteSpaceRule;

  constructor(private readonly facets: StringFacets) {
    const { characters, minLength = 0, maxLength = 2 ** 30 - 1, whiteSpace = 'preserve' } = facets;
    this.characters = characters === undefined ? undefined : new CharacterSet(characters);
    this.shortest = facets.values ? Infinity : Math.max(1, 2 * minLength - 1);
    this.longest = maxLength;
    this.whiteSpace = whiteSpace;
  }

  write(out: Output, field: number, value: unknown): void {
    if (
      typeof value !== 'string' ||
      value.length < this.shortest ||
      value.length > this.longest ||
      (this.whiteSpace !== 'preserve' && /\s/.test(value))
    ) {
      return out.field(field, value);
    }
    out.event(field);
    out.values.write(out, out.partition, value, this.characters);
  }

  check(value: unknown, _: Output, isElement: boolean): string {
    const text = checkString(this.facets, value);
    return isElement ? normalize(text, this.whiteSpace) : text;
  }

  isEmpty(_: unknown, text: string): boolean {
    return text === '';
  }

  put(out: Output, text: string): void {
    out.values.write(out, out.partition, text, this.characters);
  }

  empty(): string {
    return '';
  }

  read(input: Input): string {
    const text = input.values.read(input, input.partition, this.characters);
    input.size += text.length;
    return text;
  }
}

class BinaryValue implements Value {
  readonly minLength: number;
  readonly maxLength: number;

  constructor({
    minLength = 0,
    maxLength = Infinity,
  }: Pick<StringFacets, 'minLength' | 'maxLength'>) {
    this.minLength = minLength;
    this.maxLength = maxLength;
  }

  write(out: Output, field: number, value: unknown): void {
    const length = value instanceof Uint8Array ? value.length : 0;
    if (length === 0 || length < this.minLength || length > this.maxLength)
      return out.field(field, value);
    out.event(field);
    this.put(out, value as Uint8Array);
  }

  check(value: unknown): Uint8Array {
    return checkBytes(this, value);
  }

  isEmpty(bytes: Uint8Array): boolean {
    return bytes.length === 0;
  }

  put(out: Output, bytes: Uint8Array): void {
    if (bytes.length > out.limits.stringLength) {
      throw limitExceeded(out.limits, 'stringLength', `a value of ${bytes.length} bytes`);
    }
    out.writeUnsigned(bytes.length);
    out.writeBytes(bytes);
  }

  empty(): Uint8Array {
    return new Uint8Array(0);
  }

  read(input: Input): Uint8Array {
    const bytes = input.readBytes(input.readUnsigned());
    input.size += bytes.length + BYTES_SIZE;
    return bytes;
  }
}

class EnumerationValue extends Scalar implements Value {
  private readonly codes: ReadonlyMap<unknown, number>;

  constructor(
    private readonly values: readonly unknown[],
    private readonly width: number,
  ) {
    super();
    this.codes = new Map(values.map((value, code) => [value, code]));
  }

  write(out: Output, field: number, value: unknown): void {
    const code = this.codes.get(value);
    if (code === undefined) return out.field(field, value);
    out.event(field);
    out.writeBits(code, this.width);
  }

  check(value: unknown): number {
    const code = this.codes.get(value);
    if (code === undefined) throw expected(oneOf(this.values), value);
    return code;
  }

  put(out: Output, code: number): void {
    out.writeBits(code, this.width);
  }

  read(input: Input): unknown {
    const { values } = this;
    const code = input.readBits(this.width);
    if (code < values.length) return values[code];
    throw input.error('invalid-value', `an enumeration of ${values.length} has no item ${code}`);
  }
}

/** With a `width`, the stream holds the offset from `min` in so many bits. */
export function integer(bounds: Bounds<number> & { readonly width?: number }): Value {
  const { min, max, width } = bounds;
  return width === undefined ? new IntegerValue(bounds) : new BoundedValue(min, max, width);
}

export function bigInteger(bounds: Partial<Bounds<bigint>>): Value {
  return new BigIntegerValue(bounds);
}

export function boolean(): Value {
  return new BooleanValue();
}

export function float(bounds?: BoundsData): Value {
  return new FloatValue(bounds);
}

export function string(facets: StringFacets = {}): Value {
  return new StringValue(facets);
}

export function binary(facets: Pick<StringFacets, 'minLength' | 'maxLength'> = {}): Value {
  return new BinaryValue(facets);
}

/** Of strings or numbers, all different and none empty, in the order of their codes. */
export function enumeration(width: number, values: readonly (string | number)[]): Value {
  return new EnumerationValue(values, width);
}
