import { locate, XmlError } from '../common/errors.js';
import { limitExceeded, resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import { checkInputSize, checkTextInput } from '../common/text.js';
import type { DocumentHandler } from '../exi/events.js';
import { EventBuilder, type EventOptions } from './event-builder.js';
import { DECLARATION, MAX_HEAD_LENGTH, XmlByteDecoder } from './source.js';

export interface XmlReaderOptions extends EventOptions, LimitOptions {}

/** Saxes takes whatever follows a high surrogate for its other half. */
const UNPAIRED_SURROGATE = /[\ud800-\udbff][^\udc00-\udfff]/;

/** Reads XML in chunks of text or bytes, and delivers each event as soon as it is whole. */
export class XmlReader {
  private readonly limits: Readonly<Limits>;
  private readonly events: EventBuilder;
  private readonly isFragment: boolean;
  private bytes: XmlByteDecoder | undefined;
  /** The start of the text, until it is known whether a declaration stands there. */
  private head: string | undefined = '';
  private carriedSurrogate = '';
  /** Characters since the chunk that held the last event. */
  private heldLength = 0;

  constructor(
    private readonly handler: DocumentHandler,
    options: XmlReaderOptions = {},
  ) {
    this.limits = resolveLimits(options.limits);
    this.isFragment = options.fragment === true;
    this.events = new EventBuilder(handler, options, this.limits);
  }

  /** The place of the last character read. */
  get line(): number {
    return this.events.parser.line;
  }

  get column(): number {
    return Math.max(this.events.parser.column, 1);
  }

  write(chunk: string | Uint8Array): void {
    checkTextInput(chunk);
    checkInputSize(chunk.length, this.limits);
    const text =
      typeof chunk === 'string' ? chunk : (this.bytes ??= new XmlByteDecoder()).write(chunk);
    try {
      this.parse(text, false);
    } catch (error) {
      throw locate(error, { line: this.line, column: this.column });
    }
  }

  end(): void {
    const text = this.bytes?.end() ?? '';
    // Saxes forgets its place when it closes.
    const place = { line: this.line, column: this.column };
    try {
      this.parse(text, true);
      this.events.parser.close();
      this.handler.endDocument();
    } catch (error) {
      throw locate(error, place);
    }
  }

  private parse(chunk: string, isLast: boolean): void {
    const { events, limits } = this;
    let text =
      this.carriedSurrogate + (this.head === undefined ? chunk : this.skipHead(chunk, isLast));
    const endsInPair = !isLast && (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
    this.carriedSurrogate = endsInPair ? text.slice(-1) : '';
    const unpaired = text.search(UNPAIRED_SURROGATE);
    if (unpaired >= 0) {
      events.parser.write(text.slice(0, unpaired));
      throw new XmlError('invalid-character', 'XML cannot hold half of a surrogate pair');
    }
    if (endsInPair) text = text.slice(0, -1);
    events.hasAdvanced = false;
    if (text !== '') events.parser.write(text);
    this.heldLength = events.hasAdvanced ? 0 : this.heldLength + text.length;
    if (this.heldLength > limits.inputSize) {
      throw limitExceeded(limits, 'inputSize', 'one tag, text or comment');
    }
  }

  /** Saxes allows no blank lines before the declaration, and no declaration in a fragment. */
  private skipHead(chunk: string, isLast: boolean): string {
    const head = this.head + chunk;
    if (!isLast && head.length < MAX_HEAD_LENGTH && !chunk.includes('>')) {
      this.head = head;
      return '';
    }
    this.head = undefined;
    const text = head.charCodeAt(0) === 0xfeff ? head.slice(1) : head;
    let start = text.search(/[^ \t\r\n]|$/);
    if (this.isFragment) start += DECLARATION.exec(text.slice(start))?.[0].length ?? 0;
    if (start === 0) return text;
    const skippedLines = text.slice(0, start).split(/\r\n?|\n/);
    this.events.parser.line = skippedLines.length;
    this.events.parser.column = skippedLines[skippedLines.length - 1].length;
    return text.slice(start);
  }
}
