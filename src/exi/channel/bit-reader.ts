import { counted, ExiError, InputError, type Position } from '../../common/errors.js';
import { limitExceeded, type Limits } from '../../common/limits.js';
import { readAscii, wordAt } from './ascii.js';

/** At any bit offset, one 32-bit load holds at least this many bits. */
const WORD_BITS = 25;
/** Room after the input, so that the loads for one short field need no test of their own. */
const PADDING_BYTES = 16;
/** The cursor counts bits in 32 bits. */
const MAX_HELD_BYTES = 2 ** 29 - PADDING_BYTES;
/** How much input a length past a limit waits for, to see whether the input ends long before it. */
const PATIENCE_BITS = 0x8_0000;
const DIGITS_PER_GROUP = 7 * Math.log10(2);

/** Where a field's bits are counted. */
export type FieldCategory = 'header' | 'structure' | 'names' | 'values';

export interface FieldTrace {
  /** All bits read since the last field form a field. `kind` is a short, fixed name. */
  field(category: FieldCategory, kind: string, meaning: string): void;
}

/** Reads the primitive representations of EXI 1.0 section 7.1 from a copy of the input. */
export class BitReader {
  /**
   * Whether n-bit integers take whole bytes. Call `align` before setting it.
   * Hot code compares it with `false`, which V8 does faster than it tests truth.
   */
  byteAligned = false;
  trace: FieldTrace | undefined = undefined;
  limits!: Readonly<Limits>;
  protected bytes = new Uint8Array(PADDING_BYTES);
  /** The runtime of generated code reads event codes from `view` itself. Offsets into it are in bits. */
  view = new DataView(this.bytes.buffer);
  cursor = 0;
  end = 0;

  constructor(bytes: Uint8Array, limits: Readonly<Limits>) {
    this.reset(bytes, limits);
  }

  /** In bits from the start of the stream. It may be set back. */
  get position(): number {
    return this.cursor;
  }

  set position(position: number) {
    this.cursor = position;
  }

  /** `position`, as errors give it. */
  get location(): Position {
    return { byte: Math.floor(this.position / 8), bit: this.position % 8 };
  }

  /** Starts on another stream, and keeps the buffer. */
  reset(bytes: Uint8Array, limits: Readonly<Limits>): void {
    this.limits = limits;
    this.byteAligned = false;
    this.cursor = 0;
    if (bytes.length + PADDING_BYTES > this.bytes.length) this.reserve(bytes.length, bytes.length);
    this.bytes.set(bytes);
    this.end = bytes.length * 8;
  }

  /** An n-bit Unsigned Integer (section 7.1.9). */
  readBits(width: number): number {
    if (this.byteAligned !== false || width > WORD_BITS) return this.readBitsInParts(width);
    // The hottest methods call nothing, since V8 may have no budget left to inline it.
    const { cursor } = this;
    if (cursor + width > this.end) throw this.truncated();
    this.cursor = cursor + width;
    // Two shifts, because one of 32 bits would be none.
    return ((this.view.getInt32(cursor >>> 3) << (cursor & 7)) >>> 1) >> (31 - width);
  }

  readBoolean(): boolean {
    return this.readBits(1) === 1;
  }

  /** An Unsigned Integer (section 7.1.6) of at most 2^53 - 1. */
  readUnsigned(): number {
    const { cursor } = this;
    const word = this.view.getInt32(cursor >>> 3) << (cursor & 7);
    if (word < 0 || cursor + 8 > this.end) return this.readSafeUnsigned();
    this.cursor = cursor + 8;
    return word >> 24;
  }

  /** An Unsigned Integer of any size; a number when that is exact. */
  readBigUnsigned(): number | bigint {
    const start = this.cursor;
    const word = wordAt(this.view, start >>> 3, start & 7);
    const groups = ((word >> 24) & 0x7f) | ((word >> 9) & 0x3f80) | ((word << 6) & 0x1fc000);
    const count = word >= 0 ? 1 : word << 8 >= 0 ? 2 : word << 16 >= 0 ? 3 : 4;
    this.skip(count * 8);
    if (count < 4) return groups & ((1 << (count * 7)) - 1);
    let value = groups | ((word & 0x7f) << 21);
    if ((word & 0x80) === 0) return value;
    // Seven groups of seven bits are always exact.
    for (let scale = 2 ** 28; scale < 2 ** 49; scale *= 128) {
      const octet = this.readOctet();
      value += (octet & 0x7f) * scale;
      if (octet < 0x80) return value;
    }
    this.cursor = start;
    return this.readHugeUnsigned();
  }

  /** A signed Integer (section 7.1.5) of any size; a number when that is exact. */
  readBigInteger(): number | bigint {
    const { view, cursor } = this;
    const signWidth = this.byteAligned === false ? 1 : 8;
    // One load holds the sign and up to three groups, and another two more.
    let word = view.getInt32(cursor >>> 3) << (cursor & 7);
    const sign = word >>> (32 - signWidth);
    let next = cursor + signWidth + 8;
    let magnitude = ((word <<= signWidth) >> 24) & 0x7f;
    if (word < 0) {
      magnitude |= ((word <<= 8) >> 17) & 0x3f80;
      next += 8;
      if (word < 0) {
        magnitude |= ((word <<= 8) >> 10) & 0x1fc000;
        next += 8;
        if (word < 0) {
          word = view.getInt32(next >>> 3) << (next & 7);
          magnitude |= (word >> 3) & 0xfe00000;
          next += 8;
          if (word < 0) {
            if ((word & 0xf80000) !== 0) return this.readLongInteger();
            magnitude |= (word << 12) & 0x70000000;
            next += 8;
          }
        }
      }
    }
    if (next > this.end || sign > 1) return this.readLongInteger();
    this.cursor = next;
    return magnitude ^ (0 - sign);
  }

  readBytes(count: number): Uint8Array {
    this.expectLength(count, 8, 'stringLength');
    const start = this.cursor >>> 3;
    const shift = this.cursor & 7;
    this.cursor += count * 8;
    if (shift === 0) return this.bytes.slice(start, start + count);
    const { view } = this;
    const bytes = new Uint8Array(count);
    for (let index = 0; index < count; index++)
      bytes[index] = view.getUint16(start + index) >> (8 - shift);
    return bytes;
  }

  /** `count` code points. */
  readCharacters(count: number): string {
    this.expectLength(count, 8, 'stringLength');
    const ascii = readAscii(this.view, this.cursor, count);
    if (ascii === undefined) return this.joinCodePoints(count, 8, () => this.readCodePoint());
    this.skip(count * 8);
    return ascii;
  }

  readCodePoint(): number {
    const codePoint = this.readUnsigned();
    if (codePoint < 0xd800 || (codePoint > 0xdfff && codePoint <= 0x10ffff)) return codePoint;
    const name = `U+${codePoint.toString(16).toUpperCase()}`;
    throw this.error('invalid-character', `a string holds ${name}, which is not a character`);
  }

  /** Builds a string in batches: one call per character is slow, and one for all overflows the stack. */
  joinCodePoints(count: number, leastBitsEach: number, next: () => number): string {
    let text = '';
    for (let left = count; left > 0;) {
      const batch: number[] = [];
      for (; left > 0 && batch.length < 1024; left--) batch.push(next());
      text += String.fromCodePoint(...batch);
    }
    return text;
  }

  /** Refuses a length from the input that is past the limit or that the input cannot hold. */
  expectLength(length: number, leastBitsEach: number, limit: 'stringLength' | 'listLength'): void {
    if (length > this.limits[limit] || length * leastBitsEach > this.end - this.cursor) {
      throw this.badLength(length, length * leastBitsEach, limit);
    }
  }

  /** Skips to the next byte boundary. */
  align(): void {
    this.cursor += -this.cursor & 7;
  }

  /** An error at the current position. */
  error(code: string, reason: string): ExiError {
    return new ExiError(code, reason, this.location);
  }

  /** Forgets the buffer if it is smaller than `wanted`. It must hold `needed` bytes. */
  protected reserve(needed: number, wanted: number): void {
    if (needed > MAX_HELD_BYTES) {
      throw new InputError('input-too-large', 'EXI of 512 MiB or more must be read as a stream');
    }
    const size = Math.min(wanted, MAX_HELD_BYTES) + PADDING_BYTES;
    if (size <= this.bytes.length) return;
    this.bytes = new Uint8Array(size);
    this.view = new DataView(this.bytes.buffer);
  }

  private skip(bits: number): void {
    const cursor = this.cursor + bits;
    if (cursor > this.end) throw this.truncated();
    this.cursor = cursor;
  }

  truncated(): ExiError {
    return this.error('truncated', 'the EXI stream is truncated: it ends before its document does');
  }

  /** A length beyond the end of the input is a sign of the wrong grammar, whatever the limit. */
  protected badLength(length: number, bits: number, limit: 'stringLength' | 'listLength'): Error {
    const left = this.end - this.cursor;
    if (bits <= left)
      return limitExceeded(this.limits, limit, `a length of ${length}`, this.location);
    const rest = counted(left >>> 3, 'byte');
    const reason = `the EXI stream is truncated: it gives a length of ${length} with ${rest} left`;
    return this.error('truncated', reason);
  }

  private readOctet(): number {
    const octet = wordAt(this.view, this.cursor >>> 3, this.cursor & 7) >>> 24;
    this.skip(8);
    return octet;
  }

  private readBitsInParts(width: number): number {
    if (this.byteAligned === false) return this.readBits(width - 16) * 0x10000 + this.readBits(16);
    let value = 0;
    let scale = 1;
    for (let left = width; left > 0; left -= 8, scale *= 256) {
      const octet = this.readOctet();
      if (left < 8 && octet >> left !== 0) {
        throw this.error('invalid-value', `a ${width}-bit field holds a larger number`);
      }
      value += octet * scale;
    }
    return value;
  }

  private readSafeUnsigned(): number {
    const value = this.readBigUnsigned();
    if (typeof value === 'number') return value;
    throw this.error('integer-too-large', 'an integer is larger than 2^53 - 1');
  }

  private readLongInteger(): number | bigint {
    const negative = this.readBoolean();
    const magnitude = this.readBigUnsigned();
    if (!negative) return magnitude;
    if (typeof magnitude === 'number' && magnitude < Number.MAX_SAFE_INTEGER) return -1 - magnitude;
    return -BigInt(magnitude) - 1n;
  }

  private readHugeUnsigned(): number | bigint {
    let binary = '';
    for (let groups = 0, octet = 0x80; octet >= 0x80; groups++) {
      if (groups * DIGITS_PER_GROUP > this.limits.digits) {
        throw limitExceeded(this.limits, 'digits', 'the length of a number', this.location);
      }
      octet = this.readOctet();
      binary = (octet | 0x80).toString(2).slice(1) + binary;
    }
    const value = BigInt(`0b${binary}`);
    return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
  }
}

/** For input that arrives in pieces. */
export class ChunkReader extends BitReader {
  /** Whether more input may be appended. */
  mayGrow = false;
  /** After a truncation: the input must reach this position before another try can get further. */
  wanted = 0;
  /** Bits of the stream that lay before `bytes`. */
  private dropped = 0;

  /** It may be set back only as far as the last `append`. */
  override get position(): number {
    return this.dropped + this.cursor;
  }

  override set position(position: number) {
    this.cursor = (position - this.dropped) >>> 0;
  }

  get bitsLeft(): number {
    return this.end - this.cursor;
  }

  /** Adds input. Bytes before `position` may be forgotten. */
  append(chunk: Uint8Array): void {
    if ((this.end >>> 3) + chunk.length + PADDING_BYTES > this.bytes.length) {
      this.makeRoom(chunk.length);
    }
    this.bytes.set(chunk, this.end >>> 3);
    this.end += chunk.length * 8;
  }

  /** Removes and returns the bytes after `position`, which is at a byte boundary. */
  takeUnread(): Uint8Array {
    const unread = this.bytes.slice(this.cursor >>> 3, this.end >>> 3);
    this.end = this.cursor;
    return unread;
  }

  override joinCodePoints(count: number, leastBitsEach: number, next: () => number): string {
    let left = count;
    try {
      return super.joinCodePoints(count, leastBitsEach, () => (left--, next()));
    } catch (error) {
      this.wanted = this.dropped + this.end + left * leastBitsEach;
      throw error;
    }
  }

  protected override badLength(
    length: number,
    bits: number,
    limit: 'stringLength' | 'listLength',
  ): Error {
    const wanted =
      length > this.limits[limit] && this.mayGrow ? Math.min(bits, PATIENCE_BITS) : bits;
    this.wanted = this.position + wanted;
    return super.badLength(length, wanted, limit);
  }

  /** Drops what was read, and leaves half the buffer free so that appending stays linear. */
  private makeRoom(extra: number): void {
    const start = this.cursor >>> 3;
    const unread = this.bytes.subarray(start, this.end >>> 3);
    this.reserve(unread.length + extra, unread.length * 2 + extra);
    this.bytes.set(unread);
    this.dropped += start * 8;
    this.cursor &= 7;
    this.end = unread.length * 8;
  }
}
