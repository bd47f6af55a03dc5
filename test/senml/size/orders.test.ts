import { expect, it } from 'vitest';
import { bestOfOrders } from '../../../src/senml/size/orders.js';

/** Each order is a list of the costs of its readings. */
function contest(orders) {
  const tried = [];
  const { index } = bestOfOrders(orders, {
    sampleLength: 4,
    sampler: (order) => (start) => order[start],
    run(order) {
      tried.push(orders.indexOf(order));
      return { index: tried.at(-1), cost: order.reduce((sum, cost) => sum + cost) };
    },
    compare: (a, b) => a.cost - b.cost,
  });
  return { index, tried };
}

const orderOf = (length, costAt) => Array.from({ length }, (_, at) => costAt(at));

it('passes over an order only if it is long and clearly worse', () => {
  const orders = (length) => [12, 10.1, 10].map((cost) => orderOf(length, () => cost));
  expect(contest(orders(9600))).toEqual({ index: 2, tried: [2, 1] });
  expect(contest(orders(100))).toEqual({ index: 2, tried: [0, 1, 2] });
});

it('is not misled by data whose period is the stride of the samples', () => {
  const spiky = orderOf(9600, (at) => (at % 96 === 0 ? 200 : 5));
  expect(contest([orderOf(9600, () => 10), spiky]).index).toBe(1);
});
