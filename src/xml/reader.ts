import { locate } from '../common/errors.js';
import { limitExceeded, resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import {
  checkInputSize,
  checkTextInput,
  withoutByteOrderMark,
  type Place,
} from '../common/text.js';
import type { DocumentHandler } from '../exi/events.js';
import { ByteReader } from './byte-reader.js';
import { EventBuilder, type EventOptions } from './event-builder.js';
import { DECLARATION, MAX_HEAD_LENGTH, placeAfter, XmlByteDecoder } from './source.js';
import { StartTagResolver } from './start-tags.js';

export interface XmlReaderOptions extends EventOptions, LimitOptions {
  /** Leaves out the byte reader, so that tests can compare it with the parser of record. */
  saxesOnly?: boolean;
}

const START: Place = { line: 1, column: 0 };

/** Reads XML in chunks of text or bytes, and delivers each event as soon as it is whole. */
export class XmlReader {
  private readonly limits: Readonly<Limits>;
  private readonly tags: StartTagResolver;
  private bytes: XmlByteDecoder | undefined;
  /** The start of the text, until it is known whether a declaration stands there. */
  private head = '';
  /** Once past the head: the byte reader, until it meets something for saxes. */
  private source: ByteReader | EventBuilder | undefined;
  private carriedSurrogate = '';
  /** Characters since the chunk that held the last event. */
  private heldLength = 0;

  constructor(
    private readonly handler: DocumentHandler,
    private readonly options: XmlReaderOptions = {},
  ) {
    this.limits = resolveLimits(options.limits);
    this.tags = new StartTagResolver(this.limits);
  }

  /** The place of the last character read. */
  get place(): Place {
    const { line, column } = this.source?.place ?? START;
    return { line, column: Math.max(column, 1) };
  }

  get usesSaxes(): boolean {
    return this.source instanceof EventBuilder;
  }

  /** `isLast` says that only `end` follows. */
  write(chunk: string | Uint8Array, isLast = false): void {
    checkTextInput(chunk);
    checkInputSize(chunk.length, this.limits);
    const text =
      typeof chunk === 'string'
        ? chunk
        : (this.bytes ??= new XmlByteDecoder()).write(chunk, isLast);
    try {
      this.parse(text, false);
    } catch (error) {
      throw locate(error, this.place);
    }
  }

  end(): void {
    const text = this.bytes?.end() ?? '';
    let place;
    try {
      this.parse(text, true);
      const source = this.source!;
      if (!(source instanceof ByteReader && source.isComplete)) {
        const { parser } = source instanceof ByteReader ? this.startSaxes(source) : source;
        // Saxes forgets its place when it closes.
        place = this.place;
        parser.close();
      }
      this.handler.endDocument();
    } catch (error) {
      throw locate(error, place ?? this.place);
    }
  }

  private parse(chunk: string, isLast: boolean): void {
    const { limits } = this;
    let text = this.source ? this.carriedSurrogate + chunk : this.skipHead(chunk, isLast);
    const endsInPair = !isLast && (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
    this.carriedSurrogate = endsInPair ? text.slice(-1) : '';
    if (endsInPair) text = text.slice(0, -1);
    const { source } = this;
    if (source === undefined || text === '') return;
    source.hasAdvanced = false;
    if (source instanceof EventBuilder) source.parser.read(text);
    else if (!source.write(text)) this.startSaxes(source);
    const hasAdvanced = source.hasAdvanced || this.source!.hasAdvanced;
    this.heldLength = hasAdvanced ? 0 : this.heldLength + text.length;
    if (this.heldLength > limits.inputSize) {
      throw limitExceeded(limits, 'inputSize', 'one tag, text or comment');
    }
  }

  private startSaxes(from: ByteReader): EventBuilder {
    const { context, rest, place } = from.handOver();
    const { handler, tags, options, limits } = this;
    const events = (this.source = new EventBuilder(handler, tags, options, limits, context, place));
    events.parser.read(rest);
    return events;
  }

  /** Saxes allows no blank lines before the declaration, and no declaration in a fragment. */
  private skipHead(chunk: string, isLast: boolean): string {
    const head = this.head + chunk;
    const isShort = !isLast && head.length < MAX_HEAD_LENGTH && !chunk.includes('>');
    this.head = isShort ? head : '';
    if (isShort) return '';
    const { fragment = false, saxesOnly } = this.options;
    const text = withoutByteOrderMark(head);
    let start = text.search(/[^ \t\r\n]|$/);
    if (fragment) start += DECLARATION.exec(text.slice(start))?.[0].length ?? 0;
    const place = start === 0 ? START : placeAfter(START, text.slice(0, start));
    this.source = new ByteReader(this.handler, this.tags, fragment, place);
    if (saxesOnly) this.startSaxes(this.source);
    return text.slice(start);
  }
}
