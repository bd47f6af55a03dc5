/** On a long pack, samples of each order tell which ones cannot win. */
import type { Order } from './readings.js';

/** The share of an order that is sampled, and the fewest samples that can be trusted. */
const SHARE = 1 / 24;
const MIN_SAMPLES = 16;
/** An order is passed over if it trails by so many standard errors, and by this share besides. */
const STANDARD_ERRORS = 4;
const MARGIN = 0.02;
/** Multiples of the golden ratio keep the samples out of step with any period of the data. */
const JITTER = (Math.sqrt(5) - 1) / 2;

export interface Contest<Result> {
  /** About how many readings one sample takes. */
  readonly sampleLength: number;
  /** Gives the cost for each reading near a place, or less. The places come in order. */
  sampler(order: Order): (start: number) => number;
  /** `cost` is the total, in the samples' unit. */
  run(order: Order): Result & { cost: number };
  /** Below zero if the first is better. */
  compare(a: Result, b: Result): number;
}

/** The best result. Of equal ones, that of the earliest order. */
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
  const mean = costs.reduce((sum, cost) => sum + cost) / count;
  // Each sample stands for its stretch, so only the differences of neighbours are error.
  const squares = costs.reduce((sum, cost, at) => sum + (cost - (costs[at - 1] ?? cost)) ** 2, 0);
  const error = Math.sqrt(squares / (2 * (count - 1)) / count);
  return (mean - STANDARD_ERRORS * error) * order.length;
}
