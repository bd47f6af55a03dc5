/**
 * The errors of the checks. Each is made without a path, or with its last key; `within` adds the
 * keys around it as the stack unwinds.
 */

import { show } from '../common/arguments.js';
import { counted, ExiguousError, listSome, quote, ValidationError } from '../common/errors.js';

export type Path = readonly (string | number)[];

const MAX_LISTED = 40;

/** Puts a key or an array index before the path, as in `order.item[2].price`. */
export function within<Thrown>(error: Thrown, step: string | number): Thrown {
  if (!(error instanceof ExiguousError)) return error;
  const { path = '' } = error;
  const head =
    typeof step === 'number' ? `[${step}]` : /^[^\p{C}]{1,200}$/u.test(step) ? step : quote(step);
  return withPath(error, path === '' || path[0] === '[' ? head + path : `${head}.${path}`);
}

/** Of a very long path, the two ends are kept. */
export function withinAll(error: unknown, path: Path): unknown {
  const shown = path.length > 64 ? [...path.slice(0, 32), '…', ...path.slice(-32)] : path;
  return shown.reduceRight(within, error);
}

/** Puts `path` before that of any error of `action`. */
export function under<Result>(path: Path, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw withinAll(error, path);
  }
}

export function withPath<Thrown extends ExiguousError>(
  error: Thrown,
  path: string | undefined,
): Thrown {
  return Object.assign(error, { path }).at({});
}

export function oneOf(items: readonly unknown[]): string {
  if (items.length === 1) return show(items[0]);
  return `one of ${listSome(items, MAX_LISTED, 'and', show)}`;
}

/** Such as "1 to 5 items". */
export function amount(min: number, max: number, unit: string): string {
  if (max === Infinity) return `at least ${counted(min, unit)}`;
  return `${min === max ? 'exactly' : min === 0 ? 'at most' : `${min} to`} ${counted(max, unit)}`;
}

export function expected(what: string, value: unknown, found = show(value)): ValidationError {
  return new ValidationError('invalid-value', `expected ${what}, not ${found}`);
}

export function unknownKey(key: string, allowed: readonly string[]): ValidationError {
  const hint = allowed.length > 0 ? `expected ${oneOf(allowed)}` : 'none is allowed here';
  const reason = `${quote(key)} is not in the schema; ${hint}`;
  return within(new ValidationError('unexpected-content', reason), key);
}

/** For an item of `$children` that is none of the type's elements. */
export function unknownChild(
  key: string,
  elements: readonly { key: string }[],
  mixed?: boolean,
): ValidationError {
  return unknownKey(key, [...elements.map((each) => each.key), ...(mixed ? ['$text'] : [])]);
}

/** Several keys are those of a choice, and leave the path at their parent. */
export function missingKey(keys: readonly string[], isListed = false): ValidationError {
  const error = new ValidationError('missing-content', `${oneOf(keys)} is required, but missing`);
  if (isListed) return within(error, '$children');
  return keys.length === 1 ? within(error, keys[0]) : error;
}

export function conflictingKeys(first: string, second: string): ValidationError {
  const reason = `${quote(first)} and ${quote(second)} exclude each other: only one is allowed`;
  return new ValidationError('unexpected-content', reason);
}

export function wrongCount(count: number, min: number, max: number): ValidationError {
  return new ValidationError('wrong-count', `expected ${amount(min, max, 'item')}, not ${count}`);
}

/** For a child that the type has, but not at this place. */
export function misplaced(key: string, allowed: readonly string[]): ValidationError {
  const hint = allowed.length > 0 ? `expected ${oneOf(allowed)}` : 'nothing more is allowed';
  return new ValidationError('unexpected-content', `${quote(key)} cannot come here; ${hint}`);
}

/** Also for an abstract type, where `found` is undefined. */
export function wrongType(found: unknown, allowed: readonly string[]): ValidationError {
  const what = allowed.length > 0 ? oneOf(allowed) : 'none, as no named type can stand here';
  if (found !== undefined) return within(expected(what, found), '$type');
  const reason = `the type is abstract, so $type is required: ${what}`;
  return within(new ValidationError('missing-content', reason), '$type');
}

export function notBinary(isHex: boolean, value: unknown): ValidationError {
  return expected(isHex ? 'text of hex digits in pairs' : 'text in base64', value);
}
