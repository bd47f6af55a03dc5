import { InputError, quote } from '../../common/errors.js';
import { isBytes } from '../../common/text.js';
import { normalizeLocation } from './location.js';

/** The text of a schema file, or its bytes as saved. */
export type SchemaSource = string | Uint8Array;

export interface ImportRequest {
  /** The `schemaLocation` as written. An `xs:import` may have none. */
  schemaLocation: string | undefined;
  /** The namespace that an `xs:import` names; undefined for `xs:include` and `xs:redefine`. */
  namespace: string | undefined;
  /** The location of the file that asks. */
  from: string | undefined;
}

/**
 * Gives the file at `location`, or undefined if there is none. `location` is the `schemaLocation`
 * resolved against the file that asks, or the namespace of an import that has no location.
 */
export type ImportResolver = (location: string, request: ImportRequest) => SchemaSource | undefined;

/** The files that a schema imports, includes or redefines: by location or namespace, or on request. */
export type SchemaImports =
  Readonly<Record<string, SchemaSource>> | ReadonlyMap<string, SchemaSource> | ImportResolver;

export function checkSource(source: unknown, what: string): SchemaSource {
  if (typeof source === 'string' || isBytes(source)) return source;
  const hint = source instanceof Promise ? ', not a promise' : '';
  throw new InputError('invalid-input', `${what} must be a string or a Uint8Array${hint}`);
}

/** One checked resolver for every form of `imports`. */
export function toResolver(imports: SchemaImports | undefined): ImportResolver {
  const resolve = typeof imports === 'function' ? imports : lookUpIn(imports ?? {});
  return (location, request) => {
    const source = resolve(location, request) ?? undefined;
    return source === undefined ? undefined : checkSource(source, `the import ${quote(location)}`);
  };
}

function lookUpIn(table: Exclude<SchemaImports, ImportResolver>): ImportResolver {
  if (typeof table !== 'object' || Array.isArray(table) || ArrayBuffer.isView(table)) {
    const reason = 'imports must be an object or a Map from locations to files, or a function';
    throw new InputError('invalid-input', reason);
  }
  const files = new Map<string, SchemaSource>();
  for (const [key, source] of table instanceof Map ? table : Object.entries(table)) {
    const location = String(key);
    files.set(normalizeLocation(location), checkSource(source, `the import ${quote(location)}`));
  }
  const find = (key?: string) => (key === undefined ? key : files.get(normalizeLocation(key)));
  return (location, { schemaLocation, namespace }) =>
    find(location) ?? find(schemaLocation) ?? find(namespace);
}
