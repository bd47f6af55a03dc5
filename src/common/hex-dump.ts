/** Reads lines of hex, and dumps that put an offset before each and a text column after it. */

import { InputError, quote } from './errors.js';
import { amplifiedSize, limitExceeded, type Limits } from './limits.js';
import { checkInputSize, concatBytes } from './text.js';

const OFFSET = /^\s*(?:0x)?([0-9a-f]{4,16})(?::|(?=\s)|$)\s*/i;

/** An offset shows by its colon, by being zero, or by being wider than the bytes after it. */
const DUMP_START =
  /^\s*(?:(?:0x)?[0-9a-f]{4,16}:\s|0{4,16}\s+[0-9a-f]|[0-9a-f]{4,8}\s+[0-9a-f]{2}\s[0-9a-f]{2}\b)/i;

/** Several tools leave a wider gap after the eighth byte, which is not the text column's. */
const MIDDLE_GAP = /^((?:[0-9a-f]{2} ){8}) (?=[0-9a-f]{2}(?:\s|$))/i;

function badHex(reason: string, line: number, column?: number): InputError {
  return new InputError('invalid-hex', reason, { line, column });
}

/** `indent` is the number of characters before `text` on its line. */
export function hexBytes(text: string, line: number, indent = 0): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(text.length / 2));
  let length = 0;
  for (const match of text.matchAll(/\\?[^\s,;:"'{}[\]()\\-]+/g)) {
    const [word] = match;
    const column = indent + match.index + 1;
    const bare = word.replace(/^(?:0|\\)x(?=.)/i, '');
    const digits = bare !== word && bare.length === 1 ? `0${bare}` : bare;
    const bad = digits.search(/[^0-9a-f]/i);
    if (bad >= 0) {
      const place = column + word.length - digits.length + bad;
      throw badHex(`${quote(digits[bad])} in ${quote(word)} is not a hex digit`, line, place);
    }
    if (digits.length % 2 !== 0) {
      throw badHex(`${quote(word)} has an odd number of hex digits`, line, column);
    }
    for (let index = 0; index < digits.length; index += 2) {
      bytes[length++] = parseInt(digits.slice(index, index + 2), 16);
    }
  }
  return bytes.subarray(0, length);
}

export function isDump(lines: readonly string[]): boolean {
  return DUMP_START.test(lines.find((line) => line.trim() !== '') ?? '');
}

function rowBytes(afterOffset: string, line: number, indent: number): Uint8Array {
  const row = afterOffset.trimEnd().replace(MIDDLE_GAP, '$1');
  const gap = row.search(/\s[|>]|\s\s|\t/);
  if (gap < 0) return hexBytes(row, line, indent);
  const bytes = hexBytes(row.slice(0, gap), line, indent);
  const textColumn = row.slice(gap).trim();
  // A text column has a character for each byte, and at most two bars or a gap of its own.
  const isText = /^[|>]/.test(textColumn) || textColumn.length <= bytes.length + 1;
  return isText ? bytes : hexBytes(row, line, indent);
}

/** The lines that a `*` stands for. */
function repeatRow(row: Uint8Array, length: number): Uint8Array {
  const rows = new Uint8Array(length);
  rows.set(row);
  for (let filled = row.length; filled < length; filled *= 2) rows.copyWithin(filled, 0, filled);
  return rows;
}

export function parseDump(lines: readonly string[], limits: Readonly<Limits>): Uint8Array {
  const rows: Uint8Array[] = [];
  const textLength = lines.reduce((sum, text) => sum + text.length, 0);
  const allowed = amplifiedSize(limits, textLength);
  let start: number | undefined;
  let length = 0;
  let repeated: Uint8Array | undefined;
  for (const [index, text] of lines.entries()) {
    const line = index + 1;
    if (text.trim() === '') continue;
    if (text.trim() === '*') {
      repeated = rows.at(-1);
      continue;
    }
    const match = OFFSET.exec(text);
    if (!match) throw badHex(`${quote(text.trim())} does not start with an offset`, line);
    const afterOffset = text.slice(match[0].length);
    // Seven digits mark `od`, which counts in octal, and `hexdump` without -C.
    const isOd = match[1].length === 7 && !match[0].includes(':');
    if (isOd && /^\w{4}/.test(afterOffset)) {
      throw badHex('this dump shows 16-bit words, whose bytes are swapped; use hexdump -C', line);
    }
    const offset = parseInt(match[1], isOd ? 8 : 16);
    start ??= offset;
    const missing = offset - start - length;
    if (repeated && missing > 0 && missing % repeated.length === 0) {
      checkInputSize(length + missing, limits);
      if (length + missing > allowed) {
        throw limitExceeded(limits, 'amplification', 'what "*" stands for', { line });
      }
      rows.push(repeatRow(repeated, missing));
    } else if (missing !== 0) {
      throw badHex(`the offset ${match[1]} does not match the ${length} bytes before it`, line);
    }
    repeated = undefined;
    const row = rowBytes(afterOffset, line, match[0].length);
    rows.push(row);
    length += missing + row.length;
  }
  if (repeated) throw badHex('the dump ends with "*" and lacks its last offset', lines.length);
  return concatBytes(rows);
}
