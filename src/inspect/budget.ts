import { limitExceeded, type Limits } from '../common/limits.js';

/** About the bytes that a field or an event takes, apart from its text. */
const ITEM_SIZE = 160;

/** Counts what an inspection holds against `outputSize`; fields that take no bits count too. */
export class Budget {
  private size = 0;

  constructor(private readonly limits: Readonly<Limits>) {}

  /** For one more item, with text of this length. */
  charge(textLength: number): void {
    this.size += ITEM_SIZE + textLength;
    if (this.size > this.limits.outputSize) {
      throw limitExceeded(this.limits, 'outputSize', 'the list of fields');
    }
  }
}
