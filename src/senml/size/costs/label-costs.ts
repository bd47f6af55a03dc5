import { typeOfLabel, type Pack, type SenmlRecord } from '../../record.js';
import { decimalOf } from '../numbers/decimal.js';
import type { CostModel, LabelCost, ValueCosts } from './cost-model.js';

/** With eight records, each bit of a record makes one byte of the pack. */
const RECORDS = 8;

/**
 * Completes a cost model by measuring labels with the format's own encoder, so that EXI's event
 * codes come from the compiled grammar. An attribute decides the width of the code after it, which
 * is thus part of its cost.
 */
export function withLabelCosts(values: ValueCosts, encode: (pack: Pack) => Uint8Array): CostModel {
  const costs = new Map<string, LabelCost>();
  const size = (record: SenmlRecord, count: number) =>
    encode(new Array<SenmlRecord>(count).fill(record)).length;

  function measure(label: string): LabelCost {
    const isText = typeOfLabel(label) === 'string';
    const valueBits = isText ? values.text('') : values.number(decimalOf(0));
    const bare = { vb: true };
    const probe = { ...bare, [label]: isText ? '' : 0 };
    const once = size(probe, RECORDS) - size(bare, RECORDS);
    const twice = size(probe, 2 * RECORDS) - size(bare, 2 * RECORDS);
    const fieldBits = twice - once;
    return { each: fieldBits - valueBits, first: 8 * (once - fieldBits) };
  }

  return {
    ...values,
    label(label) {
      const cost = costs.get(label) ?? measure(label);
      costs.set(label, cost);
      return cost;
    },
  };
}
