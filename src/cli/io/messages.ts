/** What goes to standard error: messages, warnings and progress. */

import { visible, withPlace, type Position } from '../../common/errors.js';
import { isTerminal, STDERR, writeAll } from './descriptors.js';

const ERASE_LINE = '\r\x1b[K';

/** A stream may give the same warning for each of millions of records. */
const WARNINGS_OF_A_KIND = 10;

const QUIET_MILLISECONDS = 1000;
const INTERVAL_MILLISECONDS = 200;

let isProgressShown = false;

function write(text: string): void {
  try {
    writeAll(STDERR, text);
  } catch {
    // With standard error closed or full, there is nowhere left to report anything.
  }
}

function showProgress(text: string): void {
  write(ERASE_LINE + text);
  isProgressShown = true;
}

export function clearProgress(): void {
  if (isProgressShown) write(ERASE_LINE);
  isProgressShown = false;
}

/** Writes a line to standard error. */
export function say(line: string): void {
  clearProgress();
  write(`${visible(line)}\n`);
}

export interface Notice extends Position {
  code: string;
  message: string;
}

/** Returns an `onWarning` that prints the first few warnings of each kind. */
export function createWarner(): (warning: Notice) => void {
  const counts = new Map<string, number>();
  return (warning) => {
    const count = (counts.get(warning.code) ?? 0) + 1;
    counts.set(warning.code, count);
    if (count <= WARNINGS_OF_A_KIND) say(`exi: warning: ${withPlace(warning.message, warning)}`);
    else if (count === WARNINGS_OF_A_KIND + 1) {
      say(`exi: warning: further warnings of the kind ${warning.code} are not shown`);
    }
  };
}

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
