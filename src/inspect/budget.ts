import { amplifiedSize, limitExceeded, type Limits } from '../common/limits.js';

/** About the bytes that a field or an event takes, and a string apart from its characters. */
const ITEM_SIZE = 160;
const STRING_SIZE = 32;

/** Counts what an inspection holds against the limits. */
export class Budget {
  private size = 0;
  private emptySize = 0;

  constructor(private readonly limits: Readonly<Limits>) {}

  chargeText(text: string): void {
    this.charge(STRING_SIZE + text.length);
  }

  chargeEvent(): void {
    this.charge(ITEM_SIZE);
  }

  /** `start` and `length` are in bits. A few bytes can hold any number of fields that take none. */
  chargeField(start: number, length: number, meaning: string): void {
    this.charge(ITEM_SIZE + length + meaning.length);
    if (length > 0) return;
    this.emptySize += ITEM_SIZE;
    const allowed = amplifiedSize(this.limits, Math.ceil(start / 8));
    if (this.emptySize > allowed) {
      throw limitExceeded(this.limits, 'amplification', 'the list of fields that take no bits');
    }
  }

  private charge(size: number): void {
    this.size += size;
    if (this.size > this.limits.outputSize) {
      throw limitExceeded(this.limits, 'outputSize', 'the list of fields');
    }
  }
}
