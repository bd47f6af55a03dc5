/**
 * Reads plain XML several times as fast as saxes: it goes through UTF-8 bytes, and knows a name by
 * comparing them with those of the name that came here last time. It judges nothing. At the first
 * thing that is unusual or wrong it stops, and saxes reads on from there.
 */

import { createStack } from '../common/javascript.js';
import { utf8Encoder } from '../common/text-encodings.js';
import { normalizeLines, replaceInPieces, type Place } from '../common/text.js';
import { isWhitespace } from '../exi/datatype/whitespace.js';
import type { DocumentHandler } from '../exi/events.js';
import { PREDEFINED_ENTITIES, replaceReferences, undefinedEntity } from './dtd/entities.js';
import { knownName, type KnownName } from './known-names.js';
import { placeAfter } from './source.js';
import { writtenAttribute, type StartTagResolver, type WrittenAttribute } from './start-tags.js';
import { isLocalName } from '../common/xml-names.js';
import { findInvalidCharacter } from './syntax.js';

const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const BANG = 0x21;
const QUOTE = 0x22;
const AMPERSAND = 0x26;
const APOSTROPHE = 0x27;
const SLASH = 0x2f;
const LESS = 0x3c;
const EQUALS = 0x3d;
const GREATER = 0x3e;
const QUESTION = 0x3f;
const BRACKET = 0x5d;

/** The classes of a byte. Those in text and in values need no closer look. */
const SPACE = 1;
const IN_NAME = 2;
const IN_TEXT = 4;
const IN_VALUE = 8;
const CLASSES = /* @__PURE__ */ Uint8Array.from({ length: 256 }, (_, byte) => {
  const is = (pattern: RegExp) => pattern.test(String.fromCharCode(byte));
  return (
    (is(/[ \t\r\n]/) ? SPACE : 0) |
    (is(/[\w.:\x80-\xff-]/) ? IN_NAME : 0) |
    (is(/(?![<&\]])[\t\n -\x7f]/) ? IN_TEXT : 0) |
    (is(/(?![<&"'])[ -\x7f]/) ? IN_VALUE : 0)
  );
});

const PLAIN_DECLARATION =
  /^<\?xml version=(["'])1\.\d\1(?: encoding=(["'])[a-zA-Z][\w.-]*\2)?(?: standalone=(["'])(?:yes|no)\3)? ?\?>/;

/** The bytes that are looked at together. A longer tag or text widens the window, up to a bound. */
const WINDOW_LENGTH = 2 ** 15;
const MAX_WINDOW_LENGTH = 2 ** 21;
/** A zero ends the window's bytes, and words are loaded across it. */
const PADDING = 8;
const MAX_ATTRIBUTES = 64;
const MAX_NAME_LENGTH = 256;
const NO_ATTRIBUTES: WrittenAttribute[] = [];

/** XML 1.0 sections 2.11 and 3.3.3. Undefined if a reference is wrong, or needs a DTD. */
function decodeValue(written: string, isAttribute: boolean): string | undefined {
  const text = isAttribute
    ? replaceInPieces(written, /\r\n|[\t\n\r]/g, () => ' ')
    : normalizeLines(written);
  if (!text.includes('&')) return text;
  try {
    return replaceReferences(text, (name) => {
      const character = PREDEFINED_ENTITIES.get(name);
      if (character === undefined) throw undefinedEntity(name);
      return character;
    });
  } catch {
    return undefined;
  }
}

/**
 * The methods that read take an offset in the window, and return the offset after what they read.
 * If they cannot go on, they return `~offset` of the byte that stopped them.
 */
export class ByteReader {
  /** Set by every event, for the owner to clear. */
  hasAdvanced = false;
  /** The last chunk, after what was left of the one before. Values are slices of it. */
  private text = '';
  /** In `text`: the start of the current token, and the end of what has been looked at. */
  private position = 0;
  private reached = 0;
  /** The place of the offset `counted`. Lines are counted only when someone asks. */
  private counted = 0;
  private bytes = new Uint8Array(0);
  private view = new DataView(this.bytes.buffer);
  /** Turns an offset in the window into one in `text`. It falls with each wide character. */
  private shift = 0;
  /** What `readRichValue` read last. */
  private value = '';
  private readonly open = createStack<KnownName>();
  private lastName: KnownName | undefined = undefined;
  private wasStartTag = false;
  private followsTag = false;
  private declaration = '';
  private isAtStart = true;

  constructor(
    private readonly handler: DocumentHandler,
    private readonly tags: StartTagResolver,
    private readonly isFragment: boolean,
    private countedPlace: Place,
  ) {}

  /** The place of the last character read. */
  get place(): Place {
    return placeAfter(this.tokenPlace(), this.text.slice(this.position, this.reached));
  }

  /** Whether the input may end here. */
  get isComplete(): boolean {
    const hasRoot = this.isFragment || this.lastName !== undefined;
    return hasRoot && this.open.length === 0 && isWhitespace(this.text.slice(this.position));
  }

  /** Returns false if saxes has to take over. */
  write(chunk: string): boolean {
    const carried = this.text.slice(this.position);
    this.tokenPlace();
    const text = (this.text = carried === '' ? chunk : [carried, chunk].join(''));
    this.position = this.counted = 0;
    // A token is read again with each chunk, which for tiny chunks would take quadratic time.
    if (carried.length > 16 * chunk.length + 256) return false;
    for (let length = Math.min(text.length, WINDOW_LENGTH); length <= MAX_WINDOW_LENGTH;) {
      const start = this.position;
      const { read, written } = this.fillWindow(length);
      const stop = this.readWindow(written);
      this.hasAdvanced ||= this.position > start;
      if (stop < written) return false;
      if (Math.max(start + read, this.position) === text.length) {
        // Like saxes, wait to see whether a line feed follows.
        this.reached = text.endsWith('\r') ? text.length - 1 : text.length;
        return true;
      }
      if (this.position === start) length *= 4;
    }
    return false;
  }

  /** For saxes: markup that puts it into the same state, the text to go on with, and its place. */
  handOver(): { context: string; rest: string; place: Place } {
    let context = this.declaration + (this.isAtStart ? '' : '<!---->');
    if (this.open.length > 0) context += this.open.map(({ text }) => `<${text}>`).join('');
    else if (this.lastName) context += '<root/>';
    return { context, rest: this.text.slice(this.position), place: this.tokenPlace() };
  }

  private tokenPlace(): Place {
    this.countedPlace = placeAfter(this.countedPlace, this.text.slice(this.counted, this.position));
    this.counted = this.position;
    return this.countedPlace;
  }

  private fillWindow(length: number): { read: number; written: number } {
    if (this.bytes.length < length + PADDING) {
      this.bytes = new Uint8Array(length + PADDING);
      this.view = new DataView(this.bytes.buffer);
    }
    const { bytes, position } = this;
    const source = this.text.slice(position, position + length);
    const counts = utf8Encoder.encodeInto(source, bytes.subarray(0, -PADDING));
    // Half of a pair that the slice has split must not be taken for a wrong character.
    if ((source.charCodeAt(counts.read - 1) & 0xfc00) === 0xd800 && counts.read === length) {
      counts.read--;
      counts.written -= 3;
    }
    bytes[counts.written] = 0;
    this.shift = position;
    return counts;
  }

  /** Returns the offset at which it stopped. */
  private readWindow(length: number): number {
    const { bytes } = this;
    let at = 0;
    while (at < length) {
      if (bytes[at] !== LESS) at = this.readText(at);
      else if (bytes[at + 1] === SLASH) at = this.readEndTag(at + 2);
      else if (bytes[at + 1] === BANG || bytes[at + 1] === QUESTION)
        at = this.readOther(at, length);
      else at = this.readStartTag(at + 1);
      if (at < 0) return ~at;
      this.position = at + this.shift;
      this.isAtStart = false;
    }
    return at;
  }

  private readText(start: number): number {
    const { bytes } = this;
    if (this.open.length === 0) {
      const end = this.skip(start, SPACE);
      return bytes[end] === LESS ? end : ~end;
    }
    const startsLine = bytes[start] === LINE_FEED || bytes[start] === RETURN;
    if (startsLine && this.followsTag && this.handler.dropsIndentation === true) {
      const end = this.skip(start, SPACE);
      const isBeforeTag =
        bytes[end] === LESS &&
        (bytes[end + 1] === SLASH ? !this.wasStartTag : (CLASSES[bytes[end + 1]] & IN_NAME) !== 0);
      if (isBeforeTag) return end;
    }
    // Most carriage returns stand before an indented tag, and this spares them a replacement.
    const first = bytes[start] === RETURN && bytes[start + 1] === LINE_FEED ? start + 1 : start;
    let end = this.skip(first, IN_TEXT);
    if (bytes[end] === LESS) {
      const text = this.text.slice(first + this.shift, end + this.shift);
      this.reached = end + 1 + this.shift;
      this.handler.characters(text);
    } else if ((end = this.readRichValue(first, IN_TEXT, LESS)) >= 0) {
      this.reached = end + 1 + this.shift;
      this.handler.characters(this.value);
    }
    return end;
  }

  private readStartTag(start: number): number {
    const { bytes, lastName, open } = this;
    const guess = this.wasStartTag ? lastName?.afterStart : lastName?.afterEnd;
    const name = this.isAt(start, guess) ? guess : this.findName(start);
    if (name === undefined) return ~this.skip(start, IN_NAME);
    if (open.length === 0 && lastName && !this.isFragment) return ~start;
    if (name !== guess && lastName) lastName[this.wasStartTag ? 'afterStart' : 'afterEnd'] = name;
    this.shift -= name.surplus;

    let attributes = NO_ATTRIBUTES;
    let at = start + name.byteLength;
    for (let previous = name; ;) {
      const spaceStart = at;
      at = this.skip(at, SPACE);
      if (bytes[at] === GREATER || bytes[at] === SLASH) break;
      if (at === spaceStart || attributes.length === MAX_ATTRIBUTES) return ~at;
      let next = previous.nextAttribute;
      if (!this.isAt(at, next)) next = previous.nextAttribute = this.findName(at);
      if (next === undefined) return ~this.skip(at, IN_NAME);
      for (let index = 0; index < attributes.length; index++) {
        const { local, prefix } = attributes[index];
        if (local === next.local && prefix === next.prefix) return ~(at + next.byteLength);
      }
      this.shift -= next.surplus;
      at += next.byteLength;
      if (bytes[at] !== EQUALS && bytes[(at = this.skip(at, SPACE))] !== EQUALS) return ~at;
      const quote = bytes[(at = this.skip(at + 1, SPACE))];
      if (quote !== QUOTE && quote !== APOSTROPHE) return ~at;
      const first = at + 1;
      let attribute;
      if (bytes[(at = this.skip(first, IN_VALUE))] === quote) {
        const value = this.text.slice(first + this.shift, at + this.shift);
        attribute = writtenAttribute(next, value);
      } else if ((at = this.readRichValue(first, IN_VALUE, quote)) >= 0) {
        attribute = writtenAttribute(next, this.value);
      } else return at;
      at++;
      // Most elements have one attribute or none, and growing an empty array reserves 17.
      if (attributes === NO_ATTRIBUTES) attributes = [attribute];
      else attributes.push(attribute);
      previous = next;
    }
    const isEmpty = bytes[at] === SLASH;
    if (isEmpty && bytes[++at] !== GREATER) return ~at;

    this.reached = ++at + this.shift;
    this.handler.startElement(this.tags.resolve(name, attributes));
    this.lastName = name;
    this.wasStartTag = !isEmpty;
    this.followsTag = true;
    if (isEmpty) this.endElement();
    else open.push(name);
    return at;
  }

  private readEndTag(start: number): number {
    const { open } = this;
    if (open.length === 0) return ~start;
    const name = open[open.length - 1];
    if (!this.isAt(start, name)) return ~this.skip(start, IN_NAME);
    const at = this.skip(start + name.byteLength, SPACE);
    if (this.bytes[at] !== GREATER) return ~at;
    this.shift -= name.surplus;
    this.reached = at + 1 + this.shift;
    open.pop();
    this.lastName = name;
    this.wasStartTag = false;
    this.followsTag = true;
    this.endElement();
    return at + 1;
  }

  private endElement(): void {
    this.tags.scope.leave();
    this.handler.endElement();
  }

  /** Reads into `value` text or an attribute value that is not plain ASCII, up to the byte `last`. */
  private readRichValue(start: number, plain: number, last: number): number {
    const { bytes, text } = this;
    const first = start + this.shift;
    let needsDecoding = false;
    let at = start;
    for (let byte; (byte = bytes[at]) !== last; at++) {
      if ((CLASSES[byte] & plain) !== 0) continue;
      if (byte >= 0x80) {
        // Half of a surrogate pair has become U+FFFD in the bytes, which also starts with 0xef.
        const code = byte === 0xef ? text.charCodeAt(at + this.shift) : 0xe000;
        if (code < 0xe000 || code > 0xfffd) return ~at;
        this.passByte(at);
      } else if (byte === AMPERSAND || CLASSES[byte] & SPACE) needsDecoding = true;
      else if (byte === BRACKET) {
        if (bytes[at + 1] === BRACKET && bytes[at + 2] === GREATER) return ~at;
      } else if (byte !== QUOTE && byte !== APOSTROPHE) return ~at;
    }
    const written = text.slice(first, at + this.shift);
    const value = needsDecoding ? decodeValue(written, last !== LESS) : written;
    if (value === undefined) return ~at;
    this.value = value;
    return at;
  }

  /** The declaration, comments, CDATA and processing instructions are rare, so read as text. */
  private readOther(start: number, length: number): number {
    const { text, position, handler } = this;
    const isInstruction = this.bytes[start + 1] === QUESTION;
    const isComment = text.startsWith('<!--', position);
    const isCdata = text.startsWith('<![CDATA[', position) && this.open.length > 0;
    if (!isInstruction && !isComment && !isCdata) return ~Math.min(start + 8, length);
    const [opening, closing] = isCdata ? [9, ']]>'] : [isComment ? 4 : 2, isComment ? '--' : '?>'];
    const close = text.indexOf(closing, position + opening);
    const end = close + (isInstruction ? 2 : 3);
    if (close < 0 || end > text.length) return ~length;
    const whole = text.slice(position, end);
    if (!whole.endsWith('>') || findInvalidCharacter(whole)) return ~start;
    const content = normalizeLines(text.slice(position + opening, close));
    this.followsTag = false;
    this.reached = isComment ? end - 1 : end;
    if (isComment) handler.comment(content);
    else if (isCdata) handler.characters(content);
    else if (this.isAtStart && !this.isFragment && PLAIN_DECLARATION.test(whole)) {
      this.declaration = whole;
    } else {
      const [head, target] = /^([^ \t\n]*)[ \t\n]*/.exec(content)!;
      if (!isLocalName(target) || target.toLowerCase() === 'xml') return ~start;
      handler.processingInstruction(target, content.slice(head.length));
    }
    // It may reach beyond the window, which then ends here.
    let at = start;
    while (at < length && (at + this.shift < end || this.bytes[at - 1] !== GREATER)) {
      this.passByte(at++);
    }
    this.shift = end - at;
    return at;
  }

  /** Keeps `shift` right: a character has one UTF-16 unit, or two if it has four bytes. */
  private passByte(at: number): void {
    const byte = this.bytes[at];
    if ((byte & 0xc0) === 0x80) this.shift--;
    else if (byte >= 0xf0) this.shift++;
  }

  private isAt(start: number, name: KnownName | undefined): boolean {
    if (name === undefined || !name.standsAt(this.view, start)) return false;
    return (CLASSES[this.bytes[start + name.byteLength]] & IN_NAME) === 0;
  }

  private findName(start: number): KnownName | undefined {
    const { bytes, shift } = this;
    const end = this.skip(start, IN_NAME);
    if (bytes[end] === 0 || end - start > MAX_NAME_LENGTH) return undefined;
    for (let at = start; at < end; at++) this.passByte(at);
    const written = this.text.slice(start + shift, end + this.shift);
    this.shift = shift;
    // In the bytes, half of a surrogate pair would look like this name.
    return written.includes('\ufffd') ? undefined : knownName(written);
  }

  private skip(start: number, byteClass: number): number {
    const { bytes } = this;
    let at = start;
    while ((CLASSES[bytes[at]] & byteClass) !== 0) at++;
    return at;
  }
}
