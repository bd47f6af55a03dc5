import { AMPLIFICATION_GRACE, limitExceeded, type Limits } from '../../../common/limits.js';

/** What a record counts for besides its strings: five bits of input can ask for one. */
const RECORD_SIZE = 32;

/** Holds a decoded pack to the limits on output, which string-table hits could pass cheaply. */
export class PackBudget {
  private size = 0;

  constructor(
    private readonly inputSize: number,
    private readonly limits: Readonly<Limits>,
  ) {}

  /** The check waits for the end of the record, since a hit takes no memory of its own. */
  count(text: string): string {
    this.size += text.length;
    return text;
  }

  /** `characters` are those of strings that `count` has not seen. */
  countRecord(characters = 0): void {
    const size = (this.size += RECORD_SIZE + characters);
    if (size > this.limits.outputSize || size > AMPLIFICATION_GRACE) this.check();
  }

  private check(): void {
    const { size, limits } = this;
    const isTooLarge = size > limits.outputSize;
    if (!isTooLarge && size <= this.inputSize * limits.amplification) return;
    throw limitExceeded(
      limits,
      isTooLarge ? 'outputSize' : 'amplification',
      'the size of the decoded pack',
    );
  }
}
