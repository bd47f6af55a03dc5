/** What the straight functions use besides a `Writer` or a `Reader`. */

import { isObject } from '../common/arguments.js';
import { CharacterSet } from '../exi/channel/character-set.js';
import type { Datatype } from '../exi/datatype/datatype.js';
import type { DatatypeDescription } from '../exi/datatype/description.js';
import { plainDatatype } from '../exi/datatype/select.js';
import { normalize, type WhiteSpaceRule } from '../exi/datatype/whitespace.js';
import type { ValueShape } from '../objects/value-shapes.js';
import type { Unchecked } from './types.js';

export type Facets = ValueShape;

/** A simple type that is coded through its text, by the general coder's datatype. */
export interface Lexical {
  readonly shape: ValueShape;
  readonly datatype: Datatype;
}

/** Nobody sees it, so one will do, and it costs no stack trace. */
const GIVEN_UP = /* @__PURE__ */ new Error('left to the general coder');

/** Leaves the call to the general coder. `unused` is what the caller cannot code. */
export const giveUp: (...unused: unknown[]) => Unchecked = () => {
  throw GIVEN_UP;
};

/** The items of an array that is left out. */
export const NONE: Unchecked = [];

/**
 * Whether an object inherits nothing of its own making. The caller reads `constructor`: V8 then
 * knows the object's shape at that place, and with it the prototype.
 */
export function isPlain(value: unknown, constructor: unknown): boolean {
  if (constructor === Object) return Object.getPrototypeOf(value) === Object.prototype;
  return isObject(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** For a plain object: its one key, or '' if it has none. */
export function onlyKey(value: Unchecked): string | undefined {
  let found = '';
  for (const key in value) {
    if (value[key] === undefined) continue;
    if (found !== '' || key === '' || !Object.prototype.hasOwnProperty.call(value, key))
      return undefined;
    found = key;
  }
  return found;
}

export function atMost(value: number, max: number): number {
  return value <= max ? value : giveUp();
}

/** Whether the facet whiteSpace leaves an element's text as it is. */
export function isNormal(text: string, rule: WhiteSpaceRule): boolean {
  return !/[\t\n\r ]/.test(text) || normalize(text, rule) === text;
}

/** A restricted character set. */
export function characters(sorted: string): CharacterSet {
  return new CharacterSet(sorted);
}

export function lexical(shape: ValueShape, datatype: DatatypeDescription): Lexical {
  return { shape, datatype: plainDatatype(datatype) };
}
