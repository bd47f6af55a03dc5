import { FIRST_ABSOLUTE_TIME } from '../rules/base-fields.js';
import { SHORT_PACK, type Reading } from './readings.js';

/** Relative times this close may round to one when `now`, of up to 2^36 seconds, is added. */
const SAME_MOMENT = 2 ** -16;

/** Where a reading may go without changing what `resolve` returns. */
export interface Constraint {
  /** Readings stay within their section. */
  readonly section: number;
  /** Readings of one moment keep their order, which a stable sort by time cannot restore. */
  readonly moment: number;
}

/** The orders worth trying, without repeats. The first is the pack's own. */
export function ordersOf(readings: Reading[]): Reading[][] {
  const constraints = constraintsOf(readings);
  const byTime = ({ index }: Reading) => constraints[index].moment;
  const byValue = ({ record }: Reading) => record.v ?? record.s ?? 0;
  const byName = seriesRanks(readings, true);
  const orders = [
    readings,
    arrange(readings, constraints, byName, byTime),
    arrange(readings, constraints, byName, byValue),
    arrange(readings, constraints, [], byTime),
  ];
  if (readings.length <= SHORT_PACK) {
    const asFirstSeen = seriesRanks(readings, false);
    orders.push(...[byTime, byValue].map((by) => arrange(readings, constraints, asFirstSeen, by)));
  }
  const isSame = (a: Reading[], b: Reading[]) => a.every((reading, at) => reading === b[at]);
  return orders.filter((order, at) => !orders.slice(0, at).some((other) => isSame(order, other)));
}

/**
 * A section ends where times change between relative and absolute, since any two such times tie
 * for some `now`, and around an unknown base field, which must go on applying to the same records.
 */
export function constraintsOf(readings: Reading[]): Constraint[] {
  const moments = new Map<number, number>();
  let moment = 0;
  let earlier = -Infinity;
  for (const time of Float64Array.from(readings, ({ record }) => record.t).sort()) {
    if (time - earlier > (time < FIRST_ABSOLUTE_TIME ? SAME_MOMENT : 0)) moment++;
    moments.set(time, moment);
    earlier = time;
  }

  const isAbsolute = ({ record }: Reading) => record.t >= FIRST_ABSOLUTE_TIME;
  let section = 0;
  return readings.map((reading, index) => {
    const before = readings[index - 1] ?? reading;
    if (isAbsolute(before) !== isAbsolute(reading) || before.unknownBases || reading.unknownBases) {
      section++;
    }
    return { section, moment: moments.get(reading.record.t) ?? 0 };
  });
}

/** Sorts series without a unit or sum first: no base unit or base sum may precede them. */
function seriesKey({ record }: Reading): string {
  return `${Number(record.u !== undefined)}${Number(record.s !== undefined)}${record.n} ${record.u}`;
}

function seriesRanks(readings: Reading[], isSorted: boolean): number[] {
  const keys = readings.map(seriesKey);
  const distinct = [...new Set(keys)];
  if (isSorted) distinct.sort();
  const rankByKey = new Map(distinct.map((key, rank) => [key, rank]));
  return keys.map((key) => rankByKey.get(key) ?? 0);
}

/**
 * Sorts by rank, then by `within`. A reading that would overtake another of its moment waits for
 * the next round through the ranks.
 */
function arrange(
  readings: Reading[],
  constraints: Constraint[],
  rankByIndex: number[],
  within: (reading: Reading) => number,
): Reading[] {
  const latestOfMoment = new Map<number, Place>();
  const places = readings.map((reading) => {
    const { section, moment } = constraints[reading.index];
    const rank = rankByIndex[reading.index] ?? 0;
    const place = { reading, section, round: 0, rank, within: within(reading) };
    const before = latestOfMoment.get(moment);
    if (before?.section === section) {
      place.round = before.round;
      if (compare(before, place) > 0) place.round++;
    }
    latestOfMoment.set(moment, place);
    return place;
  });
  return places.sort(compare).map(({ reading }) => reading);
}

interface Place {
  reading: Reading;
  section: number;
  round: number;
  rank: number;
  within: number;
}

function compare(a: Place, b: Place): number {
  return a.section - b.section || a.round - b.round || a.rank - b.rank || a.within - b.within;
}
