/** What the straight functions write to. A method throws where the general coder must take over. */

import { DEFAULT_LIMITS, type Limits } from '../common/limits.js';
import { BitWriter } from '../exi/channel/bit-writer.js';
import type { CharacterSet } from '../exi/channel/character-set.js';
import { toWhole, writeUnsignedWhole, writeWhole, type Whole } from '../exi/datatype/datatype.js';
import { writeDouble } from '../exi/datatype/double.js';
import { isWhitespace } from '../exi/datatype/whitespace.js';
import type { NameTable } from '../exi/tables/name-table.js';
import { isKept, NO_STRINGS, type ValueBounds } from '../exi/tables/strings.js';
import { MappedValueWriter } from '../exi/tables/value-table-writer.js';
import { Identifiers, roleOf } from '../objects/identifiers.js';
import type { ValueShape } from '../objects/value-shapes.js';
import { checkValue, formatValue } from '../objects/values.js';
import { giveUp, type Lexical } from './values.js';

/** It stays empty, so all streams without a string table share it. */
const NO_VALUES = /* @__PURE__ */ new MappedValueWriter(NO_STRINGS, DEFAULT_LIMITS);

export class Writer extends BitWriter {
  limits = DEFAULT_LIMITS;
  values = NO_VALUES;
  /** For open records, from the first undeclared attribute on. */
  names: NameTable | undefined = undefined;
  identifiers: Identifiers | undefined = undefined;

  /** Starts a stream. */
  begin(bounds: ValueBounds, limits: Readonly<Limits>): void {
    this.reset();
    this.limits = limits;
    this.values = isKept(bounds, 1) ? new MappedValueWriter(bounds, limits) : NO_VALUES;
    this.names = this.identifiers = undefined;
  }

  /** The general coder's check of a value, for all facets that are not tested in line. */
  check(shape: ValueShape, value: unknown): void {
    checkValue(shape, value);
    const role = roleOf(shape);
    if (role)
      (this.identifiers ??= new Identifiers(this.limits)).add(
        role,
        formatValue(shape, value),
        () => [],
      );
  }

  string(partition: number, text: string, characters?: CharacterSet): void {
    if (text.length > this.limits.stringLength) giveUp();
    this.values.write(this, partition, text, characters);
  }

  binary(bytes: Uint8Array): void {
    // The limit counts the characters of hex or base64.
    if (2 * bytes.length + 2 > this.limits.stringLength) giveUp();
    this.writeUnsigned(bytes.length);
    this.writeBytes(bytes);
  }

  /** For a finite number. */
  float(value: number): void {
    writeDouble(this, value);
  }

  bigInteger(value: Whole, isSigned: boolean): void {
    const number = Number(value);
    const whole = Number.isSafeInteger(number)
      ? number
      : toWhole(this.text(`${value}`), this.limits);
    if (isSigned) writeWhole(this, whole);
    else writeUnsignedWhole(this, whole);
  }

  /** Checks the value too. An element without text has other event codes. */
  lexical(
    { shape, datatype }: Lexical,
    partition: number,
    value: unknown,
    isElement: boolean,
  ): void {
    this.check(shape, value);
    const text = this.text(formatValue(shape, value));
    if (isElement && isWhitespace(text)) giveUp();
    const normal = isElement ? (datatype.normalize?.(text) ?? text) : text;
    const parsed = datatype.parse(normal, this.limits) ?? giveUp();
    datatype.write(parsed, { writer: this, values: this.values }, partition);
  }

  private text(text: string): string {
    return text.length > this.limits.stringLength ? giveUp() : text;
  }
}
