/** The functions that a generated module exports. */

import type { Bytes } from '../common/bytes.js';
import { ExiError, ExiguousError, InputError, LimitError, locate } from '../common/errors.js';
import { resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import { counted } from '../common/plural.js';
import { checkExiInput, isBytes } from '../common/text.js';
import { COOKIE, DISTINGUISHING_BITS } from '../exi/header/format.js';
import { resolveTrailingBytes, type DecodeOptions as GeneralOptions } from '../exi/options.js';
import { withinAll } from '../objects/errors.js';
import type { FormatDefinition, SchemaDefinition } from './definition.js';
import { createFormat, Grammar, unsupported, type Format } from './grammar.js';
import { ElementReader } from './reader.js';
import { ElementWriter } from './writer.js';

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

export function checkTarget(target: unknown): void {
  if (!isBytes(target)) throw new InputError('invalid-input', 'the target must be a Uint8Array');
}

export function checkRoom(size: number, target: Uint8Array): void {
  if (size <= target.length) return;
  const reason = `the stream takes ${size} bytes, but the target holds ${target.length}`;
  throw new ExiError('target-too-small', reason);
}

/** Holds what follows a whole body to the options. */
export function checkEnd(
  reader: ElementReader,
  bytes: Uint8Array,
  options: DecodeOptions | undefined,
  what = 'document',
): void {
  reader.align();
  const size = reader.cursor >>> 3;
  const allowed = options === undefined ? 'error' : resolveTrailingBytes(options);
  if (
    size < bytes.length &&
    allowed !== 'ignore' &&
    (allowed === 'error' || bytes.subarray(size).some(Boolean))
  ) {
    const count = bytes.length - size;
    const reason = `${counted(count, 'byte')} ${count === 1 ? 'is' : 'are'} left over after the end of the ${what}`;
    throw reader.error('trailing-bytes', reason);
  }
  options?.onEnd?.(size);
}

function otherHeader(bytes: Uint8Array): ExiError {
  const start = COOKIE.every((byte, at) => bytes[at] === byte) ? COOKIE.length : 0;
  const error =
    bytes[start] >> 6 === DISTINGUISHING_BITS
      ? unsupported(
          'the header has other options than the codec was generated with',
          'decodeObject',
        )
      : new ExiError(
          'not-exi',
          'this is not an EXI stream: it starts with neither the bits 10 nor "$EXI"',
        );
  return error.at({ byte: start, bit: 0 });
}

/** Generated functions recurse, so the stack may end before a raised `limits.depth` does. */
function isStackOverflow(error: unknown): boolean {
  return error instanceof Error && /call stack|too much recursion/i.test(error.message);
}

/** Runs the quick way and, if that fails, the careful one, which knows the path. */
function explain<Result>(
  error: unknown,
  careful: { path: (string | number)[] },
  again: () => Result,
): Result {
  try {
    if (error instanceof ExiguousError) return again();
  } catch (second) {
    if (!isStackOverflow(second)) error = withinAll(second, careful.path);
  }
  throw isStackOverflow(error)
    ? new LimitError('depth', 'the elements nest too deeply for the call stack')
    : error;
}

class GeneratedCodec implements Codec {
  private linked: Format | undefined = undefined;
  // A call takes the spare away while it works, so one that fails or is re-entered shares nothing.
  private spareWriter: ElementWriter | undefined = undefined;
  private spareReader: ElementReader | undefined = undefined;

  constructor(
    private readonly schema: () => SchemaDefinition,
    private readonly definition: FormatDefinition,
  ) {}

  encode(document: unknown, options?: EncodeOptions): Bytes {
    return this.written(document, false, options).take();
  }

  encodeInto(document: unknown, target: Uint8Array, options?: EncodeOptions): number {
    checkTarget(target);
    const writer = this.written(document, false, options);
    checkRoom(writer.bitLength / 8, target);
    return writer.takeInto(target);
  }

  encodeFragment(fragment: unknown, options?: EncodeOptions): Bytes {
    return this.written(fragment, true, options).take();
  }

  decode(bytes: Uint8Array, options?: DecodeOptions): unknown {
    return this.decoded(bytes, false, options);
  }

  decodeFragment(bytes: Uint8Array, options?: DecodeOptions): unknown {
    return this.decoded(bytes, true, options);
  }

  private get format(): Format {
    const { schema, definition } = this;
    return (this.linked ??= createFormat(
      new Grammar(schema, definition.byteAligned === true),
      definition,
    ));
  }

  /** Returns a writer that holds the stream until the next call. */
  private written(
    document: unknown,
    isFragment: boolean,
    options: EncodeOptions | undefined,
  ): ElementWriter {
    const limits = resolveLimits(options?.limits);
    const writer = this.spareWriter ?? new ElementWriter();
    this.spareWriter = undefined;
    try {
      this.write(writer, document, isFragment, limits);
    } catch (error) {
      const careful = new ElementWriter();
      careful.isCareful = true;
      return explain(error, careful, () => this.write(careful, document, isFragment, limits));
    }
    if (writer.bitLength <= MAX_KEPT_BYTES * 8) this.spareWriter = writer;
    return writer;
  }

  private write(
    writer: ElementWriter,
    document: unknown,
    isFragment: boolean,
    limits: Limits,
  ): ElementWriter {
    const { format } = this;
    writer.begin(format, (isFragment ? format.fragmentHeaders : format.headers)[0], limits);
    writer.document(document, isFragment);
    return writer;
  }

  private decoded(
    bytes: Uint8Array,
    isFragment: boolean,
    options: DecodeOptions | undefined,
  ): unknown {
    const limits = resolveLimits(options?.limits);
    checkExiInput(bytes, limits);
    const reader = this.spareReader ?? new ElementReader();
    this.spareReader = undefined;
    let document;
    try {
      document = this.read(reader, bytes, isFragment, limits);
    } catch (error) {
      const careful = new ElementReader();
      careful.isCareful = true;
      try {
        return explain(error, careful, () => this.read(careful, bytes, isFragment, limits));
      } catch (placed) {
        throw locate(placed, careful.location);
      }
    }
    checkEnd(reader, bytes, options);
    if (bytes.length <= MAX_KEPT_BYTES) this.spareReader = reader;
    return document;
  }

  private read(
    reader: ElementReader,
    bytes: Uint8Array,
    isFragment: boolean,
    limits: Limits,
  ): unknown {
    const { format } = this;
    const headers = isFragment ? format.fragmentHeaders : format.headers;
    reader.reset(bytes, limits);
    for (let at = 0; !reader.skipHeader(bytes, headers[at]);) {
      if (++at === headers.length) throw otherHeader(bytes);
    }
    reader.begin(format);
    return reader.document(isFragment);
  }
}

export function codec(schema: () => SchemaDefinition, format: FormatDefinition): Codec {
  return new GeneratedCodec(schema, format);
}
