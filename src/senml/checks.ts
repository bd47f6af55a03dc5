/** The structure and the types that a pack must have, whatever its format. */

import { isObject, mustBe, show } from '../common/arguments.js';
import { fromBase64 } from '../common/base64.js';
import { LimitError, locate, quote, SenmlError } from '../common/errors.js';
import { DEFAULT_LIMITS, limitExceeded, type Limits } from '../common/limits.js';
import { typeOfLabel, type FieldType, type Pack, type SenmlRecord } from './record.js';
import { countDigits } from './rules/decimal.js';

/** The error for a field that does not hold its type. */
export function wrongType(label: string, type: FieldType, value: unknown): SenmlError {
  const expected = type === 'integer' ? 'an integer number' : `a ${type}`;
  let reason = mustBe(label, expected, value);
  if (type === 'number' && typeof value === 'number' && !Number.isFinite(value)) {
    return new SenmlError('non-finite-number', `${label} must be a finite number, not ${value}`);
  }
  if (typeof value === 'string' && /^\s*[-+]?[\d.]+,\d+\s*$/.test(value)) {
    reason += '; write a decimal point in place of the decimal comma';
  }
  if (value === null && label.startsWith('v')) {
    reason +=
      '; a null value removes a record in a patch pack of RFC 8790, which holds no readings';
  }
  return new SenmlError('wrong-type', reason);
}

/** Whatever `limits.depth` is: `JSON.stringify` and our own walks of a value recurse. */
const MAX_NESTING = 2048;

/** Throws unless an array or object may open within `depth` others. */
export function checkNesting(depth: number, limits: Limits): void {
  if (depth >= limits.depth) throw limitExceeded(limits, 'depth', 'the nesting of a value');
  if (depth >= MAX_NESTING) {
    throw new LimitError('depth', `a value in SenML cannot nest deeper than ${MAX_NESTING} levels`);
  }
}

/** The names of the getters of an object's class, which no writer would see. */
function inheritedGetters(object: object): string[] {
  const names: string[] = [];
  for (let owner = object; (owner = Object.getPrototypeOf(owner)) !== null;) {
    // The last prototype has only the getter `__proto__`.
    if (Array.isArray(owner) || Object.getPrototypeOf(owner) === null) break;
    for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (get) names.push(name);
    }
  }
  return names;
}

function behindGetter(name: string): string {
  return `${name} is behind a getter; copy the fields into a plain object`;
}

function checkExtension(value: unknown, limits: Limits, depth: number): void {
  if (typeof value === 'string') checkLength(value, limits);
  else if (Array.isArray(value) || isObject(value)) {
    checkNesting(depth, limits);
    const [hidden] = inheritedGetters(value);
    if (hidden !== undefined) throw new SenmlError('wrong-type', behindGetter(hidden));
    for (const item of Array.isArray(value) ? value : Object.values(value)) {
      checkExtension(item, limits, depth + 1);
    }
  } else if (value !== null && typeof value !== 'boolean' && !Number.isFinite(value)) {
    const code = typeof value === 'number' ? 'non-finite-number' : 'wrong-type';
    throw new SenmlError(code, `a field cannot hold ${show(value)}`);
  }
}

export function checkLength(text: string, limits: Limits): void {
  if (text.length > limits.stringLength) {
    throw limitExceeded(limits, 'stringLength', `a string of ${text.length} characters`);
  }
}

export function checkDigits(number: string, limits: Limits): void {
  if (number.length > limits.digits && countDigits(number) > limits.digits) {
    throw limitExceeded(limits, 'digits', 'the length of a number');
  }
}

/** Throws, without a position, unless the value has its label's type. */
export function checkField(label: string, value: unknown, limits: Limits): void {
  const type = typeOfLabel(label);
  if (type === 'number' ? Number.isFinite(value) : value === undefined) return;
  if (type === undefined) checkExtension(value, limits, 2);
  else if (type === 'string' && typeof value === 'string') checkLength(value, limits);
  else if (type === 'boolean' && typeof value === 'boolean') return;
  else if (type === 'integer' && Number.isSafeInteger(value)) return;
  else if (value !== undefined) throw wrongType(label, type, value);
}

/** The bytes that the text of `vd` stands for. */
export function dataBytes(text: string): Uint8Array {
  const bytes = fromBase64(text);
  if (bytes) return bytes;
  throw new SenmlError('invalid-data', `vd must be base64url text, not ${quote(text)}`);
}

export function notARecord(value: unknown, index?: number): SenmlError {
  const reason = mustBe('a record', 'an object', value);
  return new SenmlError('not-a-record', reason, { record: index });
}

/** Only a getter that has the name of a label is a field. */
export function getterFault(record: object, index: number | undefined): SenmlError | undefined {
  if (record.constructor === Object) return undefined;
  const label = inheritedGetters(record).find((name) => typeOfLabel(name));
  if (label === undefined) return undefined;
  return new SenmlError('not-a-record', behindGetter(label), { record: index, label });
}

/** Checks structure and types, but none of the rules that `validate` applies. */
export function checkRecord(
  record: unknown,
  index: number | undefined,
  limits: Limits = DEFAULT_LIMITS,
): asserts record is SenmlRecord {
  if (!isObject(record)) throw notARecord(record, index);
  const fault = getterFault(record, index);
  if (fault) throw fault;
  for (const label in record) {
    try {
      checkField(label, record[label], limits);
    } catch (error) {
      throw locate(error, { record: index, label });
    }
  }
}

export function emptyPack(): SenmlError {
  return new SenmlError('empty-pack', 'the pack is empty; it must hold at least one record');
}

/** Checks that a pack is an array that is not empty; its records are left to `checkRecord`. */
export function checkPackArray(pack: unknown): asserts pack is unknown[] {
  if (!Array.isArray(pack)) {
    throw new SenmlError('not-a-pack', mustBe('a pack', 'an array of records', pack));
  }
  if (pack.length === 0) throw emptyPack();
}

export function checkPack(pack: unknown, limits: Limits = DEFAULT_LIMITS): asserts pack is Pack {
  checkPackArray(pack);
  for (let index = 0; index < pack.length; index++) checkRecord(pack[index], index, limits);
}
