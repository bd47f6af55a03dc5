/** The headers that the specialised codec writes and knows. */
import type { BitReader } from '../../../exi/channel/bit-reader.js';
import type { BitWriter } from '../../../exi/channel/bit-writer.js';
import { COOKIE } from '../../../exi/header/format.js';
import { bareHeader, nonStrictLayout, strictHeaders } from '../../generated/layout.js';
import type { HeaderBits } from './layout.js';
import type { DecodeOptions, EncodeOptions } from './options.js';

const COOKIE_BITS: HeaderBits = { bytes: COOKIE, bitLength: 32 };

function headerFor(strict: boolean, byteAligned: boolean): HeaderBits {
  const headers = strict ? strictHeaders : nonStrictLayout.headers;
  return byteAligned ? headers['byte-aligned'] : headers['bit-packed'];
}

function write(writer: BitWriter, { bytes, bitLength }: HeaderBits): void {
  const whole = bitLength >> 3;
  for (let index = 0; index < whole; index++) writer.writeBits(bytes[index], 8);
  if (whole < bytes.length) writer.writeBits(bytes[whole] >> (-bitLength & 7), bitLength & 7);
}

/** For input shorter than a header: one that matches as far as it goes is truncated. */
function checkCut(reader: BitReader, input: Uint8Array, header: readonly number[]): false {
  if (input.every((byte, index) => byte === header[index])) throw reader.truncated();
  return false;
}

/** Moves the reader past the header if `input`, its bytes, has that next. */
function skip(reader: BitReader, input: Uint8Array, { bytes, bitLength }: HeaderBits): boolean {
  const start = reader.position >> 3;
  const last = bytes.length - 1;
  if (start + last >= input.length) return checkCut(reader, input.subarray(start), bytes);
  for (let index = 0; index < last; index++)
    if (input[start + index] !== bytes[index]) return false;
  if ((input[start + last] ^ bytes[last]) >> (-bitLength & 7) !== 0) return false;
  reader.position += bitLength;
  return true;
}

function startBody(channel: BitReader | BitWriter, byteAligned: boolean): void {
  if (!byteAligned) return;
  channel.align();
  channel.byteAligned = true;
}

export function writeHeader(writer: BitWriter, strict: boolean, options: EncodeOptions): void {
  const byteAligned = options.alignment === 'byte-aligned';
  if (options.includeCookie === true) write(writer, COOKIE_BITS);
  write(writer, options.includeOptions === false ? bareHeader : headerFor(strict, byteAligned));
  startBody(writer, byteAligned);
}

/** Leaves the reader at the body and returns whether it is strict; undefined for other headers. */
export function readHeader(
  reader: BitReader,
  input: Uint8Array,
  options: DecodeOptions,
): boolean | undefined {
  if (input[0] === COOKIE[0] && !skip(reader, input, COOKIE_BITS)) return undefined;
  for (let kind = 0; kind < 4; kind++) {
    const strict = kind < 2;
    const byteAligned = kind % 2 === 1;
    if (!skip(reader, input, headerFor(strict, byteAligned))) continue;
    startBody(reader, byteAligned);
    return strict;
  }
  if (!skip(reader, input, bareHeader)) return undefined;
  startBody(reader, options.alignment === 'byte-aligned');
  return options.strict ?? true;
}
