/** Values of any kind: from text, to text, and through the check of their kind. */

import { toBase64 } from '../common/base64.js';
import { listSome, quote, ValidationError } from '../common/errors.js';
import { DEFAULT_LIMITS, type Limits } from '../common/limits.js';
import { BASE64_BINARY, formatHex, HEX_BINARY } from '../exi/datatype/binary.js';
import { parseBoolean } from '../exi/datatype/boolean.js';
import { instantOf } from '../exi/datatype/date-time-text.js';
import { formatNumber, parseNumber } from '../exi/datatype/float.js';
import { parseInteger } from '../exi/datatype/integer.js';
import { splitItems } from '../exi/datatype/list.js';
import { normalize, trim } from '../exi/datatype/whitespace.js';
import type { Pattern } from '../exi/pattern.js';
import {
  asString,
  checkBigInteger,
  checkBoolean,
  checkBytes,
  checkDecimal,
  checkDuration,
  checkFloat,
  checkInteger,
  checkList,
  checkListItem,
  checkMoment,
  checkString,
} from './checks.js';
import { expected, notBinary, oneOf, within } from './errors.js';
import { spellingsOf } from './spellings.js';
import type { ValueShape } from './value-shapes.js';

/** Undefined for text that is no value of the JavaScript type. Facets are not checked. */
export function parseValue(shape: ValueShape, text: string, limits: Readonly<Limits>): unknown {
  switch (shape.kind) {
    case 'boolean':
      return parseBoolean(text);
    case 'integer': {
      const whole = parseInteger(text, limits);
      return typeof whole === 'number' ? whole : undefined;
    }
    case 'bigint': {
      const whole = parseInteger(text, limits);
      return whole === undefined ? undefined : BigInt(whole);
    }
    case 'float':
      return parseNumber(text);
    case 'binary':
      return (shape.hex ? HEX_BINARY : BASE64_BINARY).parse(text, limits);
    case 'list': {
      const texts = splitItems(text);
      const items = texts.map((item) => parseValue(shape.item, item, limits));
      return items.includes(undefined) ? undefined : items;
    }
    default:
      return text;
  }
}

/** `value` is of the shape's JavaScript type. */
export function formatValue(shape: ValueShape, value: unknown): string {
  switch (shape.kind) {
    case 'boolean':
      return String(shape.numeric ? Number(value) : value);
    case 'float':
      return formatNumber(value as number);
    case 'binary':
      return (shape.hex ? formatHex : toBase64)(value as Uint8Array);
    case 'list':
      return Array.from(value as unknown[], (item) => formatValue(shape.item, item)).join(' ');
    default:
      return String(value);
  }
}

/** `text` is how XML spelt the value, if that is known. */
export function checkValue(shape: ValueShape, value: unknown, text?: string): void {
  checkKind(shape, value, text);
  const { patterns } = shape;
  if (!patterns) return;
  const shown = text ?? formatValue(shape, value);
  let failed: Pattern | undefined;
  for (const spelling of (text === undefined ? spellingsOf(shape, shown) : [text]) ?? []) {
    const normal = lexicalForm(shape, spelling);
    const pattern = patterns.find((each) => !each.test(normal));
    if (!pattern) return;
    failed ??= pattern;
  }
  if (failed)
    throw expected(`a match of the pattern ${listSome(failed.sources, 3, 'or', quote)}`, shown);
}

/** The text that patterns are matched against, for a valid value that XML spells as `text`. */
function lexicalForm(shape: ValueShape, text: string): string {
  if (shape.kind === 'union') return lexicalForm(memberFor(shape.members, text)!, text);
  return normalize(text, shape.kind === 'string' ? shape.whiteSpace : 'collapse');
}

function checkKind(shape: ValueShape, value: unknown, spelt: string | undefined): void {
  switch (shape.kind) {
    case 'boolean':
      return void checkBoolean(shape, value);
    case 'integer':
      return void checkInteger(shape, value);
    case 'bigint':
      return void checkBigInteger(shape, value);
    case 'float':
      return checkFloat(shape, value);
    case 'string':
      return void checkString(shape, value);
    case 'decimal':
      return void checkDecimal(shape, value);
    case 'moment':
      return void checkMoment(shape, value);
    case 'duration':
      return void checkDuration(shape, value);
    case 'binary':
      checkBytes(shape, value);
      break;
    case 'list':
      checkItems(shape.item, checkList(shape, value), spelt === undefined ? [] : splitItems(spelt));
      break;
    case 'union':
      checkMembers(shape.members, asString(value));
  }
  if (!shape.values) return;
  const text = formatValue(shape, value);
  if (!shape.values.some((other) => isSame(shape, text, other)))
    throw expected(oneOf(shape.values), text);
}

/** A shape that any value of the same JavaScript type has. */
export function withoutFacets(shape: ValueShape): ValueShape {
  const lengths = { minLength: 0, maxLength: Infinity };
  const { kind } = shape;
  if (kind === 'list') return { kind, item: withoutFacets(shape.item), ...lengths };
  if (kind === 'binary') return { kind, hex: shape.hex, ...lengths };
  if (kind === 'boolean') return { kind, numeric: shape.numeric };
  if (kind === 'integer' || kind === 'bigint') return { kind: 'bigint' };
  return kind === 'float' ? { kind } : { kind: 'string', whiteSpace: 'preserve', ...lengths };
}

/** For an empty element that stands for its default, whose spelling is not the empty text. */
export function withoutSpelling(shape: ValueShape): ValueShape {
  const any = { ...shape, patterns: undefined };
  if (any.kind === 'union') return { ...any, members: any.members.map(withoutSpelling) };
  return any.kind === 'string' ? { ...any, syntax: undefined, qnames: undefined } : any;
}

function checkItems(item: ValueShape, items: readonly unknown[], texts: string[]): void {
  for (let index = 0; index < items.length; index++) {
    try {
      checkValue(item, items[index], texts[index]);
      checkListItem(items[index]);
    } catch (error) {
      throw within(error, index);
    }
  }
}

/** Errors are slow to make, so members that plainly cannot take the text are passed over. */
function memberFor(members: readonly ValueShape[], text: string): ValueShape | undefined {
  return members.find((member) => {
    if (member.kind === 'moment' && !instantOf(trim(text), member.type)) return false;
    return parseValue(member, text, DEFAULT_LIMITS) !== undefined && !faultOf(member, text);
  });
}

function checkMembers(members: readonly ValueShape[], text: string): void {
  if (memberFor(members, text)) return;
  const wanted = members.map((member) =>
    faultOf(member, text)!.replace(/^expected (.*?), not .*$/, '$1'),
  );
  throw expected([...new Set(wanted)].join('; or '), text);
}

/** Why the text is no valid value, if it is none. */
export function faultOf(shape: ValueShape, text: string): string | undefined {
  try {
    checkText(shape, text, DEFAULT_LIMITS);
    return undefined;
  } catch (error) {
    if (error instanceof ValidationError) return error.reason;
    throw error;
  }
}

/** Whether `text`, which is valid, stands for the same value as `other`. */
function isSame(shape: ValueShape, text: string, other: string): boolean {
  if (shape.kind === 'union') {
    const member = memberFor(shape.members, text);
    return member !== undefined && isSame(member, text, other);
  }
  if (shape.kind === 'list') {
    const [items, others] = [text, other].map((list) => splitItems(list));
    return (
      items.length === others.length &&
      items.every((item, at) => item === others[at] || isSame(shape.item, item, others[at]))
    );
  }
  const value = parseValue(shape, other, DEFAULT_LIMITS);
  if (shape.kind === 'binary')
    return String(value) === String(parseValue(shape, text, DEFAULT_LIMITS));
  return (
    value !== undefined &&
    faultOf({ ...shape, patterns: undefined, values: [value as never] }, text) === undefined
  );
}

/** Base64 whose last character has bits that belong to no byte. XSD wants those to be 0. */
const SPARE_BITS = /(?:[^AQgw\s]\s*=|[^AEIMQUYcgkosw048=\s])\s*=\s*$/;

/** The same checks for a value as text. Unless `isSpelling`, a decoder has made that text up. */
export function checkText(
  shape: ValueShape,
  text: string,
  limits: Readonly<Limits>,
  isSpelling = true,
): void {
  const value = parseValue(shape, text, limits);
  if (isSpelling && shape.kind === 'binary' && !shape.hex && SPARE_BITS.test(text))
    throw notBinary(false, text);
  if (value !== undefined) return checkValue(shape, value, isSpelling ? text : undefined);
  if (shape.kind === 'binary') throw notBinary(shape.hex, text);
  if (shape.kind === 'list') {
    for (const item of splitItems(text)) checkText(shape.item, item, limits, isSpelling);
  }
  checkValue(shape, text);
}
