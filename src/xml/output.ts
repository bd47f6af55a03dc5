/* eslint-disable no-control-regex -- these are the characters that XML cannot hold */

import { OutputMeter, type Limits } from '../common/limits.js';
import { TextBuilder } from '../common/text.js';

/** Characters that need an escape or a closer look. */
const SPECIAL_IN_TEXT = /[\0-\x08\x0b-\x1f&<>\ud800-\udfff\ufffe\uffff]/;
const SPECIAL_IN_ATTRIBUTE = /[\0-\x1f"&<\ud800-\udfff\ufffe\uffff]/;

/** A reader would turn a raw carriage return into a newline, and in attributes all into spaces. */
const ESCAPED_IN_TEXT = /[\r&<>]/g;
const ESCAPED_IN_ATTRIBUTE = /[\t\n\r"&<]/g;

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

const PIECE_LENGTH = 16_384;

/** A little under the longest string that V8 can hold. */
const MAX_STRING_LENGTH = 2 ** 29 - 2 ** 20;

/** Collects XML text within the limit on held output. */
export class XmlOutput {
  private readonly builder = new TextBuilder();
  private readonly meter: OutputMeter;

  /** `writable` returns text that XML can hold, or throws. */
  constructor(
    limits: Readonly<Limits>,
    private readonly writable: (text: string) => string,
  ) {
    const fits = limits.outputSize <= MAX_STRING_LENGTH;
    const bounded = fits ? limits : { ...limits, outputSize: MAX_STRING_LENGTH };
    this.meter = new OutputMeter(bounded, 'the XML text');
  }

  markup(text: string): void {
    this.meter.hold(text.length);
    this.builder.add(text);
  }

  text(text: string): void {
    if (SPECIAL_IN_TEXT.test(text)) this.escaped(text, ESCAPED_IN_TEXT);
    else this.markup(text);
  }

  attributeValue(text: string): void {
    if (SPECIAL_IN_ATTRIBUTE.test(text)) this.escaped(text, ESCAPED_IN_ATTRIBUTE);
    else this.markup(text);
  }

  take(): string {
    this.meter.release();
    return this.builder.take();
  }

  private escaped(given: string, pattern: RegExp): void {
    const text = this.writable(given);
    for (let start = 0; start < text.length; start += PIECE_LENGTH) {
      const piece = text.slice(start, start + PIECE_LENGTH);
      this.markup(piece.replace(pattern, (character) => ESCAPES[character]));
    }
  }
}
