import type { PackLayout } from '../../senml/formats/exi/layout.js';

export interface CodecOptions {
  /** The path from the generated module to `src`. */
  readonly root: string;
  /** A few labels that get straight-line code. They change the speed, never the bytes. */
  readonly frequentLabels: readonly string[];
}

/** In the order of writing. `__proto__` is left out, since it cannot be a key of a literal. */
export function fieldIndexes({ fields }: PackLayout, labels: readonly string[]): number[] {
  return fields.flatMap(({ label }, index) =>
    labels.includes(label) && label !== '__proto__' ? [index] : [],
  );
}
