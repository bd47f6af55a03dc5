/** Objects as JSON: the values that it spells differently, and a reader that loses nothing. */

import { InputError, quote, type Position } from '../common/errors.js';
import { JsonWalker } from '../common/json.js';
import {
  limitExceeded,
  NODE_SIZE,
  OutputMeter,
  VALUE_SIZE,
  type Limits,
} from '../common/limits.js';
import { placeIn, TextBuilder } from '../common/text.js';
import { toWhole } from '../exi/datatype/datatype.js';
import { floatOf } from '../exi/datatype/float.js';
import { notBinary, within } from './errors.js';
import type { ValueShape } from './value-shapes.js';
import { formatValue, parseValue } from './values.js';

export function toJsonValue(shape: ValueShape, value: unknown): unknown {
  if (shape.kind === 'list')
    return (value as unknown[]).map((item) => toJsonValue(shape.item, item));
  if (shape.kind === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value);
  const isText =
    shape.kind === 'bigint' ||
    shape.kind === 'binary' ||
    (shape.kind === 'float' && !Number.isFinite(value));
  return isText ? formatValue(shape, value) : value;
}

/** What is spelt wrongly stays as it is, for the check to refuse. */
export function fromJsonValue(
  shape: ValueShape,
  value: unknown,
  limits: Readonly<Limits>,
): unknown {
  if (shape.kind === 'list' && Array.isArray(value)) {
    return value.map((item, index) => {
      try {
        return fromJsonValue(shape.item, item, limits);
      } catch (error) {
        throw within(error, index);
      }
    });
  }
  if (shape.kind === 'float') {
    if (typeof value === 'bigint') return Number(value);
    return value === 'NaN' || value === 'INF' || value === '-INF' ? floatOf(value) : value;
  }
  if (shape.kind === 'bigint' && typeof value === 'string')
    return parseValue(shape, value, limits) ?? value;
  if (shape.kind !== 'binary') return value;
  const bytes = typeof value === 'string' ? parseValue(shape, value, limits) : undefined;
  if (bytes === undefined) throw notBinary(shape.hex, value);
  return bytes;
}

/** As `JSON.stringify`, but for any depth, and within the limit on output. */
export function writeJson(document: unknown, indent: number, limits: Readonly<Limits>): string {
  const meter = new OutputMeter(limits, 'the JSON text');
  const output = new TextBuilder();
  const write = (text: string) => {
    meter.hold(text.length);
    output.add(text);
  };
  const open: { keys: string[] | undefined; values: unknown[]; next: number }[] = [];
  const newLine = () => (indent > 0 ? `\n${' '.repeat(indent * open.length)}` : '');
  const start = (value: unknown) => {
    if (typeof value === 'bigint') return write(`${value}`);
    if (Object.is(value, -0)) return write('-0');
    if (typeof value !== 'object' || value === null) return write(JSON.stringify(value));
    const keys = Array.isArray(value) ? undefined : Object.keys(value);
    write(keys ? '{' : '[');
    open.push({ keys, values: Object.values(value), next: 0 });
  };
  start(document);
  for (let top = open.at(-1); top; top = open.at(-1)) {
    const { keys, values, next } = top;
    if (top.next++ < values.length) {
      write((next > 0 ? ',' : '') + newLine());
      if (keys) write(JSON.stringify(keys[next]) + (indent > 0 ? ': ' : ':'));
      start(values[next]);
    } else {
      open.pop();
      write((next > 0 ? newLine() : '') + (keys ? '}' : ']'));
    }
  }
  return output.take();
}

/** JSON that holds an object of the mapping. A large integer is a bigint. */
export class JsonReader extends JsonWalker {
  /** Whether errors may advise on the mapping. */
  protected readonly isMapped: boolean = true;
  private readonly meter: OutputMeter;

  constructor(
    text: string,
    private readonly limits: Readonly<Limits>,
  ) {
    super(text);
    this.meter = new OutputMeter(limits, 'the object');
  }

  read(): unknown {
    return this.walk('the end of the input, after one value');
  }

  protected value(depth: number): unknown {
    const opened = this.accept('{') ? {} : this.accept('[') ? [] : undefined;
    // An element takes up to four levels, as in `{ $children: [{ $any: { name: ... } }] }`.
    if (opened && depth + 2 > 4 * (this.limits.depth + 2)) {
      throw limitExceeded(this.limits, 'depth', 'the nesting of the JSON', this.position());
    }
    const value = opened ?? this.scalar();
    if (value === undefined) throw this.expected('a JSON value');
    this.meter.hold(opened ? NODE_SIZE : VALUE_SIZE);
    return value;
  }

  protected afterComma(closer: string): void {
    if (this.peek() === closer) throw this.error(`JSON allows no comma before ${closer}`);
  }

  protected key(object: object): string {
    if (this.peek() !== '"') throw this.expected('a key in double quotes');
    const start = this.offset;
    const key = this.string();
    if (Object.hasOwn(object, key)) {
      this.offset = start;
      const hint = this.isMapped ? '; a repeated element is an array' : '';
      throw this.error(`the key ${quote(key)} appears twice${hint}`);
    }
    if (!this.accept(':')) throw this.expected('a colon');
    return key;
  }

  protected number(word: string): number | bigint {
    if (/^-?\d+$/.test(word)) return toWhole(word, this.limits);
    const value = Number(word);
    if (Number.isFinite(value)) return value;
    throw this.error(`${quote(word)} is too large for a number`);
  }

  protected badString(_: string, start: number): InputError {
    const isClosed = this.text.includes('"', this.offset);
    this.offset = start;
    if (!isClosed) return this.error('the JSON is cut off within a string');
    return this.error('a string has a bad escape, or a line break or tab that is not escaped');
  }

  protected expected(what: string): InputError {
    if (this.peek() === undefined) return this.error(`the JSON is cut off: expected ${what}`);
    const found = this.nextWord() || String.fromCodePoint(this.text.codePointAt(this.offset)!);
    let hint = found === '/' ? '; JSON has no comments' : '';
    if (this.isMapped && /^-?(?:NaN|Infinity)$/.test(found))
      hint = '; write "NaN", "INF" or "-INF"';
    return this.error(`expected ${what} in the JSON, found ${quote(found)}${hint}`);
  }

  private error(reason: string): InputError {
    return new InputError('invalid-json', reason, this.position());
  }

  private position(): Position {
    return placeIn(this.text, this.offset);
  }
}
