import { ExiError, ExiguousError, locate } from '../../common/errors.js';
import { limitExceeded } from '../../common/limits.js';
import { ChunkReader, type BitReader } from '../channel/bit-reader.js';
import type { Inflater } from '../compression/inflater.js';
import type { Deflate } from '../compression/no-deflate.js';
import type { DocumentHandler } from '../events.js';
import { describePath } from '../grammar/describe.js';
import { readHeader } from '../header/read-header.js';
import {
  checkLeftOver,
  resolveOptions,
  resolveTrailingBytes,
  type DecodeOptions,
  type Settings,
  type TrailingBytes,
} from '../options.js';
import type { Trace } from '../trace.js';
import { BodyDecoder } from './body-decoder.js';
import { EventOutput } from './event-output.js';

export interface DecoderHooks extends Pick<Deflate, 'inflater'> {
  trace?: Trace;
  /** For input given whole: may read the body in place of the handler, and says if it has. */
  readBody?(reader: ChunkReader, settings: Settings): boolean;
  /** Replaces the `EventOutput`. */
  output?(reader: BitReader, settings: Settings): EventOutput;
  onHeader?(settings: Settings): void;
}

/**
 * Each try reads an event from its start. One that has run out of bytes this often, as a number of
 * hundreds of digits can, is tried again only after it has grown by a quarter.
 */
const EAGER_TRIES = 256;
/** The faults that reading with the wrong grammar leads to. */
const MISMATCH_CODES =
  /^(truncated|trailing-bytes|integer-too-large|invalid-(event-code|string-id|value|character))$/;

function isTruncation(error: unknown): error is ExiError {
  return error instanceof ExiError && error.code === 'truncated';
}

/** The length without the zero bytes at the end. */
function lengthBeforeZeros(bytes: Uint8Array): number {
  let length = bytes.length;
  while (length > 0 && bytes[length - 1] === 0) length--;
  return length;
}

/** An EXI stream to events, whole or chunk by chunk. */
export class EventDecoder {
  /** The length of the EXI stream, once `end` has returned. */
  bytesRead = 0;
  private settings: Settings;
  private readonly trailingBytes: TrailingBytes;
  private reader: ChunkReader | undefined = undefined;
  private body: BodyDecoder | undefined = undefined;
  private inflater: Inflater | undefined = undefined;
  /** Where the last whole DEFLATE stream ends among the reader's bytes. */
  private inflatedEnd = 0;
  /** Bad compressed data. It may lie after the stream, and a trace wants all that came before it. */
  private inflateFault: ExiguousError | undefined = undefined;
  /** Bytes of input so far, and those before its last run of zeros. */
  private received = 0;
  private receivedBeforeZeros = 0;
  /** The bits that must be held before the event that ran out is tried again. */
  private bitsNeeded = 0;
  /** How often reading has run out since it last got on, and the position that it then reached. */
  private tries = 0;
  private reached = 0;
  private hasEnded = false;

  constructor(
    private readonly options: DecodeOptions,
    private readonly handler: DocumentHandler,
    private readonly hooks: DecoderHooks,
  ) {
    this.settings = resolveOptions(options);
    this.trailingBytes = resolveTrailingBytes(options);
  }

  /** The length of the EXI stream, as soon as its end has been read. */
  get length(): number | undefined {
    if (!this.hasEnded) return undefined;
    return !this.inflater || this.inflatedEnd === this.reader!.position / 8
      ? this.bytesRead
      : undefined;
  }

  /** Delivers every event whose bytes have arrived. */
  write(chunk: Uint8Array): void {
    this.process(chunk, false);
  }

  end(lastChunk: Uint8Array = new Uint8Array(0)): void {
    this.process(lastChunk, true);
    this.options.onEnd?.(this.bytesRead);
  }

  private process(chunk: Uint8Array, isLast: boolean): void {
    try {
      const reader = this.receive(chunk);
      if (!this.hasEnded) this.decodeAvailable(reader, isLast);
      if (!this.hasEnded) return;
      if (this.inflater) this.checkCompressedEnd(reader, isLast);
      if (isLast || !this.inflater) this.checkTrailingBytes(reader);
    } catch (error) {
      throw this.explain(error);
    }
  }

  private receive(chunk: Uint8Array): ChunkReader {
    const beforeZeros = lengthBeforeZeros(chunk);
    if (beforeZeros > 0) this.receivedBeforeZeros = this.received + beforeZeros;
    this.received += chunk.length;
    if (!this.reader) {
      this.reader = new ChunkReader(chunk, this.settings.limits);
      this.reader.trace = this.hooks.trace;
      this.hooks.trace?.start(this.reader);
    } else if (this.inflater) this.inflater.push(chunk);
    else if (!this.hasEnded) this.reader.append(chunk);
    return this.reader;
  }

  private decodeAvailable(reader: ChunkReader, isLast: boolean): void {
    const { limits } = this.settings;
    for (;;) {
      while (reader.bitsLeft < this.bitsNeeded && this.inflate(reader));
      const isStarved = reader.bitsLeft < this.bitsNeeded;
      const isFinalTry = this.inflateFault ? true : isLast && (isStarved || !this.inflater);
      if (isStarved && !isFinalTry) {
        if (reader.trace || reader.bitsLeft / 8 <= limits.inputSize) return;
        throw limitExceeded(limits, 'inputSize', 'one event');
      }
      reader.mayGrow = !isFinalTry;
      try {
        if (this.body) {
          this.body.run();
          break;
        }
        const { handler, hooks } = this;
        const settings = this.readHeader(reader);
        if (isLast && hooks.readBody?.(reader, settings)) break;
        const output =
          hooks.output?.(reader, settings) ??
          new EventOutput(handler, reader, settings, hooks.trace);
        this.body = new BodyDecoder(reader, settings, output, hooks.trace);
        // An event that was tried twice would be traced twice, so a trace waits for all the input.
        this.bitsNeeded = reader.trace ? Infinity : 0;
      } catch (error) {
        if (!isTruncation(error)) throw error;
        if (isFinalTry) throw this.inflateFault ?? error;
        this.prepareRetry(reader);
      }
    }
    this.hasEnded = true;
    reader.align();
    reader.trace?.field('structure', 'padding', 'to the end of the last byte');
    if (!this.inflater) this.bytesRead = reader.position / 8;
  }

  /** Takes back the event that ran out of bytes, and works out when to try it again. */
  private prepareRetry(reader: ChunkReader): void {
    if (this.body) this.body.rewind();
    else reader.position = 0;
    const reached = this.body?.partialList?.position ?? reader.position;
    this.tries = reached === this.reached ? this.tries + 1 : 0;
    this.reached = reached;
    const step = this.tries < EAGER_TRIES ? 1 : reader.bitsLeft / 4;
    this.bitsNeeded = Math.max(reader.bitsLeft + step, reader.wanted - reader.position);
  }

  private readHeader(reader: ChunkReader): Settings {
    const settings = (this.settings = readHeader(
      reader,
      this.options,
      this.settings,
      this.hooks.trace,
    ));
    this.hooks.onHeader?.(settings);
    if (settings.compression) {
      // From here on the reader holds inflated bytes, and positions count those.
      this.bytesRead = this.inflatedEnd = reader.position / 8;
      this.inflater = this.hooks.inflater((compressed, inflated) => {
        this.bytesRead += compressed;
        this.inflatedEnd += inflated;
      });
      this.inflater.push(reader.takeUnread());
    }
    return settings;
  }

  /** Returns whether there were more bytes to inflate. */
  private inflate(reader: ChunkReader): boolean {
    const piece = this.pull();
    if (!piece) return false;
    reader.append(piece);
    const { limits } = this.settings;
    if ((reader.position + reader.bitsLeft - this.body!.blockStart) / 8 > limits.inflatedSize) {
      throw limitExceeded(limits, 'inflatedSize', 'a compressed block');
    }
    return true;
  }

  private pull(): Uint8Array | undefined {
    try {
      return this.inflateFault ? undefined : this.inflater?.pull();
    } catch (error) {
      const mayWait =
        this.hooks.trace || (this.trailingBytes !== 'error' && error instanceof ExiError);
      if (!mayWait || !(error instanceof ExiguousError)) throw error;
      this.inflateFault = error;
      return undefined;
    }
  }

  private checkCompressedEnd(reader: ChunkReader, isLast: boolean): void {
    if (reader.bitsLeft === 0) this.inflate(reader);
    const end = reader.position / 8;
    const isLenient = this.trailingBytes !== 'error';
    if (isLenient && this.inflatedEnd >= end) return;
    checkLeftOver(reader, 'error', reader.bitsLeft / 8, false);
    if (this.inflateFault) throw this.inflateFault;
    if (isLast && (isLenient || !this.inflater!.isComplete())) {
      throw reader.error('truncated', 'the EXI stream is truncated within its compressed data');
    }
  }

  private checkTrailingBytes(reader: ChunkReader): void {
    const { trailingBytes, bytesRead, received } = this;
    if (trailingBytes === 'error' && this.inflater) return;
    const areZeros = this.receivedBeforeZeros <= bytesRead;
    checkLeftOver(reader, trailingBytes, received - bytesRead, areZeros);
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
