import { setKey } from '../../common/javascript.js';
import type { Pack, PackInput, SenmlRecord } from '../record.js';
import { bestOfOrders, constraintsOf, ordersOf } from './orders.js';
import { choicesOf, Planner, type Choices, type Effort } from './planner.js';
import { readingsOf, SHORT_PACK, TINY_PACK, type Order } from './readings.js';
import { checkSizeOptions, targetOf, type SizeOptions, type Target } from './target.js';

export interface Candidate {
  pack: PackInput;
  bytes: Uint8Array;
}

/**
 * A pack that resolves to the same records, whatever `now` is, and takes as few bytes as the
 * search can find: never more than the input. Throws if the pack is invalid.
 */
export function compact(pack: PackInput, options: SizeOptions = {}): Pack {
  checkSizeOptions(options);
  const readings = readingsOf(pack, options);
  const target = targetOf(readings, options);
  const choices = choicesOf(readings, target.model, options);
  const orders = ordersOf(readings, options.reorder ? constraintsOf(readings) : undefined);
  const given = { pack: [...pack], bytes: target.encode(pack) };
  const records = smallestPack(orders, choices, target, given).pack as Pack;
  // In place, so that a long pack is not in memory twice.
  for (let at = 0; at < records.length; at++) records[at] = definedFields(records[at]);
  return records;
}

function definedFields(record: SenmlRecord): SenmlRecord {
  const defined: SenmlRecord = {};
  for (const label in record) {
    if (record[label] !== undefined) setKey(defined, label, record[label]);
  }
  return defined;
}

/** A sample lets the search settle, and then measures. */
const SETTLING = 64;
const MEASURED = 64;

export function smallestPack(
  orders: Order[],
  choices: Choices,
  target: Target,
  given?: Candidate,
): Candidate {
  const effort = effortFor(orders[0].length);
  const smallest = bestOfOrders<Candidate>(orders, {
    sampleLength: SETTLING + MEASURED,
    sampler(order) {
      const planner = new Planner(choices, order, effort);
      return (start) => {
        const settled = planner.bits(start, SETTLING, 'amortised');
        return (planner.bits(start, SETTLING + MEASURED, 'amortised') - settled) / MEASURED;
      };
    },
    run(order) {
      const planner = new Planner(choices, order, effort);
      const pack = planner.pack(0, order.length);
      return { pack, bytes: target.encode(pack), cost: planner.bits(0, order.length, 'bits') };
    },
    compare: (a, b) => a.bytes.length - b.bytes.length,
  });
  return given && given.bytes.length <= smallest.bytes.length ? given : smallest;
}

function effortFor(count: number): Effort {
  if (count <= TINY_PACK) return { reach: 32, width: 16, isJoint: true };
  if (count <= SHORT_PACK) return { reach: 32, width: 4, isJoint: false };
  return { reach: 12, width: 1, isJoint: false };
}
