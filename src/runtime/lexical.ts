/** Any simple type, through its text and the general coder's datatypes. */

import type { Datatype } from '../exi/datatype/datatype.js';
import type { DatatypeDescription } from '../exi/datatype/description.js';
import { createDatatype } from '../exi/datatype/select.js';
import { isWhitespace } from '../exi/datatype/whitespace.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import { quote } from '../common/errors.js';
import type { ValueShape } from '../objects/value-shapes.js';
import { checkValue, formatValue, parseValue } from '../objects/values.js';
import type { Input, Output, Value } from './definition.js';
import { unsupported } from './grammar.js';

const ITEM_SIZE = 16;

class LexicalValue implements Value {
  constructor(
    private readonly shape: ValueShape,
    private readonly datatype: Datatype,
  ) {}

  write(out: Output, field: number, value: unknown): void {
    out.field(field, value);
  }

  check(value: unknown, { limits }: Output, isElement: boolean): unknown {
    const { shape, datatype } = this;
    checkValue(shape, value);
    const text = formatValue(shape, value);
    const data = datatype.parse(
      (isElement ? datatype.normalize?.(text) : undefined) ?? text,
      limits,
    );
    if (data !== undefined) return data;
    throw unsupported(`the object has ${quote(text)}, an untyped value`, 'encodeObject');
  }

  isEmpty(value: unknown): boolean {
    const text = formatValue(this.shape, value);
    return text === '' || (isWhitespace(text) && this.datatype.normalize?.(text) === '');
  }

  put(out: Output, data: unknown): void {
    this.datatype.write(data, { writer: out, values: out.values }, out.partition);
  }

  empty(): unknown {
    const { shape, datatype } = this;
    return datatype.parse('', DEFAULT_LIMITS) === undefined
      ? undefined
      : parseValue(shape, '', DEFAULT_LIMITS);
  }

  read(input: Input): unknown {
    const { values, partition, limits } = input;
    const text = this.datatype.read({ reader: input, values, partialList: undefined }, partition);
    const value = parseValue(this.shape, text, limits);
    if (value === undefined)
      throw unsupported(`the stream has ${quote(text)}, an untyped value`, 'decodeObject');
    input.size += text.length + (Array.isArray(value) ? value.length * ITEM_SIZE : 0);
    return value;
  }
}

/** `shape` is what its values are in an object, and `datatype` what they are in the stream. */
export function lexical(shape: ValueShape, datatype: DatatypeDescription): Value {
  return new LexicalValue(shape, createDatatype(datatype, { canonical: false, utcTime: false }));
}
