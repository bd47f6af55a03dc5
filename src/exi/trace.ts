/** Where a field's bits are counted. */
export type FieldCategory = 'header' | 'structure' | 'names' | 'values';

/** Listens to a decoder. The decoder calls it only when one is attached. */
export interface Trace {
  /** All bits read since the last field form a field. `kind` is a short, fixed name. */
  field(category: FieldCategory, kind: string, meaning: string, alternatives?: string[]): void;
}
