/** Plain file descriptors: Node's streams would add much to the start-up time, and nothing else. */

import { fstatSync, read, statSync, writeSync } from 'node:fs';
import { systemCode } from '../../node/system.js';

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

/** A pipe that another process made non-blocking says EAGAIN until it is ready. */
const RETRY_MILLISECONDS = 2;

export async function isTerminal(descriptor: number): Promise<boolean> {
  // The usual cases are settled without node:tty, which is slow to load.
  const stats = fstatSync(descriptor);
  if (!stats.isCharacterDevice()) return false;
  if (stats.rdev === statSync('/dev/null', { throwIfNoEntry: false })?.rdev) return false;
  return (await import('node:tty')).isatty(descriptor);
}

/** Blocks until all is written, which holds back the input while the reader is slow. */
export function writeAll(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let offset = 0; offset < bytes.length;) {
    try {
      offset += writeSync(descriptor, bytes, offset);
    } catch (error) {
      if (systemCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLISECONDS);
    }
  }
}

/** Resolves to the number of bytes read, which is 0 at the end. */
export function readSome(descriptor: number, buffer: Uint8Array): Promise<number> {
  return new Promise((resolve, reject) => {
    const attempt = () =>
      read(descriptor, buffer, 0, buffer.length, null, (error, length) => {
        if (error === null) resolve(length);
        else if (error.code === 'EAGAIN') setTimeout(attempt, RETRY_MILLISECONDS);
        else if (error.code === 'EOF') resolve(0);
        else reject(error);
      });
    attempt();
  });
}
