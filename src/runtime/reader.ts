/** What the straight functions read from. A method throws where the general coder must take over. */

import { AMPLIFICATION_GRACE, DEFAULT_LIMITS, VALUE_SIZE } from '../common/limits.js';
import { wordAt } from '../exi/channel/ascii.js';
import { BitReader } from '../exi/channel/bit-reader.js';
import type { CharacterSet } from '../exi/channel/character-set.js';
import { readDouble } from '../exi/datatype/double.js';
import type { NameTable } from '../exi/tables/name-table.js';
import { isKept, NO_STRINGS, type ValueBounds } from '../exi/tables/strings.js';
import { ValueTableReader } from '../exi/tables/value-table-reader.js';
import { parseValue } from '../objects/values.js';
import type { Unchecked } from './types.js';
import { giveUp, type Lexical } from './values.js';

/** It stays empty, so all streams without a string table share it. */
const NO_VALUES = /* @__PURE__ */ new ValueTableReader(NO_STRINGS, DEFAULT_LIMITS);

export class Reader extends BitReader {
  values = NO_VALUES;
  /** For open records, from the first undeclared attribute on. */
  names: NameTable | undefined = undefined;
  /** A float of greater magnitude is left to the general coder. */
  largestFloat = Infinity;
  /** At least what the general coder would count toward the limits on output. */
  private size = 0;
  /** `size` need not be set against the limits before it passes this. */
  private allowed = 0;

  constructor() {
    super(new Uint8Array(0), DEFAULT_LIMITS);
  }

  /** Starts a body, after `reset`. */
  begin(bounds: ValueBounds): void {
    const { limits } = this;
    this.values = isKept(bounds, 1) ? new ValueTableReader(bounds, limits) : NO_VALUES;
    this.names = undefined;
    this.size = 0;
    this.allowed = Math.min(limits.outputSize, AMPLIFICATION_GRACE);
  }

  /** Counts output, in the units of `OutputMeter`. */
  hold(size: number): void {
    if ((this.size += size) > this.allowed) this.checkSize();
  }

  /** From 1 to 25 bits, whatever the alignment. The end of the input is tested once, afterwards. */
  bits(width: number): number {
    const { cursor } = this;
    this.cursor = cursor + width;
    return (this.view.getInt32(cursor >>> 3) << (cursor & 7)) >>> (32 - width);
  }

  /** Whether these bits, from 1 to 32, come next. If so, moves past them. */
  takes(bits: number, width: number): boolean {
    const { cursor } = this;
    if (wordAt(this.view, cursor >>> 3, cursor & 7) >>> (32 - width) !== bits) return false;
    this.cursor = cursor + width;
    return true;
  }

  string(partition: number, characters?: CharacterSet): string {
    const text = this.values.read(this, partition, characters);
    this.hold(text.length);
    return text;
  }

  binary(): Uint8Array {
    const bytes = this.readBytes(this.readUnsigned());
    this.hold(2 * bytes.length);
    return bytes;
  }

  float(): number {
    const value = readDouble(this);
    return Math.abs(value) <= this.largestFloat ? value : giveUp();
  }

  /** A signed one, in the safe range. */
  integer(): number {
    const value = this.readBigInteger();
    return typeof value === 'number' ? value : giveUp();
  }

  bigInteger(isSigned: boolean): bigint {
    const value = isSigned ? this.readBigInteger() : this.readBigUnsigned();
    if (typeof value === 'number') return BigInt(value);
    const { length } = `${value}`;
    this.hold(length);
    return length <= Math.min(this.limits.digits, this.limits.stringLength) ? value : giveUp();
  }

  /** An element without text may stand for its default. */
  lexical({ shape, datatype }: Lexical, partition: number, isElement: boolean): Unchecked {
    const source = { reader: this, values: this.values, partialList: undefined };
    const text = datatype.read(source, partition);
    if (isElement && text === '') giveUp();
    const value = parseValue(shape, text, this.limits) ?? giveUp();
    this.hold(text.length + (Array.isArray(value) ? VALUE_SIZE * value.length : 0));
    return value;
  }

  private checkSize(): void {
    const { outputSize, amplification } = this.limits;
    this.allowed = Math.min(outputSize, amplification * (this.cursor >>> 3));
    if (!(this.size <= this.allowed) || this.cursor > this.end) giveUp();
  }
}
