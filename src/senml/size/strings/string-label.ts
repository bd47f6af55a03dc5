import type { CostModel, LabelCost } from '../costs/cost-model.js';
import type { Ranked } from './shortlist.js';
import type { Text } from './string-channels.js';
import { entriesForHit, withEntry, type StringTable } from './string-table.js';

/** What the strings written so far have cost and left behind. */
export interface Ledger extends Ranked {
  readonly table: StringTable;
  /** A bit for each label that has been written. */
  readonly labelsUsed: number;
}

/** Stands for the size of the table when a hit is priced ahead of time. */
const TYPICAL_ENTRIES = 4;

/** Prices the strings written under one label, which in EXI has a partition of its own. */
export class StringLabel {
  readonly #partition: number;
  readonly #cost: LabelCost;
  readonly #hit: CostModel['hit'];
  readonly #chances = new Map<Text, number>();

  constructor(label: string, partition: number, model: CostModel) {
    this.#partition = partition;
    this.#cost = model.label(label);
    this.#hit = model.hit;
  }

  /** Notes one place at which `text` might be written. */
  expect(text: Text): void {
    this.#chances.set(text, (this.#chances.get(text) ?? 0) + 1);
  }

  amortisedBits(text: Text): number {
    const shared = text.bits / (this.#chances.get(text) ?? 1);
    const repeated = this.#hit?.(TYPICAL_ENTRIES) ?? Infinity;
    return this.#cost.each + Math.min(text.bits, shared + repeated);
  }

  bits(ledger: Ledger, text: Text): number {
    const { each, first } = this.#cost;
    const labelBits = ledger.labelsUsed & (1 << this.#partition) ? each : each + first;
    const entries = entriesForHit(ledger.table, text, this.#partition);
    return labelBits + (entries > 0 && this.#hit ? this.#hit(entries) : text.bits);
  }

  /** The signature sums a hash of each table entry, so their order does not matter. */
  signature(ledger: Ledger, text: Text): number {
    if (!this.#isAdded(ledger, text)) return ledger.signature;
    const hash = Math.imul(text.id * 16 + this.#partition, 0x9e3779b1);
    return (ledger.signature + Math.imul(hash ^ (hash >>> 15), 0x85ebca6b)) & 0x3fffffff;
  }

  write(ledger: Ledger, text: Text): Ledger {
    const { table } = ledger;
    return {
      bits: ledger.bits + this.bits(ledger, text),
      amortised: ledger.amortised + this.amortisedBits(text),
      signature: this.signature(ledger, text),
      table: this.#isAdded(ledger, text) ? withEntry(table, text, this.#partition) : table,
      labelsUsed: ledger.labelsUsed | (1 << this.#partition),
    };
  }

  #isAdded({ table }: Ledger, text: Text): boolean {
    if (!this.#hit || text.value === '') return false;
    return entriesForHit(table, text, this.#partition) === 0;
  }
}
