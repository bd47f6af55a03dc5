import { hexBytes, isDump, parseDump } from './hex-dump.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { fromCodeUnits } from './text-encodings.js';
import { concatBytes, decodeText } from './text.js';

const DIGITS = '0123456789abcdef';
export const DUMP_WIDTH = 16;

/** Enough of an input for `looksLikeHex`. */
export const HEX_SNIFF_LENGTH = 1024;

/** The start of an array in C or a similar language, as `xxd -i` writes it. */
const DECLARATION = /^\s*\w[\w\s*[\]]{0,200}=\s*(?=[{[]\s*0x)/i;
const LEADING_COMMENTS = /^(?:\s*(?:\/\/.*|\/\*[^]{0,800}?\*\/)){1,64}/;
const HEX_START = /^(?:[[{(]\s*0x|0x|(?:b?["'])?\\x|[0-9a-f]+(?![0-9a-z]))/i;

export function toHex(bytes: Uint8Array): string {
  const digits = new Uint8Array(bytes.length * 2);
  for (let index = 0; index < bytes.length; index++) {
    digits[index * 2] = DIGITS.charCodeAt(bytes[index] >> 4);
    digits[index * 2 + 1] = DIGITS.charCodeAt(bytes[index] & 15);
  }
  return fromCodeUnits(digits);
}

/** The layout of `hexdump -C`, for bytes that lie at `start`. Each line ends with a newline. */
export function hexdump(bytes: Uint8Array, start = 0): string {
  let dump = '';
  for (let offset = 0; offset < bytes.length; offset += DUMP_WIDTH) {
    const row = bytes.subarray(offset, offset + DUMP_WIDTH);
    const pairs = toHex(row)
      .replace(/../g, '$& ')
      .padEnd(DUMP_WIDTH * 3);
    const text = fromCodeUnits(row).replace(/[^ -~]/g, '.');
    const place = (start + offset).toString(16).padStart(8, '0');
    dump += `${place}  ${pairs.slice(0, 24)} ${pairs.slice(24)} |${text}|\n`;
  }
  return dump;
}

/** Blanks out what surrounds the numbers of an array or string literal, keeping their places. */
function withoutSourceCode(text: string): string {
  const blank = (part: string) => part.replace(/[^\r\n]/g, ' ');
  return text
    .replace(LEADING_COMMENTS, blank)
    .replace(DECLARATION, blank)
    .replace(/(?<=[}\]]);\s*(?:unsigned int \w+ = \d+;\s*)?$/, '')
    .replace(/\bb?["'](?=\\x)|\/\/.*|\/\*[^*\n]{0,200}\*\//g, blank);
}

/**
 * The bytes on each line that has any. A dump with offsets, an array and a string literal each give
 * one entry, whatever their lines.
 */
export function parseHexLines(
  text: string,
  limits: Readonly<Limits> = DEFAULT_LIMITS,
): Uint8Array[] {
  const clean = withoutSourceCode(decodeText(text, limits));
  const lines = clean.split(/\r\n?|\n/);
  if (isDump(lines)) return [parseDump(lines, limits)];
  const rows = lines
    .map((line, index) => hexBytes(line, index + 1))
    .filter((row) => row.length > 0);
  return /0x|\\x/i.test(clean) ? [concatBytes(rows)] : rows;
}

/** Reads hex as people paste it: plain, spaced, `0x` lists, and dumps with offsets and text. */
export function parseHex(text: string, limits?: Readonly<Limits>): Uint8Array {
  return concatBytes(parseHexLines(text, limits));
}

/** Judges by the start alone: no EXI, CBOR, XML or SenML JSON begins as hex does. */
export function looksLikeHex(bytes: Uint8Array): boolean {
  // Dropping the byte order mark and the zero bytes makes UTF-16 readable as well.
  const start = fromCodeUnits(bytes.subarray(0, HEX_SNIFF_LENGTH))
    .replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '')
    .replaceAll('\0', '')
    .replace(LEADING_COMMENTS, '')
    .replace(/^[ \t\r\n]+/, '');
  return HEX_START.test(start) || DECLARATION.test(start);
}

/** The bytes that hex text stands for; undefined for other input. Malformed hex is an error. */
export function detectHex(
  bytes: Uint8Array,
  limits: Readonly<Limits> = DEFAULT_LIMITS,
): Uint8Array | undefined {
  return looksLikeHex(bytes) ? parseHex(decodeText(bytes, limits), limits) : undefined;
}
