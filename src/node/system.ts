/** What the command, the gateway and `loadSchema` all need of the operating system. */

import { closeSync, openSync, readSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { concatBytes } from '../common/bytes.js';
import { limitExceeded, type Limits } from '../common/limits.js';

/** As much as is read at once. */
export const CHUNK_LENGTH = 65_536;

/** Where the system's own words are obscure. */
const PLAIN_CAUSES: Readonly<Record<string, string>> = {
  EISDIR: 'it is a folder',
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'it is not an address of this machine',
  ENOTFOUND: 'no such host',
};

/** Such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** What went wrong in a call to the system, such as "no such file or directory". */
export function describeCause(error: unknown): string {
  const { errno = 0, code = '', message } = error as NodeJS.ErrnoException;
  return (
    PLAIN_CAUSES[code] ?? getSystemErrorMap().get(errno)?.[1] ?? (message || code || String(error))
  );
}

/** A whole file within a limit. It reads in chunks, since a pipe or a device does not tell its size. */
export function readBounded(
  file: string,
  limits: Readonly<Limits>,
  limit: 'inputSize' | 'schemaSize',
): Uint8Array {
  const descriptor = openSync(file, 'r');
  try {
    const chunks: Uint8Array[] = [];
    const chunk = new Uint8Array(CHUNK_LENGTH);
    for (let size = 0; size <= limits[limit];) {
      const count = readSync(descriptor, chunk);
      if (count === 0) return concatBytes(chunks);
      chunks.push(chunk.slice(0, count));
      size += count;
    }
    throw limitExceeded(limits, limit, 'the size of the file', { file });
  } finally {
    closeSync(descriptor);
  }
}
