/* eslint-disable no-control-regex -- these are the characters that XML cannot hold */

import { OutputMeter, type Limits } from '../common/limits.js';
import { utf8Decoder } from '../common/text-encodings.js';
import { replaceInPieces, TextBuilder } from '../common/text.js';
import { wordAt } from '../exi/channel/ascii.js';
import type { PackedText } from './known-names.js';
import { checkCharacters } from './syntax.js';

/** The characters that need an escape or a closer look, and those of them that are escaped. */
interface Context {
  readonly special: RegExp;
  readonly escaped: RegExp;
  /** For each character of ASCII, 1 unless it is special. */
  readonly isPlain: Uint8Array;
}

function context(special: RegExp, escaped: RegExp): Context {
  const isPlain = (_: unknown, code: number) => Number(!special.test(String.fromCharCode(code)));
  return { special, escaped, isPlain: Uint8Array.from({ length: 0x80 }, isPlain) };
}

/** A reader would turn a raw carriage return into a newline, and in attributes all into spaces. */
const TEXT = /* @__PURE__ */ context(/[\0-\x08\x0b-\x1f&<>\ud800-\udfff\ufffe\uffff]/, /[\r&<>]/g);
const ATTRIBUTE = /* @__PURE__ */ context(/[\0-\x1f"&<\ud800-\udfff\ufffe\uffff]/, /[\t\n\r"&<]/g);

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

const escape = (character: string) => ESCAPES[character];

export function declarationMarkup(prefix: string, uri: string): string {
  // A stand-in for a character could make two namespaces one.
  checkCharacters(uri);
  return ` xmlns${prefix && ':'}${prefix}="${replaceInPieces(uri, ATTRIBUTE.escaped, escape)}"`;
}

/** Whether the first `count` bytes, from the top, are ASCII that needs no escape in any context. */
export function isPlainWord(word: number, count: number): boolean {
  const bytes = count < 4 ? (word >> (32 - 8 * count)) ^ (0x41414141 << (8 * count)) : word;
  // A byte's top bit shows a borrow: it was below a space, was `"` or `&`, or was `<` or `>`.
  const quoteOrAmpersand = ((bytes | 0x04040404) ^ 0x26262626) - 0x01010101;
  const angleBracket = ((bytes | 0x02020202) ^ 0x3e3e3e3e) - 0x01010101;
  return ((bytes | (bytes - 0x20202020) | quoteOrAmpersand | angleBracket) & 0x80808080) === 0;
}

/** A little under the longest string that V8 can hold. */
const MAX_STRING_LENGTH = 2 ** 29 - 2 ** 20;

/** Longer strings are not worth copying. */
const MAX_COPIED_LENGTH = 256;
/** Room for one such string, and for the few single bytes that may follow it. */
const MARGIN = MAX_COPIED_LENGTH + 16;
const BUFFER_LENGTH = 2 ** 13;
/** What `mark` keeps free. */
const TAG_ROOM = 768;

const QUOTE = 0x22;
const MINUS = 0x2d;
const SLASH = 0x2f;
const ZERO = 0x30;
const GREATER = 0x3e;

function createBuffer(length: number): { bytes: Uint8Array; view: DataView } {
  const bytes = new Uint8Array(length);
  return { bytes, view: new DataView(bytes.buffer) };
}

const NO_BUFFER = /* @__PURE__ */ createBuffer(0);
/** The buffer of the last document that ended. Making one is much of what a short one costs. */
let spare: typeof NO_BUFFER | undefined;

/**
 * Collects XML text within the limit on held output. Names and short ASCII values gather as bytes,
 * which become a string much faster than so many strings are joined.
 */
export class XmlOutput {
  /** The last start tag lacks its `>`, in case the element is empty. */
  isTagOpen = false;
  private readonly builder = new TextBuilder();
  private readonly meter: OutputMeter;
  private bytes = NO_BUFFER.bytes;
  private view = NO_BUFFER.view;
  private length = 0;
  private maxLength = -1;
  /** In `bytes`; negative once they have become text. */
  private marked = -1;

  /** `writable` returns text that XML can hold, or throws. */
  constructor(
    limits: Readonly<Limits>,
    private readonly writable = (text: string) => (checkCharacters(text), text),
  ) {
    const fits = limits.outputSize <= MAX_STRING_LENGTH;
    const bounded = fits ? limits : { ...limits, outputSize: MAX_STRING_LENGTH };
    this.meter = new OutputMeter(bounded, 'the XML text');
  }

  /** One character of markup. No more than a few may come in a row. */
  byte(code: number): void {
    this.bytes[this.length++] = code;
  }

  /** Before any content. */
  closeTag(): void {
    if (!this.isTagOpen) return;
    this.isTagOpen = false;
    this.byte(GREATER);
  }

  closeEmptyTag(): void {
    this.byte(SLASH);
    this.closeTag();
  }

  /** Before or after the value of an attribute. */
  quote(): void {
    this.byte(QUOTE);
  }

  packed(text: PackedText): void {
    if (text.byteLength > MAX_COPIED_LENGTH) return this.markup(text.text);
    if (this.length > this.maxLength) this.makeRoom();
    this.length = text.copyTo(this.view, this.length);
  }

  markup(text: string): void {
    this.flush();
    this.marked = -1;
    this.add(text);
  }

  text(text: string): void {
    this.value(text, TEXT);
  }

  attributeValue(text: string): void {
    this.value(text, ATTRIBUTE);
  }

  /** Up to 256 characters that `isPlainWord` has passed, from a bit offset. */
  copyBits(source: DataView, offset: number, length: number): void {
    if (this.length > this.maxLength) this.makeRoom();
    const { view, length: start } = this;
    for (let index = 0; index < length; index += 4) {
      view.setInt32(start + index, wordAt(source, (offset >>> 3) + index, offset & 7));
    }
    this.length = start + length;
  }

  /** Of 31 bits and a sign. Returns the number of characters. */
  integer(value: number): number {
    if (value < 0) this.byte(MINUS);
    const count = this.reversedDigits(Math.abs(value));
    const { bytes } = this;
    for (let first = this.length - count, last = this.length - 1; first < last; first++, last--) {
      const digit = bytes[first];
      bytes[first] = bytes[last];
      bytes[last] = digit;
    }
    return value < 0 ? count + 1 : count;
  }

  reversedDigits(value: number): number {
    if (this.length > this.maxLength) this.makeRoom();
    const { bytes, length: start } = this;
    let at = start;
    let rest = value | 0;
    do bytes[at++] = ZERO + (rest % 10);
    while ((rest = (rest / 10) | 0) > 0);
    this.length = at;
    return at - start;
  }

  /** Leaves room for the attributes of most tags, so that something can still go before them. */
  mark(): void {
    if (this.length > this.maxLength - TAG_ROOM) this.makeRoom();
    this.marked = this.length;
  }

  /** Inserts at the mark, which moves behind the text. False if it is too late for that. */
  insertAtMark(text: PackedText): boolean {
    const { bytes, marked, length } = this;
    if (marked < 0 || length + text.byteLength > this.maxLength) return false;
    const later = bytes.slice(marked, length);
    this.marked = text.copyTo(this.view, marked);
    bytes.set(later, this.marked);
    this.length += text.byteLength;
    return true;
  }

  take(): string {
    this.flush();
    this.meter.release();
    return this.builder.take();
  }

  /** Nothing more will be written. */
  end(): void {
    this.flush();
    if (this.maxLength >= 0) spare = { bytes: this.bytes, view: this.view };
    ({ bytes: this.bytes, view: this.view } = NO_BUFFER);
    this.maxLength = -1;
  }

  private value(text: string, context: Context): void {
    const { length } = text;
    if (length > MAX_COPIED_LENGTH) return this.valueAsString(text, context);
    if (this.length > this.maxLength) this.makeRoom();
    const { bytes, length: start } = this;
    const { isPlain } = context;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code >= 0x80 || isPlain[code] === 0) return this.valueAsString(text, context);
      bytes[start + index] = code;
    }
    this.length = start + length;
  }

  private valueAsString(text: string, { special, escaped }: Context): void {
    if (!special.test(text)) return this.markup(text);
    const writable = this.writable(text);
    // The limit is checked on the way, since escapes can make the text six times as long.
    for (let start = 0; start < writable.length; start += BUFFER_LENGTH) {
      const piece = writable.slice(start, start + BUFFER_LENGTH);
      this.markup(piece.replace(escaped, escape));
    }
  }

  private makeRoom(): void {
    this.flush();
    if (this.maxLength >= 0) return;
    ({ bytes: this.bytes, view: this.view } = spare ?? createBuffer(BUFFER_LENGTH));
    spare = undefined;
    this.maxLength = BUFFER_LENGTH - MARGIN;
  }

  private flush(): void {
    if (this.length === 0) return;
    const text = utf8Decoder.decode(this.bytes.subarray(0, this.length));
    this.length = 0;
    this.marked = -1;
    this.add(text);
  }

  private add(text: string): void {
    this.meter.hold(text.length);
    this.builder.add(text);
  }
}
