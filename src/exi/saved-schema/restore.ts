import { badInput, isObject } from '../../common/arguments.js';
import { isBytes } from '../../common/bytes.js';
import { quote, SchemaError } from '../../common/errors.js';
import {
  limitExceeded,
  resolveLimits,
  type LimitOptions,
  type Limits,
} from '../../common/limits.js';
import { decodeText } from '../../common/text.js';
import type { SchemaData } from '../grammar/schema-data.js';
import { createPattern } from '../pattern.js';
import { SAVED_SCHEMA_FORMAT, SAVED_SCHEMA_VERSION, Schema } from '../schema.js';
import { checkFields } from './check-fields.js';
import { checkChains, checkReferences } from './check-references.js';

/** Opens what `JSON.stringify(schema)` or `exi compile` saved: as text, as bytes, or parsed. */
export function restoreSchema(saved: string | Uint8Array | object, options?: LimitOptions): Schema {
  return new Schema({ ...restoreData(saved, options), createPattern });
}

/** Each version only adds to the one before, so that all are read alike. */
export function restoreData(
  saved: string | Uint8Array | object,
  options?: LimitOptions,
): SchemaData {
  const limits = resolveLimits(options?.limits);
  const parsed = parse(typeof saved === 'string' || isBytes(saved) ? saved : toText(saved), limits);
  const { format, version, ...data } = isObject(parsed) ? parsed : ({} as Record<string, unknown>);
  if (format !== SAVED_SCHEMA_FORMAT) {
    throw notSavedSchema(`it lacks "format": "${SAVED_SCHEMA_FORMAT}"`);
  }
  if (version !== 1 && version !== 2 && version !== SAVED_SCHEMA_VERSION) {
    const found = typeof version === 'number' ? `version ${version}` : 'no valid version';
    const reason =
      `the saved schema has ${found}, and this release reads up to version ${SAVED_SCHEMA_VERSION}; ` +
      'upgrade exiguous or compile the XSD again';
    throw new SchemaError('unsupported-version', reason);
  }
  checkFields(data, limits);
  checkReferences(data);
  checkChains(data, limits);
  return version === 1 ? { ...data, codingOnly: true } : data;
}

function notSavedSchema(cause: string): SchemaError {
  return new SchemaError('invalid-saved-schema', `not a saved schema: ${cause}`);
}

/** Going through text gives a copy that later changes to the caller's object cannot reach. */
function toText(saved: unknown): string {
  if (typeof saved !== 'object' || saved === null || Array.isArray(saved))
    throw badInput('a saved schema', 'JSON text, its bytes or its object', saved);
  try {
    return JSON.stringify(saved);
  } catch {
    throw notSavedSchema('the object is not JSON data');
  }
}

function parse(saved: string | Uint8Array, limits: Readonly<Limits>): unknown {
  const text = decodeText(saved, limits);
  if (saved.length > limits.schemaSize) {
    throw limitExceeded(limits, 'schemaSize', `a saved schema of size ${saved.length}`);
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trimStart().startsWith('<')) throw notSavedSchema('it is XML; use compileSchema');
    throw notSavedSchema(`it is not JSON: ${quote((error as Error).message)}`);
  }
}
