/** The check for each kind of value. Each returns the value, or throws an error without a path. */

import { isObject, show } from '../common/arguments.js';
import { isBytes } from '../common/bytes.js';
import { setKey } from '../common/javascript.js';
import { isLocalName, isName } from '../common/xml-names.js';
import { codePointLength } from '../exi/channel/widths.js';
import { exampleMoment, instantOf } from '../exi/datatype/date-time-text.js';
import type { DateTimeType } from '../exi/datatype/description.js';
import { floatOf } from '../exi/datatype/float.js';
import { normalize, trim, type WhiteSpaceRule } from '../exi/datatype/whitespace.js';
import type { BoundsData, ElementData } from '../exi/grammar/schema-data.js';
import { amount, expected, oneOf } from './errors.js';

/** In characters, bytes or items. `maxLength` is Infinity when unbounded. */
export interface Lengths {
  readonly minLength: number;
  readonly maxLength: number;
}

/** The enumeration in schema order, or the one fixed value. */
export interface Among<Value> {
  readonly values?: readonly Value[];
}

/** The facets of a type whose values are strings that compare by what they stand for. */
export interface OrderedFacets extends BoundsData, Among<string> {}

export interface DecimalFacets extends OrderedFacets {
  readonly totalDigits?: number;
  readonly fractionDigits?: number;
}

export interface FloatFacets extends Among<number> {
  readonly bounds?: BoundsData;
  /** An xs:float, which meets its facets as 32 bits. */
  readonly isSingle?: boolean;
}

export interface StringFacets extends Lengths, Among<string> {
  readonly whiteSpace: WhiteSpaceRule;
  readonly syntax?: Syntax;
  /** The `values` of an xs:QName. Only their local names count, since EXI keeps no prefixes. */
  readonly qnames?: readonly string[];
}

/** The built-in types that have patterns, each before its base. */
export const SYNTAXES = {
  ID: isLocalName,
  IDREF: isLocalName,
  NCName: isLocalName,
  Name: isName,
  NMTOKEN: (text: string) => text !== '' && isName(`_${text}`),
  QName: (text: string) => text.split(':', 3).every((part, at) => at < 2 && isLocalName(part)),
  language: (text: string) =>
    /^[A-Za-z]+(?:-|$)/.test(text) && !/[^A-Za-z\d-]|[^-]{9}|--|-$/.test(text),
};

export type Syntax = keyof typeof SYNTAXES;

export type Fields = Record<string, unknown>;

export function asString(value: unknown): string {
  if (typeof value === 'string') return value;
  throw expected('a string', value);
}

export function asBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw expected('true or false', value);
}

export function asNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  throw expected('a number', value);
}

/** Whether it is the end of a chain of prototypes, in this realm or another. */
function isRootPrototype(prototype: object | null): boolean {
  return (
    prototype === Object.prototype ||
    prototype === null ||
    Object.hasOwn(prototype, 'isPrototypeOf')
  );
}

/** A plain copy of an instance, with the getters and inherited values that `isKey` asks for. */
function withInherited(instance: Fields, isKey: (name: string) => boolean): Fields {
  const fields = { ...instance };
  for (let owner = instance; !isRootPrototype(owner); owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      const value = isKey(name) && !Object.hasOwn(fields, name) ? instance[name] : undefined;
      if (value !== undefined && typeof value !== 'function') setKey(fields, name, value);
    }
  }
  return fields;
}

/** Each value of the result is under a key of its own. */
export function checkObject(value: unknown, isKey: (name: string) => boolean = () => true): Fields {
  // A module, or an instance of a class with a `Symbol.toStringTag`. A Date has no keys.
  const isFields =
    isObject(value) ||
    (typeof value === 'object' &&
      value !== null &&
      !(Symbol.iterator in value) &&
      Object.keys(value).length > 0);
  if (!isFields) throw expected('an object', value);
  const fields = value as Fields;
  return isRootPrototype(Object.getPrototypeOf(fields)) ? fields : withInherited(fields, isKey);
}

/** For a repeated element: a missing array is an empty one. */
export function checkArray(value: unknown = []): readonly unknown[] {
  if (Array.isArray(value)) return value;
  throw expected('an array', value);
}

function checkAmong<Value>({ values }: Among<Value>, value: Value): Value {
  if (values === undefined || values.includes(value)) return value;
  throw expected(oneOf(values), value);
}

function checkLength(
  { minLength = 0, maxLength = Infinity }: Partial<Lengths>,
  length: number,
  unit: string,
): void {
  if (length >= minLength && length <= maxLength) return;
  throw expected(`a length of ${amount(minLength, maxLength, unit)}`, length);
}

export function checkBoolean(shape: Among<boolean>, value: unknown): boolean {
  return checkAmong(shape, asBoolean(value));
}

function notInRange(min: unknown, max: unknown, value: unknown, note = '') {
  const from = min === undefined ? '' : ` from ${min}`;
  const to = max === undefined ? '' : ` ${from ? 'to' : 'up to'} ${max}`;
  return expected(`an integer${from}${to}${note}`, value);
}

export function checkInteger(
  shape: { min: number; max: number } & Among<number>,
  value: unknown,
): number {
  const number = checkAmong(shape, value as number);
  if (Number.isInteger(number) && number >= shape.min && number <= shape.max) return number;
  throw notInRange(shape.min, shape.max, value);
}

/** Also takes a safe `number`, and returns it as it is. */
export function checkBigInteger(
  shape: { min?: bigint; max?: bigint } & Among<bigint>,
  value: unknown,
): bigint | number {
  const { min, max, values } = shape;
  if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) {
    throw notInRange(min, max, value, ', as a bigint or a safe number');
  }
  const whole = value as bigint | number;
  if (values) checkAmong(shape, BigInt(whole));
  if ((min === undefined || whole >= min) && (max === undefined || whole <= max)) return whole;
  throw notInRange(min, max, value);
}

/** `compare` gives the sign of the value less a bound, or NaN, which no bound allows. */
function checkBounds(bounds: BoundsData, value: unknown, compare: (bound: string) => number): void {
  const { minInclusive, minExclusive, maxInclusive, maxExclusive } = bounds;
  if (minInclusive && !(compare(minInclusive) >= 0))
    throw expected(`at least ${minInclusive}`, value);
  if (minExclusive && !(compare(minExclusive) > 0))
    throw expected(`more than ${minExclusive}`, value);
  if (maxInclusive && !(compare(maxInclusive) <= 0))
    throw expected(`at most ${maxInclusive}`, value);
  if (maxExclusive && !(compare(maxExclusive) < 0))
    throw expected(`less than ${maxExclusive}`, value);
}

function checkOrdered(facets: OrderedFacets, value: string, compare: (other: string) => number) {
  const { values } = facets;
  if (values && !values.some((other) => compare(other) === 0)) throw expected(oneOf(values), value);
  checkBounds(facets, value, compare);
  return value;
}

export function checkFloat({ bounds, values, isSingle }: FloatFacets, given: unknown): void {
  const round = isSingle ? Math.fround : Number;
  const value = round(asNumber(given));
  if (bounds) {
    checkBounds(bounds, given, (text) => {
      const bound = round(floatOf(text));
      return value === bound ? 0 : value - bound;
    });
  }
  if (values && !values.map(round).includes(value)) throw expected(oneOf(values), given);
}

const localPart = (qname: string) => trim(qname.slice(qname.indexOf(':') + 1));

/** Lengths count code points, after the type's rule for white space. */
export function checkString(shape: StringFacets, given: unknown): string {
  const { minLength, maxLength, whiteSpace, syntax, values } = shape;
  if (values && !values.includes(given as string)) {
    const normal = typeof given === 'string' && normalize(given, whiteSpace);
    if (!values.some((item) => normalize(item, whiteSpace) === normal))
      throw expected(oneOf(values), given);
  }
  const value = asString(given);
  if (shape.qnames?.every((name) => localPart(name) !== localPart(value)))
    throw expected(oneOf(shape.qnames), value);
  if (syntax && !SYNTAXES[syntax](trim(value))) throw expected(`an xs:${syntax}`, value);
  if (minLength === 0 && value.length <= maxLength) return value;
  checkLength(shape, codePointLength(normalize(value, whiteSpace)), 'character');
  return value;
}

/** Leaves `values` to `checkValue`. */
export function checkBytes(shape: Partial<Lengths>, value: unknown): Uint8Array {
  if (!isBytes(value)) throw expected('a Uint8Array', value);
  checkLength(shape, value.length, 'byte');
  return value;
}

/** Leaves the items to the caller, and `values` to `checkValue`. */
export function checkList(shape: Partial<Lengths>, value: unknown): readonly unknown[] {
  if (!Array.isArray(value)) throw expected('an array', value);
  checkLength(shape, value.length, 'item');
  return value;
}

/** After the check of its own kind: white space would make several items of one, or none. */
export function checkListItem(value: unknown): void {
  if (isBytes(value) && value.length === 0) {
    throw expected('a list item, which is not empty', value, 'zero bytes');
  }
  if (typeof value === 'string' && !/^[^\t\n\r ]+$/.test(value)) {
    throw expected('a list item, which is not empty and has no white space', value);
  }
}

/** For mixed or untyped content. An empty element stands for the value. */
export function checkFixedText(fixed: string, text: string, hasElements: boolean): void {
  const what = `the fixed value ${show(fixed)}`;
  if (hasElements) throw expected(what, undefined, 'child elements');
  if (text !== '' && text !== fixed) throw expected(what, text);
}

export function checkNil({ nillable, fixed }: Pick<ElementData, 'nillable' | 'fixed'> = {}): void {
  if (!nillable) throw expected('a value, as the element is not nillable', null);
  if (fixed !== undefined) throw expected(`the fixed value ${show(fixed)}`, null);
}

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/;

/** The sign, and the digits on each side of the point without the zeros that say nothing. */
function decimalParts(
  text: string,
): [sign: number, integral: string, fraction: string] | undefined {
  const match = DECIMAL.exec(trim(text));
  if (!match) return undefined;
  const [, sign, padded, digits = ''] = match;
  const integral = padded.replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return [integral === '' && end === 0 ? 0 : sign === '-' ? -1 : 1, integral, digits.slice(0, end)];
}

export function checkDecimal(facets: DecimalFacets, value: unknown): string {
  const parts = typeof value === 'string' && decimalParts(value);
  if (!parts) throw expected('a decimal number in a string, such as "12.5"', value);
  const [sign, integral, fraction] = parts;
  const { totalDigits = Infinity, fractionDigits = Infinity } = facets;
  if (fraction.length > fractionDigits) {
    throw expected(`${amount(0, fractionDigits, 'digit')} after the point`, value);
  }
  if (integral.length + fraction.length > totalDigits)
    throw expected(amount(0, totalDigits, 'digit'), value);
  return checkOrdered(facets, value, (text) => {
    const other = decimalParts(text);
    if (other?.[0] !== sign) return sign - (other?.[0] ?? NaN);
    const [mine, theirs] = [integral + fraction, other[1] + other[2]];
    return (
      sign * (integral.length - other[1].length || (mine < theirs ? -1 : mine > theirs ? 1 : 0))
    );
  });
}

export function checkMoment(shape: { type: DateTimeType } & OrderedFacets, value: unknown): string {
  const instant = typeof value === 'string' && instantOf(trim(value), shape.type);
  // EXI also codes --MM--, the gMonth of XSD's first edition.
  if (!instant || trim(value).includes('--', 2)) {
    const example = exampleMoment(shape.type, '23:59:00Z');
    throw expected(`an xs:${shape.type} in a string, such as "${example}"`, value);
  }
  return checkOrdered(shape, value, (text) => {
    const other = instantOf(text, shape.type);
    return other ? instant[0] - other[0] || instant[1] - other[1] : NaN;
  });
}

const DURATION =
  /^(-?)P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?|\.\d+)S)?)?$/;
/** A year and a month count with their mean lengths. */
const DURATION_UNITS = [31_556_952, 2_629_746, 86_400, 3600, 60, 1];

function secondsOf(text: string): number {
  const match = DURATION.exec(trim(text));
  if (!match) return NaN;
  const seconds = DURATION_UNITS.reduce(
    (sum, unit, at) => sum + unit * Number(match[at + 2] ?? 0),
    0,
  );
  return match[1] ? -seconds : seconds;
}

export function checkDuration(facets: OrderedFacets, value: unknown): string {
  if (typeof value !== 'string' || Number.isNaN(secondsOf(value))) {
    throw expected('an xs:duration in a string, such as "P1DT30M"', value);
  }
  return checkOrdered(facets, value, (other) => secondsOf(value) - secondsOf(other));
}
