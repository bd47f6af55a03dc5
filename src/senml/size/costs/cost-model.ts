import type { Decimal } from '../numbers/decimal.js';

/** What values cost in one format, in bits. */
export interface ValueCosts {
  /** Whether a number's cost is independent of its decimal digits. */
  readonly hasBinaryNumbers: boolean;
  number(decimal: Decimal): number;
  /** A string that is spelled out. */
  text(text: string): number;
  /** A repeated string, among so many entries of the string table, if the format has one. */
  readonly hit?: (entries: number) => number;
}

/** What a field costs apart from its value, in bits. */
export interface LabelCost {
  readonly each: number;
  /** Once more for its first use: EXI spells out a label that its schema lacks. */
  readonly first: number;
}

export interface CostModel extends ValueCosts {
  label(label: string): LabelCost;
}
