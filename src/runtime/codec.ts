/** The functions that a generated module exports. */

import { badInput } from '../common/arguments.js';
import { isBytes, type Bytes } from '../common/bytes.js';
import { ExiError, ExiguousError, LimitError, locate } from '../common/errors.js';
import { resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import { checkExiInput } from '../common/text.js';
import type { BitWriter } from '../exi/channel/bit-writer.js';
import { cookieLength, readDistinguishingBits } from '../exi/header/format.js';
import {
  checkLeftOver,
  resolveTrailingBytes,
  type DecodeOptions as GeneralOptions,
} from '../exi/options.js';
import { withinAll } from '../objects/errors.js';
import type { FormatDefinition, SchemaDefinition } from './definition.js';
import { CarefulReader, ElementReader } from './element-reader.js';
import { CarefulWriter, ElementWriter } from './element-writer.js';
import { Grammar, linkFragment, linkRoots, unsupported, type Roots } from './grammar.js';
import type { CodeReader } from './reader.js';
import { NO_TABLES } from './values.js';

export type EncodeOptions = LimitOptions;
export type DecodeOptions = Pick<GeneralOptions, 'limits' | 'trailingBytes' | 'onEnd'>;

export interface Codec {
  encode(document: unknown, options?: EncodeOptions): Bytes;
  encodeInto(document: unknown, target: Uint8Array, options?: EncodeOptions): number;
  encodeFragment(fragment: unknown, options?: EncodeOptions): Bytes;
  decode(bytes: Uint8Array, options?: DecodeOptions): unknown;
  decodeFragment(bytes: Uint8Array, options?: DecodeOptions): unknown;
}

/** A channel that held more than this is let go, so that one large document pins no memory. */
export const MAX_KEPT_BYTES = 2 ** 20;

export function checkTarget(target: Uint8Array): Uint8Array {
  if (isBytes(target)) return target;
  throw badInput('the target', 'a Uint8Array', target);
}

export function checkRoom(size: number, target: Uint8Array): void {
  if (size <= target.length) return;
  const reason = `the stream takes ${size} bytes, but the target holds ${target.length}`;
  throw new ExiError('target-too-small', reason);
}

export function takeInto(target: Uint8Array, writer: BitWriter): number {
  checkRoom(writer.bitLength / 8, target);
  return writer.takeInto(target);
}

/** Holds what follows a whole body to the options. */
export function checkEnd(
  reader: CodeReader,
  bytes: Uint8Array,
  options: DecodeOptions | undefined,
  what?: string,
): void {
  reader.align();
  const size = reader.cursor >>> 3;
  const allowed = options ? resolveTrailingBytes(options) : 'error';
  if (size < bytes.length) {
    checkLeftOver(reader, allowed, bytes.length - size, !bytes.subarray(size).some(Boolean), what);
  }
  options?.onEnd?.(size);
}

/** After a quick attempt has failed: the result of a careful one, or its error with the path. */
function retry(
  error: unknown,
  careful: { path: (string | number)[] },
  again: () => unknown,
  position = {},
): unknown {
  try {
    if (error instanceof ExiguousError) return again();
    throw error;
  } catch (last) {
    // Elements are coded by recursion, so the stack may end before a raised `limits.depth` does.
    if (last instanceof Error && /^(Range|Internal)Error.*(stack|recursion)/.test(`${last}`)) {
      throw new LimitError('depth', 'element nesting exceeds the call stack');
    }
    throw locate(withinAll(last, careful.path), position);
  }
}

export function codec(schema: () => SchemaDefinition, definition: FormatDefinition): Codec {
  const grammar = new Grammar(schema, definition.byteAligned ?? false);
  const format = {
    valueMaxLength: Infinity,
    valuePartitionCapacity: Infinity,
    tables: NO_TABLES,
    ...definition,
    grammar,
  };
  const { fragment } = grammar.definition;
  const roots = linkRoots(grammar.definition.document);
  let fragmentRoots: Roots | undefined;
  // A call takes the spare away while it works, so one that fails or is re-entered shares nothing.
  let spareWriter: ElementWriter | undefined;
  let spareReader: ElementReader | undefined;

  function write(writer: ElementWriter, value: unknown, isFragment: boolean, limits: Limits): void {
    writer.begin(
      format,
      (isFragment ? definition.fragmentHeaders : definition.headers)[0],
      limits,
      definition.includeCookie,
    );
    if (!isFragment) return writer.document(value, roots);
    writer.document(value, (fragmentRoots ??= linkFragment(grammar.definition)), fragment);
  }

  function read(
    reader: ElementReader,
    bytes: Uint8Array,
    isFragment: boolean,
    limits: Limits,
  ): unknown {
    const headers = isFragment ? definition.fragmentHeaders : definition.headers;
    reader.reset(bytes, limits);
    for (const header of headers) {
      if (!reader.skipHeader(bytes, header)) continue;
      reader.begin(format);
      if (!isFragment) return reader.document(roots);
      return reader.document((fragmentRoots ??= linkFragment(grammar.definition)), fragment.end);
    }
    readDistinguishingBits(reader);
    throw unsupported('the header has other options', 'decodeObject').at({
      byte: cookieLength(bytes),
      bit: 0,
    });
  }

  /** Returns a writer that holds the stream until the next call. */
  function written(value: unknown, isFragment: boolean, options?: EncodeOptions): ElementWriter {
    const limits = resolveLimits(options?.limits);
    const writer = spareWriter ?? new ElementWriter();
    spareWriter = undefined;
    try {
      write(writer, value, isFragment, limits);
    } catch (error) {
      const careful = new CarefulWriter();
      retry(error, careful, write.bind(undefined, careful, value, isFragment, limits));
      return careful;
    }
    if (writer.bitLength <= MAX_KEPT_BYTES * 8) spareWriter = writer;
    return writer;
  }

  function decoded(bytes: Uint8Array, isFragment: boolean, options?: DecodeOptions): unknown {
    const limits = resolveLimits(options?.limits);
    checkExiInput(bytes, limits);
    const reader = spareReader ?? new ElementReader();
    spareReader = undefined;
    let value;
    try {
      value = read(reader, bytes, isFragment, limits);
    } catch (error) {
      const careful = new CarefulReader();
      const again = read.bind(undefined, careful, bytes, isFragment, limits);
      return retry(error, careful, again, reader.location);
    }
    checkEnd(reader, bytes, options);
    if (bytes.length <= MAX_KEPT_BYTES) spareReader = reader;
    return value;
  }

  return {
    encode: (document, options) => written(document, false, options).take(),
    encodeInto: (document, target, options) =>
      takeInto(checkTarget(target), written(document, false, options)),
    encodeFragment: (fragment, options) => written(fragment, true, options).take(),
    decode: (bytes, options) => decoded(bytes, false, options),
    decodeFragment: (bytes, options) => decoded(bytes, true, options),
  };
}
