import { existsSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { badInput } from '../common/arguments.js';
import { ExiguousError, locate, SchemaError } from '../common/errors.js';
import { resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import { startsAsJson } from '../common/messages.js';
import { restoreSchema } from '../exi/saved-schema/restore.js';
import type { Schema } from '../exi/schema.js';
import { compileSchema } from '../schema/compile.js';
import {
  isUrl,
  resolveLocation,
  toResolver,
  type ImportResolver,
  type SchemaImports,
} from '../schema/documents/imports.js';
import { describeCause, readBounded } from './system.js';

export interface LoadOptions extends LimitOptions {
  /** Asked before the disk: local copies of what the schema imports by URL or by namespace alone. */
  imports?: SchemaImports;
}

/** Compiles an XSD file with the local files it refers to, or opens a saved schema. */
export function loadSchema(path: string | URL, options?: LoadOptions): Schema {
  if (typeof path !== 'string' && !(path instanceof URL)) {
    throw badInput('the path of a schema', 'a string or a file: URL', path);
  }
  const limits = resolveLimits(options?.limits);
  const { file, bytes } = readMainFile(path, limits);
  try {
    if (startsAsJson(bytes)) return restoreSchema(bytes, { limits });
    // A relative path such as `v1:2/a.xsd` must not pass for a URL.
    const location = isUrl(file) ? `${process.cwd()}/${file}` : file;
    return compileSchema(bytes, fromDisk(toResolver(options?.imports), limits), {
      limits,
      location,
    });
  } catch (error) {
    throw locate(error, { file });
  }
}

function readMainFile(path: string | URL, limits: Readonly<Limits>) {
  try {
    const file = path instanceof URL || path.startsWith('file://') ? fileURLToPath(path) : path;
    return { file, bytes: readBounded(file, limits, 'schemaSize') };
  } catch (error) {
    if (error instanceof ExiguousError) throw error;
    const cause = /^https?:/i.test(String(path))
      ? 'the network is never used, so save a local copy'
      : describeCause(error);
    const reason = `cannot read the schema: ${cause}`;
    throw new SchemaError('unreadable-schema', reason, { file: String(path) });
  }
}

function fromDisk(supplied: ImportResolver, limits: Readonly<Limits>): ImportResolver {
  return (location, request) => {
    const source = supplied(location, request);
    const { schemaLocation } = request;
    if (source !== undefined || schemaLocation === undefined) return source;
    if (namesHost(resolveLocation(schemaLocation))) return undefined;
    const path = findLocalFile(location);
    return path === undefined ? undefined : readBounded(path, limits, 'schemaSize');
  };
}

/** The regular file on this machine that a resolved `schemaLocation` names, if there is one. */
function findLocalFile(location: string): string | undefined {
  if (isUrl(location) && !/^file:/i.test(location)) return undefined;
  const path = isUrl(location) ? fileURLToPath(location) : location;
  // Archives made on macOS store accents decomposed, whatever the schema says.
  return [path, path.normalize('NFC'), path.normalize('NFD')].find(
    (candidate) => existsSync(candidate) && statSync(candidate).isFile(),
  );
}

export function isOnDisk(location: string): boolean {
  return !isUrl(location) && !namesHost(location) && findLocalFile(location) !== undefined;
}

/** A location such as `\\host\share` or `file://host/share`, which Windows fetches remotely. */
function namesHost(location: string): boolean {
  return /^[/\\]{2}|^file:[/\\]{2}(?!localhost[/\\]|[/\\][^/\\])/i.test(location);
}
