import { closeSync, fstatSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs';
import { systemCode } from '../node/system.js';
import type { Delivery } from './outputs/output.js';

const LINE_END = Buffer.from('\n');
/** How soon to try a full pipe again. The longer it stays full, the more rarely. */
const MIN_RETRY_MS = 1;
const MAX_RETRY_MS = 100;

interface Lines {
  bytes: Buffer;
  written: number;
  resolve(): void;
  reject(error: unknown): void;
}

/**
 * Writes whole lines to standard output or standard error, and never blocks. Node's streams cannot
 * take back what they have queued, block on a terminal, and take a short write for a whole one.
 */
export class LineQueue {
  private readonly queue = new Set<Lines>();
  readonly isFile: boolean;
  private lacksLineEnd = false;
  private retry: NodeJS.Timeout | undefined;

  constructor(private readonly descriptor: 1 | 2) {
    const stats = fstatSync(descriptor);
    this.isFile = stats.isFile();
    if (this.isFile) {
      // What was killed while it wrote to this file may have left half a line.
      this.lacksLineEnd = stats.size > 0 && this.endsWith(LINE_END, stats.size) !== true;
    } else {
      const stream = descriptor === 1 ? process.stdout : process.stderr;
      // Opening the stream makes a pipe non-blocking, but a terminal has to be told.
      (stream as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(false);
    }
  }

  get waiting(): number {
    return this.queue.size;
  }

  /** Lines of which nothing is written yet are withdrawn when the delivery is aborted. */
  write(bytes: Buffer, delivery?: Delivery): Promise<void> {
    return new Promise((resolve, reject) => {
      const lines = { bytes, written: 0, resolve, reject };
      this.queue.add(lines);
      if (this.retry === undefined) this.flush(MIN_RETRY_MS);
      if (delivery === undefined) return;
      delivery.onAbort = (reason) => {
        if (lines.written === 0 && this.queue.delete(lines)) reject(reason);
      };
    });
  }

  private flush(retryMs: number): void {
    this.retry = undefined;
    for (const lines of this.queue) {
      try {
        if (this.lacksLineEnd) this.lacksLineEnd = writeSync(this.descriptor, LINE_END) === 0;
        while (lines.written < lines.bytes.length) {
          lines.written += writeSync(this.descriptor, lines.bytes, lines.written);
          retryMs = MIN_RETRY_MS;
        }
        lines.resolve();
      } catch (error) {
        if (systemCode(error) === 'EAGAIN') {
          const next = Math.min(2 * retryMs, MAX_RETRY_MS);
          this.retry = setTimeout(() => this.flush(next), retryMs).unref();
          return;
        }
        if (this.isFile && lines.written > 0) this.lacksLineEnd = !this.takeBack(lines);
        lines.reject(error);
      }
      this.queue.delete(lines);
    }
  }

  /** Cuts the start of a failed write off the file, unless someone else has written behind it. */
  private takeBack({ bytes, written }: Lines): boolean {
    try {
      const { size } = fstatSync(this.descriptor);
      if (size < written || this.endsWith(bytes.subarray(0, written), size) === false) return false;
      ftruncateSync(this.descriptor, size - written);
      return true;
    } catch {
      return false;
    }
  }

  /** Gives nothing if the file, which is only open for writing, cannot be opened again. */
  private endsWith(end: Buffer, size: number): boolean | undefined {
    let reader: number | undefined;
    try {
      const found = Buffer.alloc(end.length);
      reader = openSync(`/dev/fd/${this.descriptor}`, 'r');
      readSync(reader, found, 0, found.length, size - found.length);
      return found.equals(end);
    } catch {
      return undefined;
    } finally {
      if (reader !== undefined) closeSync(reader);
    }
  }
}
