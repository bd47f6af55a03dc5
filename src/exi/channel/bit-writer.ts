import { withRoom, type Bytes } from '../../common/bytes.js';
import { ExiError } from '../../common/errors.js';
import { codePointLength } from './widths.js';

const WORD_BITS = 32;
const WORD_BYTES = 4;
const INITIAL_BYTES = 256;

/** Writes the primitive representations of EXI 1.0 section 7.1 into a growing buffer. */
export class BitWriter {
  /** The bits that a Boolean takes. A number, which V8 tests faster than a flag. */
  booleanWidth = 1;
  private bytes = new Uint8Array(INITIAL_BYTES);
  private view = new DataView(this.bytes.buffer);
  /** The last offset at which a word can be stored. `offset` never passes it. */
  private lastWord = INITIAL_BYTES - WORD_BYTES;
  private offset = 0;
  /** Bits gather at the low end of `pending` until it has no `room` left, and is stored. */
  private pending = 0;
  private room = WORD_BITS;

  /** Whether n-bit integers take whole bytes. Call `align` before setting it. */
  get byteAligned(): boolean {
    return this.booleanWidth === 8;
  }

  set byteAligned(byteAligned: boolean) {
    this.booleanWidth = byteAligned ? 8 : 1;
  }

  /** Bits written since the last `take`. */
  get bitLength(): number {
    return this.offset * 8 + WORD_BITS - this.room;
  }

  /** An n-bit Unsigned Integer (section 7.1.9). */
  writeBits(value: number, width: number): void {
    if (width <= 8) this.put(value, (width + this.booleanWidth - 1) & -this.booleanWidth);
    else this.writeWideBits(value, width);
  }

  writeBoolean(value: boolean): void {
    this.put(value ? 1 : 0, this.booleanWidth);
  }

  /** An Unsigned Integer (section 7.1.6) of at most 2^53 - 1. */
  writeUnsigned(value: number): void {
    if (value < 0x80) this.put(value, 8);
    else this.writeLongUnsigned(value);
  }

  writeBigUnsigned(value: bigint): void {
    let rest = value;
    for (; rest > Number.MAX_SAFE_INTEGER; rest >>= 28n) {
      this.put(fourGroups(Number(rest & 0xfffffffn)), WORD_BITS);
    }
    this.writeUnsigned(Number(rest));
  }

  /** A signed Integer (section 7.1.5) in the safe range. */
  writeInteger(value: number): void {
    if ((value | 0) === value) return this.writeInt32(value | 0);
    this.writeBoolean(value < 0);
    this.writeLongUnsigned(value < 0 ? -1 - value : value);
  }

  /** Apart from `writeInteger`, so that V8 sees no double here. */
  writeInt32(value: number): void {
    const sign = value >>> 31;
    const magnitude = value ^ (value >> 31);
    let groups = (sign << 8) | (magnitude & 0x7f);
    let width = this.booleanWidth + 8;
    for (let rest = magnitude >> 7; rest !== 0; rest >>= 7, width += 8) {
      groups |= 0x80;
      if (width > 24) {
        this.put(groups, width);
        groups = width = 0;
      }
      groups = (groups << 8) | (rest & 0x7f);
    }
    this.put(groups, width);
  }

  writeBigInteger(value: bigint): void {
    this.writeBoolean(value < 0n);
    this.writeBigUnsigned(value < 0n ? -value - 1n : value);
  }

  /** The bytes alone, without a length. */
  writeBytes(bytes: Uint8Array): void {
    if ((this.room & 7) !== 0) {
      for (let index = 0; index < bytes.length; index++) this.put(bytes[index], 8);
      return;
    }
    this.storeWholeBytes();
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

  /** A String (section 7.1.10), with `bias` added to its length. Returns the length. */
  writeString(text: string, bias: number): number {
    const { offset, pending, room } = this;
    this.writeUnsigned(text.length + bias);
    if (this.writeAscii(text) === text.length) return text.length;
    this.offset = offset;
    this.pending = pending;
    this.room = room;
    const length = codePointLength(text);
    this.writeUnsigned(length + bias);
    this.writeCharacters(text);
    return length;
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
    this.put(0, this.room & 7);
  }

  /** Removes the whole bytes written so far, and returns a copy of them. */
  take(): Bytes {
    this.storeWholeBytes();
    const taken = this.bytes.slice(0, this.offset);
    this.offset = 0;
    return taken;
  }

  /** Like `take`, but to the start of `target`, which must have room. Returns the count. */
  takeInto(target: Uint8Array): number {
    this.storeWholeBytes();
    const count = this.offset;
    target.set(new Uint8Array(this.view.buffer, 0, count));
    this.offset = 0;
    return count;
  }

  /** Forgets everything written, and keeps the buffer. */
  reset(): void {
    this.offset = 0;
    this.room = WORD_BITS;
    this.booleanWidth = 1;
  }

  /** Stores a word that has no room left. */
  private storeWord(word: number): void {
    this.view.setInt32(this.offset, word);
    if ((this.offset += WORD_BYTES) > this.lastWord) this.reserve(0);
  }

  /** Appends up to 32 bits, most significant first, whatever the alignment. */
  put(value: number, width: number): void {
    const room = this.room - width;
    if (room <= 0) return this.overflow(value, room);
    this.pending = (this.pending << width) | value;
    this.room = room;
  }

  /** Completes the pending word with the top of `value`; `-room` bits of it are left over. */
  private overflow(value: number, room: number): void {
    // Two shifts, because one of 32 bits would be none.
    this.storeWord(((this.pending << 1) << (this.room - 1)) | (value >>> (0 - room)));
    this.pending = value | 0;
    this.room = WORD_BITS + room;
  }

  private storeWholeBytes(): void {
    const used = WORD_BITS - this.room;
    this.view.setInt32(this.offset, this.pending << this.room);
    this.offset += used >> 3;
    this.room = WORD_BITS - (used & 7);
    if (this.offset > this.lastWord) this.reserve(0);
  }

  private writeWideBits(value: number, width: number): void {
    if (this.byteAligned) {
      for (let rest = value, left = width; left > 0; left -= 8, rest = Math.floor(rest / 256)) {
        this.put(rest & 0xff, 8);
      }
    } else if (width > WORD_BITS) {
      this.put(Math.floor(value / 2 ** WORD_BITS), width - WORD_BITS);
      this.put(value | 0, WORD_BITS);
    } else this.put(value | 0, width);
  }

  /** For 128 and more. */
  private writeLongUnsigned(value: number): void {
    const groups = fourGroups(value & 0xfffffff);
    if (value >= 2 ** 28) {
      this.put(groups, WORD_BITS);
      this.writeUnsigned(Math.floor(value * 2 ** -28));
    } else {
      const width = value < 2 ** 14 ? 16 : value < 2 ** 21 ? 24 : 32;
      this.put((groups >>> (WORD_BITS - width)) & ~0x80, width);
    }
  }

  /** Writes leading ASCII, four characters at a time, and returns how many it wrote. */
  private writeAscii(text: string): number {
    const { length } = text;
    this.reserve(length);
    const { view, room } = this;
    let { offset, pending } = this;
    let index = 0;
    for (; index + 4 <= length; index += 4, offset += WORD_BYTES) {
      const a = text.charCodeAt(index);
      const b = text.charCodeAt(index + 1);
      const c = text.charCodeAt(index + 2);
      const d = text.charCodeAt(index + 3);
      if ((a | b | c | d) >= 0x80) break;
      const word = (a << 24) | (b << 16) | (c << 8) | d;
      view.setInt32(offset, ((pending << 1) << (room - 1)) | (word >>> (WORD_BITS - room)));
      pending = word;
    }
    this.offset = offset;
    this.pending = pending;
    for (; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code >= 0x80) break;
      this.put(code, 8);
    }
    return index;
  }

  private reserve(count: number): void {
    if (this.offset + count <= this.lastWord) return;
    const grown = (this.bytes = withRoom(this.bytes, this.offset + count + WORD_BYTES));
    this.view = new DataView(grown.buffer);
    this.lastWord = grown.length - WORD_BYTES;
  }
}

/** 28 bits as four octets of an Unsigned Integer, each marked as continued. */
function fourGroups(value: number): number {
  const first = (value << 24) | ((value << 9) & 0x7f0000);
  return 0x80808080 | first | ((value >> 6) & 0x7f00) | (value >> 21);
}
