/** Any simple type, through its text and the general coder's datatypes. */

import { quote } from '../common/errors.js';
import { DEFAULT_LIMITS, VALUE_SIZE } from '../common/limits.js';
import type { Datatype } from '../exi/datatype/datatype.js';
import type { DatatypeDescription } from '../exi/datatype/description.js';
import { createDatatype } from '../exi/datatype/select.js';
import type { ValueShape } from '../objects/value-shapes.js';
import { checkValue, formatValue, parseValue } from '../objects/values.js';
import type { Value } from './definition.js';
import { refuse as refuseStream, type CodeReader } from './reader.js';
import type { Coder } from './values.js';
import { refuse as refuseObject, type CodeWriter } from './writer.js';

class LexicalValue implements Coder {
  readonly kind = 'lexical';

  constructor(
    readonly facets: ValueShape,
    private readonly datatype: Datatype,
  ) {}

  write(out: CodeWriter, field: number, value: unknown): void {
    // An element that is nil, cast or empty has other codes.
    const isUsual =
      typeof value === 'object'
        ? Array.isArray(value) && value.length > 0
        : value !== '' && value !== undefined;
    if (!isUsual) return out.field(field, value);
    out.event(field);
    this.put(out, this.check(value));
  }

  check(value: unknown): unknown {
    checkValue(this.facets, value);
    return value;
  }

  put(out: CodeWriter, value: unknown): void {
    const { datatype } = this;
    const text = formatValue(this.facets, value);
    const normal = out.step.field?.isAttribute ? undefined : datatype.normalize?.(text);
    const data = datatype.parse(normal ?? text, out.limits);
    if (data === undefined) throw refuseObject(`the untyped value ${quote(text)}`);
    datatype.write(data, { writer: out, values: out.values as never }, out.partition);
  }

  empty(): unknown {
    const isValue = this.datatype.parse('', DEFAULT_LIMITS) !== undefined;
    return isValue ? parseValue(this.facets, '', DEFAULT_LIMITS) : undefined;
  }

  read(input: CodeReader, partition = input.partition): unknown {
    const source = { reader: input, values: input.values as never, partialList: undefined };
    const text = this.datatype.read(source, partition);
    const value = parseValue(this.facets, text, input.limits);
    if (value === undefined) throw refuseStream(`the untyped value ${quote(text)}`);
    input.size += text.length + (Array.isArray(value) ? value.length * VALUE_SIZE : 0);
    return value;
  }
}

/** `shape` is what its values are in an object, and `datatype` what they are in the stream. */
export function lexical(shape: ValueShape, datatype: DatatypeDescription): Value {
  return new LexicalValue(shape, createDatatype(datatype, { canonical: false, utcTime: false }));
}
