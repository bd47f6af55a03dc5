/** What a string costs, which in EXI depends on the strings before it. */
import type { Text } from './string-channels.js';
import type { CostModel, LabelCost } from './target.js';

/** A binary trie on the bits of a text's id. Adding to it copies only one branch. */
interface Node {
  readonly partition: number | undefined;
  readonly even: Node | undefined;
  readonly odd: Node | undefined;
}

/**
 * What decides the cost of a string in EXI (section 7.3.3): which strings the value table holds,
 * and in which local partition. It is immutable, so that the paths of a search can share it.
 */
interface StringTable {
  readonly root: Node | undefined;
  readonly size: number;
  readonly partitionSizes: readonly number[];
}

export function emptyTable(partitions: number): StringTable {
  return { root: undefined, size: 0, partitionSizes: new Array<number>(partitions).fill(0) };
}

/** The number of entries among which a hit picks `text`; 0 if it must be spelled out. */
function entriesForHit(table: StringTable, text: Text, partition: number): number {
  let node = table.root;
  for (let key = text.id; node && key > 1; key >>= 1) node = key & 1 ? node.odd : node.even;
  if (node?.partition === undefined) return 0;
  return node.partition === partition ? table.partitionSizes[partition] : table.size;
}

function withEntry(table: StringTable, text: Text, partition: number): StringTable {
  const partitionSizes = table.partitionSizes.slice();
  partitionSizes[partition]++;
  return { root: insert(table.root, text.id, partition), size: table.size + 1, partitionSizes };
}

function insert(node: Node | undefined, key: number, partition: number): Node {
  const even = node?.even;
  const odd = node?.odd;
  if (key === 1) return { partition, even, odd };
  return key & 1
    ? { partition: node?.partition, even, odd: insert(odd, key >> 1, partition) }
    : { partition: node?.partition, even: insert(even, key >> 1, partition), odd };
}

/** What the strings written so far have cost and left behind. */
export interface Ledger {
  bits: number;
  /** The cost if each string's spelling were shared among all the records that could use it. */
  amortised: number;
  /** Equal for ledgers with the same future, of which only the cheaper matters. */
  signature: number;
  table: StringTable;
  /** A bit for each label that has been written. */
  labelsUsed: number;
}

/** `amortised` is the one to sample, as a part of a pack cannot know which strings are hits. */
export type Cost = 'bits' | 'amortised';

/** Stands for the size of the table when a hit is priced ahead of time. */
const TYPICAL_ENTRIES = 4;

/** Prices the strings written under one label, which in EXI has a partition of its own. */
export class StringLabel {
  private readonly cost: LabelCost;
  private readonly hit: CostModel['hit'];
  private readonly repeatedBits: number;
  /** By the id of the text. */
  private readonly chances: number[] = [];

  constructor(
    label: string,
    private readonly partition: number,
    model: CostModel,
  ) {
    this.cost = model.label(label);
    this.hit = model.hit;
    this.repeatedBits = model.hit?.(TYPICAL_ENTRIES) ?? Infinity;
  }

  /** Notes places at which `text` might be written. */
  expect(text: Text, places: number): void {
    this.chances[text.id] = (this.chances[text.id] ?? 0) + places;
  }

  /** Adds the cost of `text`. Returns whether `enter` must follow, which is the dearer part. */
  charge(ledger: Ledger, text: Text): boolean {
    const { cost, partition } = this;
    const entries = entriesForHit(ledger.table, text, partition);
    const shared = text.bits / (this.chances[text.id] ?? 1);
    ledger.amortised += cost.each + Math.min(text.bits, shared + this.repeatedBits);
    ledger.bits += ledger.labelsUsed & (1 << partition) ? cost.each : cost.each + cost.first;
    ledger.bits += entries > 0 ? this.hit!(entries) : text.bits;
    ledger.labelsUsed |= 1 << partition;
    if (entries > 0 || !this.hit || text.value === '') return false;
    // The signature sums a hash of each table entry, so their order does not matter.
    const hash = Math.imul(text.id * 16 + partition, 0x9e3779b1);
    ledger.signature =
      (ledger.signature + Math.imul(hash ^ (hash >>> 15), 0x85ebca6b)) & 0x3fffffff;
    return true;
  }

  enter(ledger: Ledger, text: Text): void {
    ledger.table = withEntry(ledger.table, text, this.partition);
  }
}
