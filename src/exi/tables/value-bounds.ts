/** The options that bound the value partitions; `Infinity` when they are not set. */
export interface ValueBounds {
  readonly valueMaxLength: number;
  readonly valuePartitionCapacity: number;
}

/** What precedes a value (EXI 1.0 section 7.3.3): a hit, or the length of a literal plus 2. */
export const LOCAL_HIT = 0;
export const GLOBAL_HIT = 1;
export const LITERAL_OFFSET = 2;

/** Arrays start at this length, since growing them is much of what a short stream costs. */
export const INITIAL_SLOTS = 16;

/** Whether a literal of `length` characters joins the table. */
export function isKept(bounds: ValueBounds, length: number): boolean {
  return length > 0 && length <= bounds.valueMaxLength && bounds.valuePartitionCapacity > 0;
}
