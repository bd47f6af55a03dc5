import { ExiError } from '../../common/errors.js';

/** With up to 7 bits pending, this many more still fit one 32-bit store. */
const WORD_BITS = 25;
const WORD_BYTES = 4;
const INITIAL_BYTES = 256;

/** Writes the primitive representations of EXI 1.0 section 7.1 into a growing buffer. */
export class BitWriter {
  /** Whether n-bit integers take whole bytes. Call `align` before setting it. */
  byteAligned = false;
  private bytes = new Uint8Array(INITIAL_BYTES);
  private view = new DataView(this.bytes.buffer);
  /** The last offset at which a whole word can be stored. */
  private lastWord = INITIAL_BYTES - WORD_BYTES;
  /** The count of whole bytes written. */
  private offset = 0;
  /** The unfinished byte is the low `pendingBits` bits of `pending`. */
  private pending = 0;
  private pendingBits = 0;

  /** Bits written since the last `take`. */
  get bitLength(): number {
    return this.offset * 8 + this.pendingBits;
  }

  /** An n-bit Unsigned Integer (section 7.1.9). */
  writeBits(value: number, width: number): void {
    if (this.byteAligned ? width > 8 : width > WORD_BITS) this.writeWideBits(value, width);
    else this.put(value, this.byteAligned ? (width + 7) & 8 : width);
  }

  writeBoolean(value: boolean): void {
    this.put(value ? 1 : 0, this.byteAligned ? 8 : 1);
  }

  /** An Unsigned Integer (section 7.1.6) of at most 2^53 - 1. */
  writeUnsigned(value: number): void {
    if (value < 0x80) this.put(value, 8);
    else if (value < 0x4000) this.put(0x8000 | ((value & 0x7f) << 8) | (value >> 7), 16);
    else this.writeLongUnsigned(value);
  }

  writeBigUnsigned(value: bigint): void {
    let rest = value;
    for (; rest > Number.MAX_SAFE_INTEGER; rest >>= 21n) {
      this.put(threeGroups(Number(rest & 0x1fffffn)) | 0x80, 24);
    }
    this.writeUnsigned(Number(rest));
  }

  /** A signed Integer (section 7.1.5) in the safe range. */
  writeInteger(value: number): void {
    this.writeBoolean(value < 0);
    this.writeUnsigned(value < 0 ? -value - 1 : value);
  }

  writeBigInteger(value: bigint): void {
    this.writeBoolean(value < 0n);
    this.writeBigUnsigned(value < 0n ? -value - 1n : value);
  }

  /** The bytes alone, without a length. */
  writeBytes(bytes: Uint8Array): void {
    if (this.pendingBits !== 0) {
      for (const byte of bytes) this.put(byte, 8);
      return;
    }
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.offset);
    this.offset += bytes.length;
  }

  /** The code points of `text`, without a length. */
  writeCharacters(text: string): void {
    let index = this.writeAscii(text);
    while (index < text.length) {
      const codePoint = text.codePointAt(index)!;
      this.writeCodePoint(codePoint);
      index += codePoint > 0xffff ? 2 : 1;
    }
  }

  writeCodePoint(codePoint: number): void {
    if (codePoint >= 0xd800 && codePoint <= 0xdfff) {
      const name = `U+${codePoint.toString(16).toUpperCase()}`;
      throw new ExiError('invalid-character', `a string holds the lone surrogate ${name}`);
    }
    this.writeUnsigned(codePoint);
  }

  /** Fills the unfinished byte with zeros. */
  align(): void {
    if (this.pendingBits !== 0) this.put(0, 8 - this.pendingBits);
  }

  /** Removes the whole bytes written so far, and returns a copy of them. */
  take(): Uint8Array {
    const taken = this.bytes.slice(0, this.offset);
    this.offset = 0;
    return taken;
  }

  /** Like `take`, but to the start of `target`, which must have room. Returns the count. */
  takeInto(target: Uint8Array): number {
    const count = this.offset;
    target.set(this.bytes.subarray(0, count));
    this.offset = 0;
    return count;
  }

  /** Forgets everything written, and keeps the buffer. */
  reset(): void {
    this.offset = 0;
    this.pendingBits = 0;
    this.byteAligned = false;
  }

  /** Appends up to `WORD_BITS` bits, most significant first, whatever the alignment. */
  private put(value: number, width: number): void {
    const offset = this.offset;
    if (offset > this.lastWord) this.reserve(0);
    const pending = (this.pending << width) | value;
    const bits = this.pendingBits + width;
    this.view.setInt32(offset, pending << (32 - bits));
    this.pending = pending;
    this.pendingBits = bits & 7;
    this.offset = offset + (bits >> 3);
  }

  private writeWideBits(value: number, width: number): void {
    if (this.byteAligned) {
      for (let rest = value, left = width; left > 0; left -= 8, rest = Math.floor(rest / 256)) {
        this.put(rest & 0xff, 8);
      }
    } else {
      this.writeBits(Math.floor(value / 0x10000), width - 16);
      this.put(value & 0xffff, 16);
    }
  }

  private writeLongUnsigned(value: number): void {
    if (value < 2 ** 21) {
      this.put(threeGroups(value), 24);
    } else {
      this.put(threeGroups(value & 0x1fffff) | 0x80, 24);
      this.writeUnsigned(Math.floor(value / 2 ** 21));
    }
  }

  /** Writes leading ASCII, four characters to a store, and returns how many it wrote. */
  private writeAscii(text: string): number {
    this.reserve(text.length);
    const { view, offset, pendingBits } = this;
    let previous = this.pending;
    let index = 0;
    for (; index + 4 <= text.length; index += 4) {
      const a = text.charCodeAt(index);
      const b = text.charCodeAt(index + 1);
      const c = text.charCodeAt(index + 2);
      const d = text.charCodeAt(index + 3);
      if ((a | b | c | d) >= 0x80) break;
      const word = (a << 24) | (b << 16) | (c << 8) | d;
      // Two shifts, because one of 32 bits would be none.
      view.setInt32(
        offset + index,
        ((previous << 1) << (31 - pendingBits)) | (word >>> pendingBits),
      );
      previous = word;
    }
    this.pending = previous & 0xff;
    this.offset = offset + index;
    return index;
  }

  private reserve(count: number): void {
    if (this.offset + count <= this.lastWord) return;
    const grown = new Uint8Array(Math.max(this.bytes.length * 2, this.offset + count + WORD_BYTES));
    grown.set(this.bytes);
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
    this.lastWord = grown.length - WORD_BYTES;
  }
}

/** 21 bits as three octets of an Unsigned Integer, the first two marked as continued. */
function threeGroups(value: number): number {
  return 0x808000 | ((value & 0x7f) << 16) | ((value & 0x3f80) << 1) | (value >> 14);
}
