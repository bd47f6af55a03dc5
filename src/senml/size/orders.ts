/** The orders in which readings may be written, and the choice among them. */
import { cached, sum } from '../../common/collections.js';
import { FIRST_ABSOLUTE_TIME } from '../rules/base-fields.js';
import { distinctSorted, indexIn, SHORT_PACK, type Order, type Reading } from './readings.js';

/** Relative times this close may round to one when `now`, of up to 2^36 seconds, is added. */
const SAME_MOMENT = 2 ** -16;

/** Where each reading may go without changing what `resolve` returns, by its index. */
export interface Constraints {
  /** Readings stay within their section. */
  readonly sections: Int32Array;
  /** Readings of one moment keep their order, which a stable sort by time cannot restore. */
  readonly moments: Int32Array;
}

/**
 * A section ends where times change between relative and absolute, since any two such times tie
 * for some `now`, and around an unknown base field, which must go on applying to the same records.
 */
export function constraintsOf(readings: Reading[]): Constraints {
  const times = numbersOf(readings, ({ record }) => record.t);
  const sorted = distinctSorted(times);
  const momentOfTime = new Int32Array(sorted.length);
  for (let at = 1; at < sorted.length; at++) {
    const tolerance = sorted[at] < FIRST_ABSOLUTE_TIME ? SAME_MOMENT : 0;
    momentOfTime[at] = momentOfTime[at - 1] + Number(sorted[at] - sorted[at - 1] > tolerance);
  }
  const moments = new Int32Array(readings.length);
  const sections = new Int32Array(readings.length);
  for (const { index, unknownBases } of readings) {
    moments[index] = momentOfTime[indexIn(sorted, times[index])];
    if (index === 0) continue;
    const changesKind =
      times[index - 1] < FIRST_ABSOLUTE_TIME !== times[index] < FIRST_ABSOLUTE_TIME;
    const isNew = changesKind || unknownBases || readings[index - 1].unknownBases;
    sections[index] = sections[index - 1] + (isNew ? 1 : 0);
  }
  return { sections, moments };
}

function numbersOf(readings: Reading[], numberOf: (reading: Reading) => number): Float64Array {
  const numbers = new Float64Array(readings.length);
  for (const reading of readings) numbers[reading.index] = numberOf(reading);
  return numbers;
}

/**
 * The orders worth trying, without repeats. The first is the pack's own, and without `constraints`
 * the only one. With `window`, one more has the readings of each such span of seconds by name.
 */
export function ordersOf(readings: Reading[], constraints?: Constraints, window?: number): Order[] {
  const given = readings.map(({ index }) => index);
  if (!constraints) return [given];
  const byTime = Float64Array.from(constraints.moments);
  const byValue = numbersOf(readings, ({ record }) => record.v ?? record.s ?? 0);
  const [byName, asFirstSeen] = seriesRanks(readings);
  const keys = [
    [byName, byTime],
    [byName, byValue],
    [new Float64Array(readings.length), byTime],
  ];
  if (readings.length <= SHORT_PACK) keys.push([asFirstSeen, byTime], [asFirstSeen, byValue]);
  if (window) {
    const first = readings[0].record.t;
    keys.push([
      numbersOf(readings, ({ record }) => Math.floor((record.t - first) / window)),
      byName,
    ]);
  }
  const orders = [given, ...keys.map(([by, within]) => arrange(given, constraints, by, within))];
  const isSame = (a: Order, b: Order) => a.every((index, at) => index === b[at]);
  return orders.filter((order, at) => !orders.slice(0, at).some((other) => isSame(order, other)));
}

/** For each reading, the rank of its series by name, and by first appearance. */
function seriesRanks(readings: Reading[]): [Float64Array, Float64Array] {
  const keys: string[] = [];
  // By name, then by unit: the numbers of the series without and with a sum.
  const known = new Map<string, Map<string | undefined, number[]>>();
  const asFirstSeen = numbersOf(readings, ({ record: { n, u, s } }) => {
    const units = cached(known, n, () => new Map());
    const series = cached(units, u, () => []);
    const hasSum = Number(s !== undefined);
    // Series without a unit or sum sort first: no base unit or base sum may precede them.
    return (series[hasSum] ??= keys.push(`${Number(u !== undefined)}${hasSum}${n} ${u}`) - 1);
  });
  const ranks = new Int32Array(keys.length);
  [...keys.keys()]
    .sort((a, b) => (keys[a] < keys[b] ? -1 : 1))
    .forEach((series, rank) => (ranks[series] = rank));
  return [asFirstSeen.map((series) => ranks[series]), asFirstSeen];
}

/**
 * Sorts by rank, then by `within`. A reading that would overtake another of its moment waits for
 * the next round through the ranks.
 */
function arrange(
  given: Order,
  { sections, moments }: Constraints,
  ranks: Float64Array,
  within: Float64Array,
): Order {
  const rounds = new Int32Array(given.length);
  const compare = (a: number, b: number) =>
    sections[a] - sections[b] ||
    rounds[a] - rounds[b] ||
    ranks[a] - ranks[b] ||
    within[a] - within[b];
  const latestOfMoment = new Int32Array(given.length).fill(-1);
  for (const index of given) {
    const before = latestOfMoment[moments[index]];
    if (before >= 0 && sections[before] === sections[index]) {
      rounds[index] = rounds[before];
      if (compare(before, index) > 0) rounds[index]++;
    }
    latestOfMoment[moments[index]] = index;
  }
  return given.slice().sort(compare);
}

/** The share of an order that is sampled, and the fewest samples that can be trusted. */
const SHARE = 1 / 24;
const MIN_SAMPLES = 16;
/** An order is passed over if it trails by so many standard errors, and by this share besides. */
const STANDARD_ERRORS = 4;
const MARGIN = 0.02;
/** Multiples of the golden ratio keep the samples out of step with any period of the data. */
const JITTER = (Math.sqrt(5) - 1) / 2;

interface Contest<Result> {
  /** About how many readings one sample takes. */
  readonly sampleLength: number;
  /** Gives the cost for each reading near a place, or less. The places come in order. */
  sampler(order: Order): (start: number) => number;
  /** `cost` is the total, in the samples' unit. */
  run(order: Order): Result & { cost: number };
  /** Below zero if the first is better. */
  compare(a: Result, b: Result): number;
}

/**
 * The best result. Of equal ones, that of the earliest order. On a long pack, samples of each order
 * tell which ones cannot win.
 */
export function bestOfOrders<Result>(orders: Order[], contest: Contest<Result>): Result {
  const entrants = orders.map((order, index) => ({
    index,
    least: orders.length > 1 ? leastCost(order, contest) : 0,
  }));
  let best: { index: number; result: Result & { cost: number } } | undefined;
  for (const { index, least } of entrants.sort((a, b) => a.least - b.least)) {
    if (best && least > best.result.cost * (1 + MARGIN)) break;
    const result = contest.run(orders[index]);
    if (!best || (contest.compare(result, best.result) || index - best.index) < 0)
      best = { index, result };
  }
  return best!.result;
}

/** A total that the order is all but sure to exceed. */
function leastCost(order: Order, contest: Contest<unknown>): number {
  const count = Math.floor((order.length * SHARE) / contest.sampleLength);
  if (count < MIN_SAMPLES) return 0;
  const sample = contest.sampler(order);
  const stride = order.length / count;
  const costs = Array.from({ length: count }, (_, at) =>
    sample(Math.floor(at * stride + ((at * JITTER) % 1) * (stride - contest.sampleLength))),
  );
  const mean = sum(costs) / count;
  // Each sample stands for its stretch, so only the differences of neighbours are error.
  const squares = sum(costs.map((cost, at) => (cost - (costs[at - 1] ?? cost)) ** 2));
  const error = Math.sqrt(squares / (2 * (count - 1)) / count);
  return (mean - STANDARD_ERRORS * error) * order.length;
}
