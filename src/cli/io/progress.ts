import { isTerminal, STDERR } from './descriptors.js';
import { showProgress } from './messages.js';

const QUIET_MILLISECONDS = 1000;
const INTERVAL_MILLISECONDS = 200;

function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Shows how much of the input is read, once a run has taken a while and only on a terminal. */
export class Progress {
  private done = 0;
  private dueAt = Date.now() + QUIET_MILLISECONDS;

  /** `total` is 0 when the size is unknown. */
  constructor(private readonly total: number) {}

  async advance(length: number): Promise<void> {
    this.done += length;
    if (Date.now() < this.dueAt) return;
    // A slow trickle from a sensor is not a long run.
    if (this.done < 1e5) return;
    if (!(await isTerminal(STDERR))) {
      this.dueAt = Infinity;
      return;
    }
    this.dueAt = Date.now() + INTERVAL_MILLISECONDS;
    const percent = Math.floor((100 * this.done) / this.total);
    const share = this.total >= this.done ? ` of ${megabytes(this.total)} (${percent}%)` : '';
    showProgress(`read ${megabytes(this.done)}${share}`);
  }
}
