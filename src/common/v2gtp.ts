/** V2GTP, the framing of DIN 70121 and ISO 15118 on TCP and TLS (ISO 15118-2, 7.8). */

import { badInput, badOption } from './arguments.js';
import { concatBytes, isBytes, type Bytes } from './bytes.js';
import { counted, InputError } from './errors.js';
import { LosslessTransform } from './transform.js';

export interface V2gtpFrame {
  payloadType: number;
  payload: Uint8Array;
}

/** The version, its inverse, a payload type of 16 bits and a length of 32. */
export const V2GTP_HEADER_LENGTH = 8;
const VERSION = [0x01, 0xfe];

/** Many times the longest message, which carries chains of certificates. */
const DEFAULT_MAX_LENGTH = 2 ** 20;

export function startsAsV2gtp(bytes: Uint8Array, at = 0): boolean {
  return bytes[at] === VERSION[0] && bytes[at + 1] === VERSION[1];
}

/** Sure enough to be looked for among other bytes: real frames are short, and their types high. */
export function isV2gtpHeader(bytes: Uint8Array, at: number): boolean {
  return startsAsV2gtp(bytes, at) && bytes[at + 2] >= 0x80 && bytes[at + 4] + bytes[at + 5] === 0;
}

export function describePayloadType(payloadType: number): string {
  return `0x${payloadType.toString(16).padStart(4, '0')}`;
}

/** Frames in a row, from chunks that split anywhere. Zero bytes after a frame are padding. */
export class V2gtpReader {
  private readonly header = new Uint8Array(V2GTP_HEADER_LENGTH);
  private readonly fields = new DataView(this.header.buffer);
  private parts: Uint8Array[] = [];
  /** The bytes of the current frame that have arrived, with its header. */
  private length = 0;
  private hasFrame = false;

  /** `offset` is the place of the next byte, for errors. */
  constructor(
    public offset = 0,
    private readonly maxLength = Infinity,
  ) {}

  get isWithinFrame(): boolean {
    return this.length > 0;
  }

  /** Gives the frames that end in `chunk`, with payloads that are copies. */
  *read(chunk: Uint8Array): Generator<V2gtpFrame> {
    for (let at = 0; at < chunk.length;) {
      if (this.length < V2GTP_HEADER_LENGTH) {
        this.readHeaderByte(chunk[at++]);
        continue;
      }
      const missing = V2GTP_HEADER_LENGTH + this.fields.getUint32(4) - this.length;
      const part = new Uint8Array(chunk.subarray(at, at + missing));
      this.parts.push(part);
      at += part.length;
      this.offset += part.length;
      this.length += part.length;
      if (part.length < missing) return;
      this.length = 0;
      this.hasFrame = true;
      yield { payloadType: this.fields.getUint16(2), payload: concatBytes(this.parts.splice(0)) };
    }
  }

  /** Throws if the last frame is cut short. */
  end(): void {
    if (!this.isWithinFrame) return;
    const held = this.length - V2GTP_HEADER_LENGTH;
    if (held < 0) throw this.fault('a V2GTP header is cut short');
    const promised = counted(this.fields.getUint32(4), 'byte');
    throw this.fault(
      `a V2GTP frame is cut short: its header gives ${promised} of payload, and it has ${held}`,
    );
  }

  private readHeaderByte(byte: number): void {
    const isPadding = byte === 0 && this.hasFrame && !this.isWithinFrame;
    if (!isPadding && this.length < VERSION.length && byte !== VERSION[this.length]) {
      throw this.fault(
        this.hasFrame
          ? 'what follows a V2GTP frame is not another one; the length in its header may be wrong'
          : 'a V2GTP frame must start with the bytes 01 fe',
      );
    }
    this.offset++;
    if (isPadding) return;
    this.header[this.length++] = byte;
    if (this.length < V2GTP_HEADER_LENGTH) return;
    const length = this.fields.getUint32(4);
    if (length === 0) throw this.fault('a V2GTP frame is empty');
    if (length > this.maxLength) {
      throw this.fault(
        `a V2GTP header gives ${length} bytes of payload, and maxLength is ${this.maxLength}`,
      );
    }
  }

  private fault(reason: string): InputError {
    return new InputError('invalid-v2gtp', reason, { byte: this.offset - this.length });
  }
}

function checkBytes(subject: string, value: unknown): void {
  if (!isBytes(value)) throw badInput(subject, 'a Uint8Array', value);
}

/** Puts a V2GTP header before a payload. */
export function encodeV2gtp({ payloadType, payload }: V2gtpFrame): Bytes {
  checkBytes('payload', payload);
  if (payload.length === 0) throw new InputError('invalid-v2gtp', 'the payload is empty');
  if (!Number.isInteger(payloadType) || payloadType < 0 || payloadType > 0xffff) {
    throw badInput('payloadType', 'an integer from 0 to 0xffff', payloadType);
  }
  const frame = new Uint8Array(V2GTP_HEADER_LENGTH + payload.length);
  const fields = new DataView(frame.buffer);
  frame.set(VERSION);
  fields.setUint16(2, payloadType);
  fields.setUint32(4, payload.length);
  frame.set(payload, V2GTP_HEADER_LENGTH);
  return frame;
}

/** The frames of bytes that hold whole V2GTP frames in a row. */
export function decodeV2gtp(bytes: Uint8Array): V2gtpFrame[] {
  checkBytes('the input', bytes);
  const reader = new V2gtpReader();
  const frames = [...reader.read(bytes)];
  reader.end();
  return frames;
}

/** A connection's bytes in, V2GTP frames out. `maxLength` bounds a payload, in bytes. */
export function createV2gtpStream({
  maxLength = DEFAULT_MAX_LENGTH,
}: { maxLength?: number } = {}): TransformStream<Uint8Array, V2gtpFrame> {
  if (typeof maxLength !== 'number' || !(maxLength > 0)) {
    throw badOption('maxLength', 'a number above 0', maxLength);
  }
  const reader = new V2gtpReader(0, maxLength);
  return new LosslessTransform<Uint8Array, V2gtpFrame>((emit) => ({
    write(chunk) {
      checkBytes('a chunk', chunk);
      for (const frame of reader.read(chunk)) emit(frame);
    },
    end: () => reader.end(),
  }));
}
