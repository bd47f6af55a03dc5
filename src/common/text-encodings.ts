import { InputError } from './errors.js';

export type Encoding = 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'ISO-8859-1' | 'US-ASCII';

/** Bytes that `sniffEncoding` needs, unless the input is shorter. */
export const SIGNATURE_LENGTH = 4;

/** Few enough arguments for one call on any engine's stack. */
const UNITS_PER_CALL = 4096;

/** Without a byte order mark, UTF-16 shows by the zero half of a first character in ASCII. */
export function sniffEncoding(
  bytes: Uint8Array,
): { encoding: Encoding; markLength: number } | undefined {
  const first = bytes[0];
  const second = bytes[1];
  if (first === 0xef && second === 0xbb && bytes[2] === 0xbf) {
    return { encoding: 'UTF-8', markLength: 3 };
  }
  const littleMark = first === 0xff && second === 0xfe;
  const isLittle = littleMark || (second === 0 && first > 0 && first < 0x80);
  if (isLittle ? bytes[2] === 0 && bytes[3] === 0 : first === 0 && second === 0 && bytes[3] > 0) {
    throw new InputError('unsupported-encoding', 'the text looks like UTF-32; save it as UTF-8');
  }
  if (isLittle) return { encoding: 'UTF-16LE', markLength: littleMark ? 2 : 0 };
  if (first === 0xfe && second === 0xff) return { encoding: 'UTF-16BE', markLength: 2 };
  if (first === 0 && second > 0 && second < 0x80) return { encoding: 'UTF-16BE', markLength: 0 };
  return undefined;
}

function utf8Length(lead: number): number {
  if (lead < 0xc0) return 1;
  if (lead < 0xe0) return 2;
  return lead < 0xf0 ? 3 : 4;
}

/** The length of `bytes` without a last character that is cut short. */
export function wholeCharactersLength(bytes: Uint8Array, encoding: Encoding): number {
  const { length } = bytes;
  if (encoding === 'UTF-8') {
    for (let start = length - 1; start >= 0 && start > length - 4; start--) {
      if ((bytes[start] & 0xc0) === 0x80) continue;
      return start + utf8Length(bytes[start]) > length ? start : length;
    }
  } else if (encoding === 'UTF-16LE' || encoding === 'UTF-16BE') {
    const even = length - (length % 2);
    const highByte = bytes[even - (encoding === 'UTF-16LE' ? 1 : 2)];
    return (highByte & 0xfc) === 0xd8 ? even - 2 : even;
  }
  return length;
}

/** Each unit becomes the character of that number, which for bytes is ISO-8859-1. */
export function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = '';
  for (let start = 0; start < units.length; start += UNITS_PER_CALL) {
    text += Reflect.apply(String.fromCharCode, null, units.subarray(start, start + UNITS_PER_CALL));
  }
  return text;
}

function badBytes(encoding: Encoding, byte: number): InputError {
  const reason = `the text is not valid ${encoding}; it is cut short, binary or in another encoding`;
  return new InputError('invalid-encoding', reason, { byte });
}

/** The first byte that is not part of a well-formed sequence (Unicode, table 3-7). */
function findBadUtf8(bytes: Uint8Array): number {
  for (let start = 0; start < bytes.length; start += utf8Length(bytes[start])) {
    const lead = bytes[start];
    if (lead < 0x80) continue;
    const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    const second = bytes[start + 1];
    if (lead < 0xc2 || lead > 0xf4 || !(second >= lowest && second <= highest)) return start;
    for (let index = 2; index < utf8Length(lead); index++) {
      if ((bytes[start + index] & 0xc0) !== 0x80) return start;
    }
  }
  return bytes.length;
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

function decodeUtf16(bytes: Uint8Array, encoding: Encoding, offset: number): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = new Uint16Array(Math.floor(bytes.length / 2));
  const isLittle = encoding === 'UTF-16LE';
  for (let index = 0; index < units.length; index++) {
    units[index] = view.getUint16(index * 2, isLittle);
  }
  const text = fromCodeUnits(units);
  const loneSurrogate = text.search(/\p{Cs}/u);
  if (loneSurrogate >= 0) throw badBytes(encoding, offset + loneSurrogate * 2);
  if (bytes.length % 2 !== 0) throw badBytes(encoding, offset + bytes.length - 1);
  return text;
}

/** `offset` is where `bytes` lie in the input, for the error. */
export function decodeCharacters(bytes: Uint8Array, encoding: Encoding, offset: number): string {
  if (encoding === 'UTF-8') {
    try {
      return utf8Decoder.decode(bytes);
    } catch {
      const bad = findBadUtf8(bytes);
      if (bad < bytes.length) throw badBytes(encoding, offset + bad);
      throw new InputError('text-too-long', 'the text does not fit in one string; use a stream');
    }
  }
  if (encoding === 'UTF-16LE' || encoding === 'UTF-16BE') {
    return decodeUtf16(bytes, encoding, offset);
  }
  const bad = encoding === 'US-ASCII' ? bytes.findIndex((byte) => byte > 0x7f) : -1;
  if (bad >= 0) throw badBytes(encoding, offset + bad);
  // TextDecoder's "iso-8859-1" is windows-1252, which differs from 0x80 to 0x9f.
  return fromCodeUnits(bytes);
}
