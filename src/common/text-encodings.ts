/** Bytes to text and back. The platform's `TextDecoder` does the work. */

import { InputError } from './errors.js';

export interface Decoder {
  readonly encoding: string;
  decode(bytes: Uint8Array, options: { stream: boolean }): string;
}

/** Few enough arguments for one call on any engine's stack. */
const UNITS_PER_CALL = 4096;

/** Each unit becomes the character of that number, which for bytes is ISO-8859-1. */
export function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = '';
  for (let start = 0; start < units.length; start += UNITS_PER_CALL) {
    text += Reflect.apply(String.fromCharCode, null, units.subarray(start, start + UNITS_PER_CALL));
  }
  return text;
}

/** Holds no state between calls, as it never streams. */
export const utf8Decoder = /* @__PURE__ */ new TextDecoder('utf-8', {
  fatal: true,
  ignoreBOM: true,
});

export const utf8Encoder = /* @__PURE__ */ new TextEncoder();

export function utf8(text: string): Uint8Array {
  return utf8Encoder.encode(text);
}

/** The encoding that a byte order mark names. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'UTF-16LE';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'UTF-16BE';
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 'UTF-8' : undefined;
}

/** For searching and showing: U+FFFD stands in for bytes that are no text. */
export function looseText(bytes: Uint8Array): string {
  return new TextDecoder(markedEncoding(bytes)).decode(bytes);
}

/** Where UTF-8 goes wrong: the first byte that does not survive a round trip. */
function badByte(chunk: Uint8Array, offset: number): number {
  // A later chunk may start within a character.
  const start = offset > 0 ? chunk.findIndex((byte) => byte >> 6 !== 2) : 0;
  const bytes = chunk.subarray(start);
  const again = utf8(new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes));
  const bad = bytes.findIndex((byte, index) => byte !== again[index]);
  return bad < 0 ? offset : offset + start + bad;
}

/** The next chunk of a text as characters. `offset` is where it lies in the input. */
export function decodeChunk(
  decoder: Decoder,
  chunk: Uint8Array,
  offset: number,
  stream: boolean,
): string {
  let text;
  try {
    text = decoder.decode(chunk, { stream });
  } catch (error) {
    if (!(error instanceof TypeError)) {
      throw new InputError('text-too-long', 'the text does not fit in one string; use a stream');
    }
    const name = decoder.encoding.toUpperCase();
    const reason = `the text is not valid ${name}; it is cut short, binary, or needs to be saved as UTF-8`;
    const position = name === 'UTF-8' ? { byte: badByte(chunk, offset) } : {};
    throw new InputError('invalid-encoding', reason, position);
  }
  if (offset === 0 && text.slice(0, 2).includes('\0')) {
    const reason = 'the text has zero bytes, as in UTF-32 or in UTF-16 without a byte order mark';
    throw new InputError('unsupported-encoding', `${reason}; save it as UTF-8`);
  }
  return text;
}
