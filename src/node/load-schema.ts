import { fileURLToPath } from 'node:url';
import { ExiguousError, InputError, locate, SchemaError } from '../common/errors.js';
import { resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import { restoreSchema } from '../exi/saved-schema/restore.js';
import type { Schema } from '../exi/schema.js';
import { compileSchema } from '../schema/compile.js';
import {
  toResolver,
  type ImportResolver,
  type SchemaImports,
} from '../schema/documents/imports.js';
import { isUrl, resolveLocation } from '../schema/documents/location.js';
import { describeFailure, findLocalFile, namesHost, readSchemaFile } from './read-schema-file.js';

export interface LoadOptions extends LimitOptions {
  /** Asked before the disk: local copies of what the schema imports by URL or by namespace alone. */
  imports?: SchemaImports;
}

/** Compiles an XSD file with the local files it refers to, or opens a saved schema. */
export function loadSchema(path: string | URL, options?: LoadOptions): Schema {
  if (typeof path !== 'string' && !(path instanceof URL)) {
    throw new InputError('invalid-input', 'the path of a schema must be a string or a file: URL');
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
    return { file, bytes: readSchemaFile(file, limits) };
  } catch (error) {
    if (error instanceof ExiguousError) throw error;
    const cause = /^https?:/i.test(String(path))
      ? 'the network is never used, so save a local copy'
      : describeFailure(error as Error);
    const reason = `cannot read the schema: ${cause}`;
    throw new SchemaError('unreadable-schema', reason, { file: String(path) });
  }
}

/** By content, since extensions mislead. Works in UTF-8 and UTF-16 alike. */
function startsAsJson(bytes: Uint8Array): boolean {
  const firstVisible = bytes.find((byte) => byte > 0x20 && byte < 0x7f);
  return firstVisible === '{'.charCodeAt(0);
}

function fromDisk(supplied: ImportResolver, limits: Readonly<Limits>): ImportResolver {
  return (location, request) => {
    const source = supplied(location, request);
    const { schemaLocation } = request;
    if (source !== undefined || schemaLocation === undefined) return source;
    if (namesHost(resolveLocation(schemaLocation))) return undefined;
    const path = findLocalFile(location);
    return path === undefined ? undefined : readSchemaFile(path, limits);
  };
}
