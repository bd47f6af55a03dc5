import { visible } from '../common/errors.js';
import { LineQueue } from './line-queue.js';

const QUIET_MS = 5000;
/** Past this many causes at once, further ones count as one. */
const MAX_CAUSES = 256;
const MAX_WAITING_LINES = 1000;

/** Lines that standard error has no room for are dropped, so that it cannot stop the gateway. */
export function standardError(): (line: string) => void {
  const queue = new LineQueue(2);
  return (line) => {
    if (queue.waiting >= MAX_WAITING_LINES) return;
    queue.write(Buffer.from(`${visible(line)}\n`)).catch(() => {});
  };
}

/** Writes each new cause at once, and sums up its repeats every few seconds. */
export class Log {
  private readonly recent = new Map<string, Repeats>();

  constructor(readonly write: (line: string) => void) {}

  report(line: string, cause = line): void {
    const key = this.recent.size < MAX_CAUSES || this.recent.has(cause) ? cause : '';
    const repeats = this.recent.get(key);
    if (repeats === undefined) {
      const timer = setInterval(() => this.sumUp(key), QUIET_MS).unref();
      this.recent.set(key, { line, count: 0, timer });
      this.write(line);
    } else {
      repeats.line = line;
      repeats.count++;
    }
  }

  close(): void {
    for (const [key, { timer }] of this.recent) {
      this.sumUp(key);
      clearInterval(timer);
    }
    this.recent.clear();
  }

  private sumUp(key: string): void {
    const repeats = this.recent.get(key)!;
    const { line, count, timer } = repeats;
    repeats.count = 0;
    if (count > 0) return this.write(count > 1 ? `${line}; and ${count - 1} more like it` : line);
    clearInterval(timer);
    this.recent.delete(key);
  }
}

interface Repeats {
  /** The latest. */
  line: string;
  count: number;
  timer: NodeJS.Timeout;
}
