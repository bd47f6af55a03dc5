import { AMPLIFICATION_GRACE, limitExceeded, type Limits } from '../../common/limits.js';

/** What a record counts for besides its strings: five bits of input can ask for one. */
const RECORD_SIZE = 32;

/** Holds a decoded pack to the limits on output, which string-table hits could pass cheaply. */
export class PackBudget {
  private readonly limits: Readonly<Limits>;
  private readonly allowed: number;
  private size = 0;

  constructor(inputSize: number, limits: Readonly<Limits>) {
    this.limits = limits;
    const amplified = Math.max(AMPLIFICATION_GRACE, inputSize * limits.amplification);
    this.allowed = Math.min(limits.outputSize, amplified);
  }

  count(text: string): string {
    this.size += text.length;
    return text;
  }

  countRecord(): void {
    this.size += RECORD_SIZE;
    if (this.size <= this.allowed) return;
    const limit = this.size > this.limits.outputSize ? 'outputSize' : 'amplification';
    throw limitExceeded(this.limits, limit, 'the size of the decoded pack');
  }
}
