/** The schemas and options for any XML. The compiler is loaded only if there is a schema. */

import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { quote, SchemaError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { resolveOptions, type DecodeOptions, type ExiOptions } from '../../exi/options.js';
import { SAVED_SCHEMA_FORMAT, type Schema } from '../../exi/schema.js';
import type { NamedSchema } from '../../inspect/choose-schema.js';
import type { Invocation } from '../command.js';
import {
  DEFAULT_TRAILING_BYTES,
  exiOptions,
  type DecodingFlags,
  type EXI_FLAGS,
  type SCHEMA_FLAGS,
} from '../exi-flags.js';
import { fileError, UsageError } from '../failure.js';
import { readNamedFiles, readWhole, statsOf } from '../io/input.js';

/** The files within a folder and its folders, but for hidden ones and installed packages. */
function* filesIn(folder: string): Generator<string> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    if (entry.isDirectory()) yield* filesIn(path);
    else if (/\.(?:xsd|json)$/i.test(path) && statSync(path).isFile()) yield path;
  }
}

/** For a folder, its compiled schemas and the XSDs that no other imports. */
async function schemaFiles(path: string, limits: Readonly<Limits>): Promise<string[]> {
  if (!statsOf(path)?.isDirectory()) return [path];
  const { mainFiles } = await import('../../schema/folder.js');
  const { isOnDisk } = await import('../../node/load-schema.js');
  const sources = new Map<string, Uint8Array>();
  const compiled = [];
  try {
    for (const file of filesIn(path)) {
      const bytes = await readWhole(file, limits);
      if (/xsd$/i.test(file)) sources.set(file, bytes);
      else if (Buffer.from(bytes).includes(`"${SAVED_SCHEMA_FORMAT}"`)) compiled.push(file);
    }
  } catch (error) {
    throw fileError(error, 'read', path);
  }
  const files = [...mainFiles(sources, limits, isOnDisk), ...compiled.sort()];
  if (files.length > 0) return files;
  const reason = 'the folder holds no XSD and no compiled schema';
  throw new SchemaError('unreadable-schema', reason, { file: path });
}

/** `imports` are the values of `--import`. */
export async function openSchema(
  path: string,
  imports: readonly string[] | undefined,
  limits: Readonly<Limits>,
): Promise<Schema> {
  if (statsOf(path)?.isDirectory()) {
    throw new UsageError(
      `${quote(path)} is a folder; only decode and inspect choose among schemas`,
    );
  }
  const { loadSchema } = await import('../../node/load-schema.js');
  return loadSchema(path, { imports: await readNamedFiles('import', imports, limits), limits });
}

/** The options for decoding any XML, and every schema that the `--schema` flags name, by its path. */
export async function decodingOf({
  flags,
  limits,
}: Invocation<DecodingFlags>): Promise<{ options: DecodeOptions; schemas: NamedSchema[] }> {
  const trailingBytes = flags['trailing-bytes'] ?? DEFAULT_TRAILING_BYTES;
  const options = { ...exiOptions(flags), trailingBytes, limits };
  if (flags.exi4json) {
    const { schema, strict } = (await import('../../json/schema.js')).JSON_CODING;
    resolveOptions({ ...options, schema, strict });
    return { options: { ...options, strict }, schemas: [{ name: 'EXI for JSON', schema }] };
  }
  const names = [];
  for (const path of flags.schema ?? []) names.push(...(await schemaFiles(path, limits)));
  const schemas = [];
  for (const name of new Set(names)) {
    schemas.push({ name, schema: await openSchema(name, flags.import, limits) });
  }
  // Bad options are reported before any input is waited for.
  resolveOptions({ ...options, schema: schemas.at(0)?.schema });
  return { options, schemas };
}

/** The options for any XML, with the one schema loaded. */
export async function documentOptions({
  flags,
  limits,
}: Invocation<typeof EXI_FLAGS & typeof SCHEMA_FLAGS>): Promise<ExiOptions> {
  const options = { ...exiOptions(flags), limits };
  if (flags.exi4json) return { ...options, ...(await import('../../json/schema.js')).JSON_CODING };
  if (flags.schema === undefined) return options;
  return { ...options, schema: await openSchema(flags.schema, flags.import, limits) };
}
