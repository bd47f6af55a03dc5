import type { Pack, SenmlRecord } from '../record.js';
import { ordersOf } from './orders.js';
import { choicesOf, Planner, type Choices, type Effort } from './planner.js';
import { readingsOf, SHORT_PACK, TINY_PACK, type Reading } from './readings.js';
import { checkSizeOptions, type SizeOptions } from './size-options.js';
import { targetOf, type Target } from './target.js';

export interface Encoded {
  pack: Readonly<Pack>;
  bytes: Uint8Array;
}

/**
 * A pack that resolves to the same records, whatever `now` is, and takes as few bytes as the
 * search can find: never more than the input. Throws if the pack is invalid.
 */
export function compact(pack: Readonly<Pack>, options: SizeOptions = {}): Pack {
  checkSizeOptions(options);
  const readings = readingsOf(pack, options);
  const target = targetOf(readings, options);
  const choices = choicesOf(readings, target.model, options);
  const orders = options.reorder ? ordersOf(readings) : [readings];
  const smallest = smallestPack({ pack, bytes: target.encode(pack) }, orders, choices, target);
  return smallest.pack.map(definedFields);
}

function definedFields(record: SenmlRecord): SenmlRecord {
  const defined: SenmlRecord = {};
  for (const label in record) {
    if (record[label] !== undefined) defined[label] = record[label];
  }
  return defined;
}

export function smallestPack(
  input: Encoded,
  orders: Reading[][],
  choices: Choices,
  target: Target,
): Encoded {
  let smallest = input;
  for (const order of orders) {
    const pack = new Planner(choices, order, effortFor(order.length)).pack(0, order.length);
    const bytes = target.encode(pack);
    if (bytes.length < smallest.bytes.length) smallest = { pack, bytes };
  }
  return smallest;
}

function effortFor(count: number): Effort {
  if (count <= TINY_PACK) return { reach: 32, width: 16, isJoint: true };
  if (count <= SHORT_PACK) return { reach: 32, width: 4, isJoint: false };
  return { reach: 12, width: 1, isJoint: false };
}
