/** Checks of what a caller passes, and the words for a value that is not what was wanted. */

import { isBytes } from './bytes.js';
import { InputError, OptionError, quote, shorten } from './errors.js';

const tagOf = (value: unknown) => Object.prototype.toString.call(value).slice(8, -1);

/** Whether a value is an object of fields: no array, Map, Date, typed array or the like. */
export function isObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return value.constructor === Object || tagOf(value) === 'Object';
}

/** A scalar as it is written in JavaScript, and anything else by its kind. */
export function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'bigint') return shorten(`${value}n`);
  if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return 'an array';
  if (isBytes(value)) return 'bytes';
  return isObject(value) ? 'an object' : shorten(`a value of type ${tagOf(value)}`);
}

/** As in `v must be a number, not the string "5"`. */
export function mustBe(subject: string, expected: string, value: unknown): string {
  const kind = typeof value === 'string' || typeof value === 'bigint' ? `the ${typeof value} ` : '';
  return `${subject} must be ${expected}, not ${kind}${show(value)}`;
}

export function badInput(subject: string, expected: string, value: unknown): InputError {
  return new InputError('invalid-input', mustBe(subject, expected, value));
}

export function badOption(name: string, expected: string, value: unknown): OptionError {
  return new OptionError('invalid-option', mustBe(`the option ${name}`, expected, value));
}

/** False if it is left out. */
export function checkFlag(name: string, value: unknown): boolean {
  if (value === undefined || typeof value === 'boolean') return value === true;
  throw badOption(name, 'true or false', value);
}

/** The first of `choices` if it is left out. */
export function checkChoice<Choice>(
  name: string,
  value: unknown,
  choices: readonly Choice[],
): Choice {
  if (value === undefined) return choices[0];
  if (choices.includes(value as Choice)) return value as Choice;
  throw badOption(name, `one of ${choices.join(', ')}`, value);
}

export function checkCallback(name: string, value: unknown): void {
  if (value !== undefined && typeof value !== 'function')
    throw badOption(name, 'a function', value);
}
