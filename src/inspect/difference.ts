import { InputError } from '../common/errors.js';
import { isBytes } from '../common/text.js';
import { bitAt, spanAt, startOf, type Field, type Inspection } from './inspection.js';

export interface Difference {
  /** The first bit that differs; or the start of the fields, if only their meaning does. */
  byte: number;
  bit: number;
  /** How many fields the streams have in common before it. */
  index: number;
  /** What each stream has there; absent for one that has ended or broken. */
  left?: Field;
  right?: Field;
}

function isSame(left: Field | undefined, right: Field | undefined): boolean {
  if (!left || !right) return false;
  return left.bits === right.bits && left.kind === right.kind && left.meaning === right.meaning;
}

/** Undefined if both have the same bits from `start` on. */
function firstDifferentBit(left: Uint8Array, right: Uint8Array, start: number): number | undefined {
  const end = Math.min(left.length, right.length) * 8;
  for (let at = start; at < end; at++) if (bitAt(left, at) !== bitAt(right, at)) return at;
  return left.length === right.length ? undefined : end;
}

/** The first field where two inspected streams part; undefined if they are the same. */
export function firstDifference(left: Inspection, right: Inspection): Difference | undefined {
  if (![left, right].every((each) => Array.isArray(each?.fields) && isBytes(each.bytes))) {
    throw new InputError('invalid-input', 'firstDifference takes two results of inspect');
  }
  let index = 0;
  while (isSame(left.fields[index], right.fields[index])) index++;
  const last = index > 0 ? left.fields[index - 1] : spanAt(0, 0);
  const start = startOf(last) + last.length;
  const fields = { left: left.fields.at(index), right: right.fields.at(index) };
  const position = firstDifferentBit(left.bytes, right.bytes, start);
  if (position === undefined && !fields.left && !fields.right) return undefined;
  const reach = fields.left && fields.right && Math.max(fields.left.length, fields.right.length);
  const isWithin = position !== undefined && position - start < (reach ?? Infinity);
  const { byte, bit } = spanAt(isWithin ? position : start, 0);
  return { byte, bit, index, ...fields };
}
