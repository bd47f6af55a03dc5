import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ExiguousError, InputError } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import { describeCause, readBounded } from './system.js';

/** The content of each file by its path. A folder stands for its `.json` files that are not hidden. */
export function readTemplateFiles(
  paths: readonly string[],
  limits: Readonly<Limits>,
): Record<string, Uint8Array> {
  const files = paths.flatMap((path) => reading(path, () => filesAt(path)));
  const distinct = new Map(files.map((file) => [resolve(file), file]));
  return Object.fromEntries(
    Array.from(distinct.values(), (file) => [
      file,
      reading(file, () => readBounded(file, limits, 'schemaSize')),
    ]),
  );
}

function filesAt(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path).filter((name) => /^[^.].*\.json$/i.test(name));
  if (names.length > 0) return names.sort().map((name) => join(path, name));
  throw new InputError('file-error', 'the folder has no template, as a .json file', { file: path });
}

function reading<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof ExiguousError) throw error;
    const reason = `cannot read the template: ${describeCause(error)}`;
    throw new InputError('file-error', reason, { file });
  }
}
