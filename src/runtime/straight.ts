/**
 * The straight path: one try at a call with a module's generated functions. It never reports an
 * error. It gives undefined, and the general coder repeats the call and reports it.
 */

import { isBytes } from '../common/bytes.js';
import { DEFAULT_LIMITS, resolveLimits, type Limits } from '../common/limits.js';
import { cookieLength } from '../exi/header/format.js';
import { encodeHeader } from '../exi/header/write-header.js';
import {
  resolveOptions,
  resolveTrailingBytes,
  type DecodeOptions,
  type ExiOptions,
} from '../exi/options.js';
import type { ValueBounds } from '../exi/tables/strings.js';
import { Reader } from './reader.js';
import { Writer } from './writer.js';

/** A module's functions for a whole body. `depth` is how many elements may be open at once. */
export interface Body {
  /** False if it gives up. Either function may also give up by throwing. */
  write(out: Writer, value: unknown, depth: number): boolean;
  read(input: Reader, depth: number): unknown;
  /** The longest text or list that the functions take without looking at the limits. */
  readonly longest: number;
}

/** What a call may ask of the straight path. */
export type CallOptions = Pick<DecodeOptions, 'limits' | 'trailingBytes' | 'onEnd'>;

/** A channel that held more than this is let go, so that one large document pins no memory. */
const MAX_KEPT_BYTES = 2 ** 20;
/** Enough for the options in a header, which the limits apply to as well. */
const HEADER_DEPTH = 8;

// A getter in an object may call back in, so a call takes the writer away while it works.
let spareWriter: Writer | undefined;
let spareReader: Reader | undefined;

export class StraightPath {
  private readonly header: Uint8Array;
  /** The bits of the header's last byte that belong to the body. */
  private readonly spareBits: number;
  private readonly cookieLength: number;
  private readonly bounds: ValueBounds;
  private readonly byteAligned: boolean;

  constructor(
    private readonly body: Body,
    coding: ExiOptions,
    private readonly largestFloat = Infinity,
  ) {
    const { valueMaxLength, valuePartitionCapacity, alignment } = resolveOptions(coding);
    const { bytes, bitLength } = encodeHeader(coding);
    this.header = bytes;
    this.spareBits = 8 * bytes.length - bitLength;
    this.cookieLength = cookieLength(bytes);
    this.bounds = { valueMaxLength, valuePartitionCapacity };
    this.byteAligned = alignment === 'byte-aligned';
  }

  /** Whether no limit is so low that it matters where the functions do not look. */
  fits(limits: Readonly<Limits>): boolean {
    if (limits === DEFAULT_LIMITS) return true;
    const { depth, stringLength, listLength, digits, stringTableSize } = limits;
    const longest = Math.max(this.body.longest, 8 * this.header.length);
    return (
      depth >= HEADER_DEPTH &&
      Math.min(stringLength, listLength, digits, stringTableSize) >= longest
    );
  }

  /** Starts a stream with its header. */
  begin(out: Writer, limits: Readonly<Limits>): void {
    const { header, spareBits } = this;
    const last = header.length - 1;
    out.begin(this.bounds, limits);
    for (let at = 0; at < last; at++) out.put(header[at], 8);
    out.put(header[last] >> spareBits, 8 - spareBits);
    out.byteAligned = this.byteAligned;
  }

  /** Returns a writer that holds the stream until the next call. */
  write(value: unknown, options: CallOptions | undefined): Writer | undefined {
    const out = spareWriter ?? new Writer();
    spareWriter = undefined;
    let isWritten = false;
    try {
      const limits = resolveLimits(options?.limits);
      this.begin(out, limits);
      const isWhole = this.fits(limits) && this.body.write(out, value, limits.depth);
      out.identifiers?.checkReferences();
      out.align();
      isWritten = isWhole;
    } catch {
      // The general coder meets the cause again.
    }
    if (out.bitLength <= 8 * MAX_KEPT_BYTES) spareWriter = out;
    return isWritten ? out : undefined;
  }

  read(bytes: Uint8Array, options: CallOptions | undefined): unknown {
    const start = isBytes(bytes) ? this.bodyStart(bytes) : -1;
    if (start < 0) return undefined;
    const input = spareReader ?? new Reader();
    spareReader = bytes.length <= MAX_KEPT_BYTES ? input : undefined;
    let value, size;
    try {
      const limits = resolveLimits(options?.limits);
      const trailing = options === undefined ? 'error' : resolveTrailingBytes(options);
      if (bytes.length > limits.inputSize || !this.fits(limits)) return undefined;
      input.reset(bytes, limits);
      input.cursor = start;
      input.byteAligned = this.byteAligned;
      input.largestFloat = this.largestFloat;
      input.begin(this.bounds);
      value = this.body.read(input, limits.depth);
      size = (input.cursor + 7) >>> 3;
      if (size > bytes.length) return undefined;
      if (size < bytes.length && trailing !== 'ignore') {
        if (trailing === 'error' || bytes.subarray(size).some(Boolean)) return undefined;
      }
    } catch {
      return undefined;
    }
    options?.onEnd?.(size);
    return value;
  }

  /** In bits, with or without a cookie. -1 if the stream has another header. */
  private bodyStart(bytes: Uint8Array): number {
    const { header, spareBits } = this;
    const shift = cookieLength(bytes) - this.cookieLength;
    const last = header.length - 1;
    if (last + shift >= bytes.length) return -1;
    for (let at = this.cookieLength; at < last; at++) {
      if (bytes[at + shift] !== header[at]) return -1;
    }
    if ((bytes[last + shift] ^ header[last]) >> spareBits !== 0) return -1;
    return 8 * (last + shift + 1) - spareBits;
  }
}
