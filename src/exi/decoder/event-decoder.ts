import { ExiError, ExiguousError, locate } from '../../common/errors.js';
import { limitExceeded } from '../../common/limits.js';
import { BitReader } from '../channel/bit-reader.js';
import { createInflater, type Inflater } from '../compression/inflater.js';
import type { DocumentHandler } from '../events.js';
import { describePath } from '../grammar/describe.js';
import { readHeader } from '../header/read-header.js';
import { resolveOptions, type DecodeOptions, type Settings } from '../options.js';
import type { Trace } from '../trace.js';
import { BodyDecoder } from './body-decoder.js';

export interface DecoderHooks {
  /** Replaces `createInflater`. */
  inflater?: () => Inflater;
  trace?: Trace;
  onHeader?(settings: Settings): void;
}

/** An event that is longer than this is tried again only after it has grown by a quarter. */
const EAGER_RETRY_BYTES = 64 * 1024;
/** The faults that reading with the wrong grammar leads to. */
const MISMATCH_CODES =
  /^(truncated|trailing-bytes|integer-too-large|invalid-(event-code|string-id|value|character))$/;

function isTruncation(error: unknown): error is ExiError {
  return error instanceof ExiError && error.code === 'truncated';
}

/** An EXI stream to events, whole or chunk by chunk. */
export class EventDecoder {
  private settings: Settings;
  private reader: BitReader | undefined = undefined;
  private body: BodyDecoder | undefined = undefined;
  private inflater: Inflater | undefined = undefined;
  /** The bits that must be held before the event that ran out is tried again. */
  private bitsNeeded = 0;
  private hasEnded = false;

  constructor(
    private readonly options: DecodeOptions,
    private readonly handler: DocumentHandler,
    private readonly hooks: DecoderHooks = {},
  ) {
    this.settings = resolveOptions(options);
  }

  /** Delivers every event whose bytes have arrived. */
  write(chunk: Uint8Array): void {
    this.process(chunk, false);
  }

  end(lastChunk: Uint8Array = new Uint8Array(0)): void {
    this.process(lastChunk, true);
  }

  private process(chunk: Uint8Array, isLast: boolean): void {
    try {
      if (this.inflater) this.inflater.push(chunk);
      else if (this.reader) this.reader.append(chunk);
      else {
        this.reader = new BitReader(chunk, this.settings.limits);
        this.reader.trace = this.hooks.trace;
        this.reader.trace?.start(this.reader);
      }
      if (!this.hasEnded) this.decodeAvailable(this.reader!, isLast);
      if (this.hasEnded) this.checkEnd(this.reader!, isLast);
    } catch (error) {
      throw this.explain(error);
    }
  }

  private decodeAvailable(reader: BitReader, isLast: boolean): void {
    const { limits } = this.settings;
    for (;;) {
      while (reader.bitsLeft < this.bitsNeeded && this.inflate(reader));
      const isStarved = reader.bitsLeft < this.bitsNeeded;
      if (isStarved && !isLast) return;
      const isFinalTry = isLast && (isStarved || !this.inflater);
      try {
        if (this.body) {
          this.body.run();
          break;
        }
        this.body = this.startBody(reader);
        // An event that was tried twice would be traced twice, so a trace waits for all the input.
        this.bitsNeeded = reader.trace ? Infinity : 0;
        continue;
      } catch (error) {
        if (isFinalTry || !isTruncation(error)) throw error;
      }
      if (this.body) this.body.rewind();
      else reader.position = 0;
      const held = reader.bitsLeft / 8;
      if (held > limits.inputSize) throw limitExceeded(limits, 'inputSize', 'one event');
      this.bitsNeeded = held > EAGER_RETRY_BYTES ? reader.bitsLeft * 1.25 : reader.bitsLeft + 1;
    }
    this.hasEnded = true;
    reader.align();
    reader.trace?.field('structure', 'padding', 'to the end of the last byte');
  }

  private startBody(reader: BitReader): BodyDecoder {
    const settings = (this.settings = readHeader(reader, this.options, this.settings));
    this.hooks.onHeader?.(settings);
    if (settings.compression) {
      // From here on the reader holds inflated bytes, and positions count those.
      this.inflater = (this.hooks.inflater ?? createInflater)();
      this.inflater.push(reader.takeUnread());
    }
    return new BodyDecoder(reader, settings, this.handler);
  }

  /** Returns whether there were more bytes to inflate. */
  private inflate(reader: BitReader): boolean {
    const piece = this.inflater?.pull();
    if (!piece) return false;
    reader.append(piece);
    const { limits } = this.settings;
    if ((reader.position + reader.bitsLeft - this.body!.blockStart) / 8 > limits.inflatedSize) {
      throw limitExceeded(limits, 'inflatedSize', 'a compressed block');
    }
    return true;
  }

  private checkEnd(reader: BitReader, isLast: boolean): void {
    if (reader.bitsLeft === 0) this.inflate(reader);
    if (reader.bitsLeft > 0) {
      const count = reader.bitsLeft / 8;
      const bytes = count === 1 ? '1 byte is' : `${count} bytes are`;
      throw reader.error('trailing-bytes', `${bytes} left over after the end of the document`);
    }
    if (isLast && this.inflater && !this.inflater.isComplete()) {
      throw reader.error('truncated', 'the EXI stream is truncated within its compressed data');
    }
  }

  private explain(error: unknown): unknown {
    if (!(error instanceof ExiguousError)) return error;
    const { body, reader } = this;
    let explained = error;
    if (body && error instanceof ExiError && MISMATCH_CODES.test(error.code)) {
      const cause = 'it was written with another schema or other options than it is read with';
      const fault = error.code === 'truncated' ? 'nothing was cut off' : 'the bytes are intact';
      explained = new ExiError(error.code, `${error.reason}; if ${fault}, ${cause}`, error);
    }
    return locate(explained, { ...reader?.location, path: body && describePath(body.open) });
  }
}
