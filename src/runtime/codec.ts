/** The functions that a generated module exports: the straight path, and else the general coder. */

import type { Bytes } from '../common/bytes.js';
import { SchemaError } from '../common/errors.js';
import type { LimitOptions } from '../common/limits.js';
import type { Deflate } from '../exi/compression/no-deflate.js';
import type { ExiOptions } from '../exi/options.js';
import type { SchemaData } from '../exi/grammar/schema-data.js';
import { restoreData } from '../exi/saved-schema/restore.js';
import { Schema } from '../exi/schema.js';
import { ObjectCoder } from '../objects/coder.js';
import { StraightPath, type Body, type CallOptions } from './straight.js';
import { checkTarget, copyInto } from './target.js';
import type { Unchecked } from './types.js';
import { RUNTIME_VERSION } from './version.js';

export interface EncodeOptions extends LimitOptions {
  /** `false` lets values outside their facets, and missing or surplus elements, reach the coder. */
  validate?: boolean;
}

export interface DecodeOptions extends CallOptions {
  /** Check the result against the schema, and throw a `ValidationError` at the first fault. */
  validate?: boolean;
}

export interface JsonOptions {
  /** For the JSON of a fragment. */
  fragment?: boolean;
}

export interface Module {
  /** The options that it was generated with. */
  readonly coding: ExiOptions;
  readonly body: Body;
  /** In the saved format. */
  readonly schema: () => object;
  /** `pattern`, if the schema has any. */
  readonly createPattern?: SchemaData['createPattern'];
}

export interface Codec {
  encode(value: object, options?: EncodeOptions): Bytes;
  encodeInto(value: object, target: Uint8Array, options?: EncodeOptions): number;
  decode(bytes: Uint8Array, options?: DecodeOptions): Unchecked;
  encodeJson(json: string | Uint8Array, options?: EncodeOptions): Bytes;
  decodeJson(bytes: Uint8Array, options?: DecodeOptions): string;
}

/** The schema passed its limits when it was compiled. */
const UNLIMITED = { limits: { depth: Infinity, schemaSize: Infinity, inputSize: Infinity } };

/** A module's documents and fragments share its schema. */
const schemas = /* @__PURE__ */ new WeakMap<Module['schema'], Schema>();

/** Any other option is for the general coder, so a new one there needs no change here. */
function areStraight(options: Unchecked, validate: boolean): boolean {
  if (options === undefined) return true;
  for (const key in options) {
    const isKnown = key === 'limits' || key === 'trailingBytes' || key === 'onEnd';
    const usual = key === 'validate' ? validate : undefined;
    if (!isKnown && options[key] !== undefined && options[key] !== usual) return false;
  }
  return true;
}

/** `version` is that of the runtime which the module was generated for. */
export function createCodec(version: number, module: Module, deflate: Deflate): Codec {
  if (version !== RUNTIME_VERSION) {
    const reason =
      `the module needs version ${version} of exiguous/runtime, and this is version ` +
      `${RUNTIME_VERSION}; generate it again with exi codegen`;
    throw new SchemaError('unsupported-version', reason);
  }
  const { coding, body, schema, createPattern } = module;
  const coder = new ObjectCoder(deflate);
  const path = new StraightPath(body, coding);

  function general(options: Unchecked): ExiOptions {
    if (!schemas.has(schema))
      schemas.set(schema, new Schema({ ...restoreData(schema(), UNLIMITED), createPattern }));
    const all: Unchecked = { ...coding };
    for (const key in options) if (options[key] !== undefined) all[key] = options[key];
    all.schema = schemas.get(schema);
    return all;
  }

  const write = (value: object, options?: EncodeOptions) =>
    areStraight(options, true) ? path.write(value, options) : undefined;

  return {
    encode: (value, options) =>
      write(value, options)?.take() ?? coder.encode(value, general(options)),
    encodeInto(value, target, options) {
      checkTarget(target);
      return copyInto(target, write(value, options) ?? coder.encode(value, general(options)));
    },
    decode: (bytes, options) =>
      (areStraight(options, false) ? path.read(bytes, options) : undefined) ??
      coder.decode(bytes, general(options)),
    encodeJson: (json, options) => coder.encodeJson(json, general(options)),
    decodeJson: (bytes, options) => coder.decodeJson(bytes, general(options)),
  };
}
