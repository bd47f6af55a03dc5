import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { limitExceeded, type Limits } from '../common/limits.js';
import { concatBytes } from '../common/text.js';
import { isUrl } from '../schema/documents/location.js';

const CHUNK_SIZE = 2 ** 16;

/** Reads in chunks, since a pipe or a device does not tell its size. */
export function readSchemaFile(path: string, limits: Readonly<Limits>): Uint8Array {
  const descriptor = openSync(path, 'r');
  try {
    const chunks: Uint8Array[] = [];
    const chunk = new Uint8Array(CHUNK_SIZE);
    for (let size = 0; size <= limits.schemaSize;) {
      const count = readSync(descriptor, chunk);
      if (count === 0) return concatBytes(chunks);
      chunks.push(chunk.slice(0, count));
      size += count;
    }
    throw limitExceeded(limits, 'schemaSize', 'the size of the schema file', { file: path });
  } finally {
    closeSync(descriptor);
  }
}

/** The regular file on this machine that a resolved `schemaLocation` names, if there is one. */
export function findLocalFile(location: string): string | undefined {
  if (isUrl(location) && !/^file:/i.test(location)) return undefined;
  const path = isUrl(location) ? fileURLToPath(location) : location;
  // Archives made on macOS store accents decomposed, whatever the schema says.
  return [path, path.normalize('NFC'), path.normalize('NFD')].find(
    (candidate) => existsSync(candidate) && statSync(candidate).isFile(),
  );
}

/** A location such as `\\host\share` or `file://host/share`, which Windows fetches remotely. */
export function namesHost(location: string): boolean {
  return /^[/\\]{2}|^file:[/\\]{2}(?!localhost[/\\]|[/\\][^/\\])/i.test(location);
}

/** Such as "no such file or directory". */
export function describeFailure(error: NodeJS.ErrnoException): string {
  return getSystemErrorMap().get(error.errno ?? 0)?.[1] ?? error.message;
}
