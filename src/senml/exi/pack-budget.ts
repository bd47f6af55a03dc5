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
    if ((this.size += text.length) > this.allowed) throw this.refusal();
    return text;
  }

  countRecord(): void {
    if ((this.size += RECORD_SIZE) > this.allowed) throw this.refusal();
  }

  private refusal(): Error {
    const limit = this.size > this.limits.outputSize ? 'outputSize' : 'amplification';
    return limitExceeded(this.limits, limit, 'the size of the decoded pack');
  }
}
