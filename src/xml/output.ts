/* eslint-disable no-control-regex -- these are the characters that XML cannot hold */

import { OutputMeter, type Limits } from '../common/limits.js';
import { replaceInPieces, TextBuilder } from '../common/text.js';
import type { PackedText } from './known-names.js';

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

export function escapeAttribute(text: string): string {
  return replaceInPieces(text, ATTRIBUTE.escaped, escape);
}

/** A little under the longest string that V8 can hold. */
const MAX_STRING_LENGTH = 2 ** 29 - 2 ** 20;

/** Longer strings are not worth copying. */
const MAX_COPIED_LENGTH = 256;
/** Room for one such string, and for the few single bytes that may follow it. */
const MARGIN = MAX_COPIED_LENGTH + 16;
const FIRST_BUFFER_LENGTH = 2 ** 11;
const MAX_BUFFER_LENGTH = 2 ** 15;

const utf8 = /* @__PURE__ */ new TextDecoder('utf-8', { ignoreBOM: true });

/**
 * Collects XML text within the limit on held output. Names and short ASCII values gather as bytes,
 * which become a string much faster than so many strings are joined.
 */
export class XmlOutput {
  private readonly builder = new TextBuilder();
  private readonly meter: OutputMeter;
  private bytes = new Uint8Array(FIRST_BUFFER_LENGTH);
  private view = new DataView(this.bytes.buffer);
  private length = 0;
  private maxLength = FIRST_BUFFER_LENGTH - MARGIN;

  /** `writable` returns text that XML can hold, or throws. */
  constructor(
    limits: Readonly<Limits>,
    private readonly writable: (text: string) => string,
  ) {
    const fits = limits.outputSize <= MAX_STRING_LENGTH;
    const bounded = fits ? limits : { ...limits, outputSize: MAX_STRING_LENGTH };
    this.meter = new OutputMeter(bounded, 'the XML text');
  }

  /** One character of markup. No more than a few may come in a row. */
  byte(code: number): void {
    this.bytes[this.length++] = code;
  }

  packed(text: PackedText): void {
    if (text.byteLength > MAX_COPIED_LENGTH) return this.markup(text.text);
    if (this.length > this.maxLength) this.makeRoom();
    this.length = text.copyTo(this.view, this.length);
  }

  markup(text: string): void {
    this.flush();
    this.add(text);
  }

  text(text: string): void {
    this.value(text, TEXT);
  }

  attributeValue(text: string): void {
    this.value(text, ATTRIBUTE);
  }

  take(): string {
    this.flush();
    this.meter.release();
    return this.builder.take();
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
    for (let start = 0; start < writable.length; start += MAX_BUFFER_LENGTH) {
      const piece = writable.slice(start, start + MAX_BUFFER_LENGTH);
      this.markup(piece.replace(escaped, escape));
    }
  }

  private makeRoom(): void {
    this.flush();
    if (this.bytes.length === MAX_BUFFER_LENGTH) return;
    this.bytes = new Uint8Array(4 * this.bytes.length);
    this.view = new DataView(this.bytes.buffer);
    this.maxLength = this.bytes.length - MARGIN;
  }

  private flush(): void {
    if (this.length === 0) return;
    const text = utf8.decode(this.bytes.subarray(0, this.length));
    this.length = 0;
    this.add(text);
  }

  private add(text: string): void {
    this.meter.hold(text.length);
    this.builder.add(text);
  }
}
