/** Objects as JSON: the values that it spells differently, and a reader that loses nothing. */

import { InputError, quote, type Position } from '../common/errors.js';
import { setKey } from '../common/javascript.js';
import { limitExceeded, OutputMeter, type Limits } from '../common/limits.js';
import { TextBuilder } from '../common/text.js';
import { toWhole } from '../exi/datatype/datatype.js';
import { floatOf } from './checks.js';
import { notBinary, within } from './errors.js';
import { OBJECT_SIZE, VALUE_SIZE } from './mapping.js';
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
export function writeJson(document: object, indent: number, limits: Readonly<Limits>): string {
  const meter = new OutputMeter(limits, 'the JSON text');
  const output = new TextBuilder();
  const write = (text: string) => {
    meter.hold(text.length);
    output.add(text);
  };
  const open: { keys: string[] | undefined; values: unknown[]; next: number }[] = [];
  const newLine = () => (indent > 0 ? `\n${' '.repeat(indent * open.length)}` : '');
  const start = (value: unknown) => {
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

const SPACE = /[\t\n\r ]*/y;
const HINTS = [
  [/^\//, '; JSON has no comments'],
  [/^-?(?:NaN|Infinity)$/, '; write "NaN", "INF" or "-INF"'],
] as const;
const WORD = /[\w.+-]*/y;
const LITERAL = /^(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?)$/;

/**
 * `JSON.parse` rounds large integers, drops the first of two equal keys, and names no line.
 * Here a large integer is a bigint, and any depth within the limit is safe.
 */
export class JsonReader {
  private offset = 0;

  constructor(
    private readonly text: string,
    private readonly limits: Readonly<Limits>,
  ) {}

  read(): unknown {
    const open: (unknown[] | Record<string, unknown>)[] = [[]];
    const [outermost] = open as unknown[][];
    const meter = new OutputMeter(this.limits, 'the object');
    let isFirst = true;
    for (let parent = open[0]; ; parent = open[open.length - 1]) {
      const isArray = Array.isArray(parent);
      const closer = isArray ? ']' : '}';
      if (parent === outermost && !isFirst) break;
      if (parent !== outermost && this.accept(closer)) {
        open.pop();
        isFirst = false;
        continue;
      }
      if (!isFirst && !this.accept(',')) throw this.expected(`a comma or ${closer}`);
      if (!isFirst && this.peek() === closer)
        throw this.error(`JSON allows no comma before ${closer}`);
      const key = isArray ? '' : this.key(parent);
      const value = this.accept('{') ? {} : this.accept('[') ? [] : this.scalar();
      if (Array.isArray(parent)) parent.push(value);
      else setKey(parent, key, value);
      isFirst = typeof value === 'object' && value !== null;
      // An element takes up to four levels, as in `{ $children: [{ $any: { name: ... } }] }`.
      if (isFirst && open.push(value as unknown[]) > 4 * (this.limits.depth + 2)) {
        throw limitExceeded(this.limits, 'depth', 'the nesting of the JSON', this.position());
      }
      meter.hold(isFirst ? OBJECT_SIZE : VALUE_SIZE);
    }
    if (this.peek() !== undefined) throw this.expected('the end of the input, after one object');
    return outermost[0];
  }

  private match(pattern: RegExp): string {
    pattern.lastIndex = this.offset;
    return pattern.exec(this.text)![0];
  }

  private peek(): string | undefined {
    if (this.text[this.offset] <= ' ') this.offset += this.match(SPACE).length;
    return this.text[this.offset];
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.offset++;
    return true;
  }

  private key(object: object): string {
    if (this.peek() !== '"') throw this.expected('a key in double quotes');
    const start = this.offset;
    const key = this.string();
    if (Object.hasOwn(object, key)) {
      this.offset = start;
      throw this.error(`the key ${quote(key)} appears twice; a repeated element is an array`);
    }
    if (!this.accept(':')) throw this.expected('a colon');
    return key;
  }

  private string(): string {
    const { text } = this;
    let end = this.offset + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    try {
      const value = JSON.parse(text.slice(this.offset, end + 1));
      this.offset = end + 1;
      return value;
    } catch {
      if (end >= text.length) throw this.error('the JSON is cut off within a string');
      throw this.error('a string has a bad escape, or a line break or tab that is not escaped');
    }
  }

  private scalar(): unknown {
    if (this.peek() === '"') return this.string();
    const word = this.match(WORD);
    if (!LITERAL.test(word)) throw this.expected('a JSON value');
    const value = /^-?\d+$/.test(word) ? toWhole(word, this.limits) : JSON.parse(word);
    if (value === Infinity || value === -Infinity)
      throw this.error(`${quote(word)} is too large for a number`);
    this.offset += word.length;
    return value;
  }

  private expected(what: string): InputError {
    if (this.peek() === undefined) return this.error(`the JSON is cut off: expected ${what}`);
    const found = this.match(WORD) || String.fromCodePoint(this.text.codePointAt(this.offset)!);
    const hint = HINTS.find(([pattern]) => pattern.test(found))?.[1] ?? '';
    return this.error(`expected ${what} in the JSON, found ${quote(found)}${hint}`);
  }

  private error(reason: string): InputError {
    return new InputError('invalid-json', reason, this.position());
  }

  private position(): Position {
    const before = this.text.slice(0, this.offset);
    let line = 1;
    for (let at = before.indexOf('\n'); at >= 0; at = before.indexOf('\n', at + 1)) line++;
    return { line, column: this.offset - before.lastIndexOf('\n') };
  }
}
