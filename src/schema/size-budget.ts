import type { Position } from '../common/errors.js';
import { limitExceeded, type Limits } from '../common/limits.js';

/** Holds the files of a schema, and what they expand to, each within the `schemaSize` limit. */
export class SizeBudget {
  private read = 0;
  private expanded = 0;

  constructor(readonly limits: Readonly<Limits>) {}

  countFile(size: number, position: Position): void {
    this.read += size;
    if (this.read > this.limits.schemaSize) {
      throw limitExceeded(this.limits, 'schemaSize', 'the size of the schema files', position);
    }
  }

  /** Entities, inherited attributes and long namespace names let a small file stand for much. */
  countExpansion(size: number, position: Position): void {
    this.expanded += size;
    if (this.expanded > this.limits.schemaSize) {
      throw limitExceeded(this.limits, 'schemaSize', 'the size of the expanded schema', position);
    }
  }
}
