import type { Text } from './string-channels.js';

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
export interface StringTable {
  readonly root: Node | undefined;
  readonly size: number;
  readonly partitionSizes: readonly number[];
}

export function emptyTable(partitions: number): StringTable {
  return { root: undefined, size: 0, partitionSizes: new Array<number>(partitions).fill(0) };
}

/** The number of entries among which a hit picks `text`; 0 if it must be spelled out. */
export function entriesForHit(table: StringTable, text: Text, partition: number): number {
  let node = table.root;
  for (let key = text.id; node && key > 1; key >>= 1) node = key & 1 ? node.odd : node.even;
  if (node?.partition === undefined) return 0;
  return node.partition === partition ? table.partitionSizes[partition] : table.size;
}

export function withEntry(table: StringTable, text: Text, partition: number): StringTable {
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
