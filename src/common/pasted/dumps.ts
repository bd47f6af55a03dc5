/** Reads dumps: rows of hex with offsets or a text column. Lines end with `\n` alone. */

import { sum } from '../collections.js';
import { quote } from '../errors.js';
import { OutputMeter, type Limits } from '../limits.js';
import { fromCodeUnits } from '../text-encodings.js';
import { checkInputSize } from '../text.js';
import { startsAsMessage } from './framing.js';
import { hexBytes, refusePrefix, startsAsHex } from './hex-lines.js';
import { badText, blank, isLogLine, linesOf, Spelled } from './spelled.js';

/** As debuggers write it too: `0x2000 <buffer+8>:` and `2000 = `. */
const OFFSET = /^\s*(?:0x)?([0-9a-f]{4,16})(?: <[^>]*>)?(?::|h?(?=\s)|$)\s*(?:[=|-] )?/i;

/** More than any tool's text column has. */
const MAX_TEXT_LENGTH = 260;

/** A row as Zephyr logs it: no offset, and a text column after a bar. */
const BARRED_ROW = /^\s*(?:[DIWE]: )?((?:[0-9a-f]{2} {1,2}){1,64})\s*\|(?!(?: [0-9a-f]{2} \|){2})/i;
const ENDS_AS_BARRED = / [0-9a-f]{2} +\|/i;

/** The column numbers above the dump of a hex editor or PowerShell. */
const RULER = /^\D*00 01 02 03 04 05 06 07 +08 09 0A 0B 0C 0D 0E 0F\D*$/i;

/** An offset shows by its colon, or by being wider than the bytes after it and no message's start. */
function startsDump(row: string): boolean {
  const match = OFFSET.exec(row);
  if (!match || isLogLine(row)) return false;
  const [start, digits] = match;
  const rest = row.slice(start.length);
  if (/:\s/.test(start) || /^0+$/.test(digits)) return /^(?:0x)?[0-9a-f]{2}/i.test(rest);
  const isMessage = /^(?:[89ab]|01fe|2445)/i.test(digits);
  return !isMessage && /^[0-9a-f]{2}\s[0-9a-f]{2}\b/i.test(rest) && /[08]$/.test(digits);
}

interface Row {
  readonly bytes: Uint8Array;
  /** With each group of digits read as a little-endian word, as `xxd -e` and debuggers print them. */
  readonly swapped: Uint8Array;
  /** Which of the two the text column shows. */
  readonly shows: { bytes: boolean; swapped: boolean };
  /** Bytes in the first group. */
  readonly width: number;
}

/** Without spaces, which tools and editors add and trim. */
const shown = (text: string) => text.replaceAll(' ', '').replace(/[^!-~]/g, '.');

function rowOf(hex: string, text: string, line: number, indent: number): Row {
  const bytes = hexBytes(hex, line, indent);
  const swapped = bytes.slice();
  const widths = (hex.match(/\w+/g) ?? []).map(
    (word) => (word.replace(/^0x/i, '').length + 1) >> 1,
  );
  widths.reduce((at, width) => (swapped.subarray(at, at + width).reverse(), at + width), 0);
  const hasBars = text.length === bytes.length + 2 && /^[|>]/.test(text);
  const column = shown(hasBars ? text.slice(1, -1) : text);
  const fits = (own: Uint8Array) => column !== '' && column === shown(fromCodeUnits(own));
  return {
    bytes,
    swapped,
    shows: { bytes: fits(bytes), swapped: fits(swapped) },
    width: widths[0],
  };
}

/** A wide gap may part groups of bytes, or start a comment or the text column. */
function readRow(afterOffset: string, line: number, indent: number): Row {
  const whole = afterOffset.trimEnd();
  for (const { 0: gap, index } of whole.matchAll(/\s+/g)) {
    const text = whole.slice(index + gap.length);
    const isMarked = /^(?:[|>#;]|\/\/)/.test(text);
    if (!isMarked && (gap === ' ' || text.length > MAX_TEXT_LENGTH)) continue;
    const row = rowOf(whole.slice(0, index), text, line, indent);
    // A text column has a character for each byte. One that reads as hex must also show them.
    const isText = /^(?:0x)?[\da-f]{2}/i.test(text)
      ? row.shows.bytes || row.shows.swapped
      : text.length <= row.bytes.length + 1;
    if (isMarked || isText) return row;
  }
  return rowOf(whole, '', line, indent);
}

/** Whether the groups of a dump are little-endian words. Its text column tells, if anything does. */
function isSwapped(rows: Iterable<Row>, line: number): boolean {
  let first: Row | undefined;
  for (const row of rows) {
    first ??= row;
    if (row.shows.bytes !== row.shows.swapped) return row.shows.swapped;
    if (first.width === 1) return false;
  }
  const { bytes, swapped, width } = first!;
  // Pairs of bytes are the usual groups of xxd and tcpdump, which keep their order.
  const mayBeWords = width === 2 ? !startsAsMessage(bytes) : width === 4 || width === 8;
  if (!mayBeWords || !startsAsMessage(swapped)) return false;
  throw badText('this dump may show words whose bytes are swapped; use hexdump -C', line);
}

/** The lines that a `*` stands for. */
function repeatRow(row: Uint8Array, length: number): Uint8Array {
  const rows = new Uint8Array(length);
  rows.set(row);
  for (let filled = row.length; filled < length; filled *= 2) rows.copyWithin(filled, 0, filled);
  return rows;
}

/** A row with its offset. */
interface PlacedRow extends Row {
  readonly line: number;
  readonly digits: string;
  readonly offset: number;
  /** A `*` stands above it. */
  readonly isRepeated: boolean;
}

/** The offsets show a missing row, so other lines can be passed over. */
function* offsetRows(lines: readonly string[], first: number): Generator<PlacedRow> {
  let isRepeated = false;
  for (let line = first + 1; line <= lines.length; line++) {
    const text = lines[line - 1];
    const match = isLogLine(text) ? null : OFFSET.exec(text);
    if (!match) {
      if (text.trim() === '*') isRepeated = true;
      else if (startsAsHex(text) && !RULER.test(text)) {
        throw badText(`${quote(text.trim())} does not start with an offset`, line);
      }
      continue;
    }
    const [start, digits] = match;
    // Seven digits mark `od`, which counts in octal, and `hexdump` without -C.
    const isOd = digits.length === 7 && !start.includes(':');
    if (isOd && /^\w{3}/.test(text.slice(start.length))) {
      const reason = 'this dump shows 16-bit words, whose bytes are swapped, or is not in hex';
      throw badText(`${reason}; use hexdump -C`, line);
    }
    const offset = Number((isOd ? '0o' : '0x') + digits);
    const row = readRow(text.slice(start.length), line, start.length);
    yield { ...row, line, digits, offset, isRepeated };
    isRepeated = false;
  }
  if (isRepeated) throw badText('the dump ends with "*" and lacks its last offset', lines.length);
}

/** Each dump is a message. */
function readOffsetRows(lines: readonly string[], first: number, limits: Readonly<Limits>) {
  const spelled = new Spelled('a hexdump');
  const textLength = sum(lines.map((text) => text.length));
  const meter = new OutputMeter(limits, 'what "*" stands for', () => textLength);
  const order = isSwapped(offsetRows(lines, first), first + 1) ? 'swapped' : 'bytes';
  let origin: number | undefined;
  let length = 0;
  let above: Uint8Array = new Uint8Array();
  for (const { line, digits, offset, isRepeated, [order]: bytes } of offsetRows(lines, first)) {
    if (origin === undefined || (offset === origin && !isRepeated)) {
      spelled.mark('message');
      [origin, length] = [offset, 0];
    }
    const isDecimal = !isRepeated && origin === 0 && /^\d+$/.test(digits) && +digits === length;
    const missing = isDecimal ? 0 : offset - origin - length;
    if (isRepeated && missing > 0 && missing % above.length === 0) {
      checkInputSize(spelled.length + missing, limits);
      meter.pass(missing);
      spelled.append(repeatRow(above, missing));
    } else if (missing !== 0) {
      throw badText(`the offset ${digits} does not match the ${length} bytes before it`, line);
    }
    spelled.append((above = bytes));
    length += missing + bytes.length;
  }
  return spelled;
}

/** Rows without offsets. Any other line is a title, and starts another message. */
function readBarredRows(lines: readonly string[], first: number): Spelled {
  const spelled = new Spelled('a hexdump');
  for (let line = first + 1; line <= lines.length; line++) {
    const text = lines[line - 1];
    const hex = BARRED_ROW.exec(text)?.[1] ?? (startsAsHex(text) ? text : undefined);
    if (hex !== undefined) spelled.append(hexBytes(hex, line));
    else if (text.trim() !== '') {
      if (ENDS_AS_BARRED.test(text)) refusePrefix(text, line);
      spelled.mark('message');
    }
  }
  return spelled;
}

/** Undefined unless the first line that has bytes is a row of a dump. */
export function readDump(text: string, limits: Readonly<Limits>): Spelled | undefined {
  const lines = linesOf(text.replace(/^[ \t]*\/\*[^]*?(?:\*\/|$(?![^]))/gm, blank), limits);
  for (const [index, row] of lines.entries()) {
    if (RULER.test(row)) continue;
    if (startsDump(row)) return readOffsetRows(lines, index, limits);
    if (BARRED_ROW.test(row)) return readBarredRows(lines, index);
    if (startsAsHex(row)) break;
    const bar = row.search(ENDS_AS_BARRED);
    // In a comment or a string literal, a bar is only a character.
    if (bar >= 0 && !/^\s*(?:#|\/\/)|["']/.test(row.slice(0, bar))) refusePrefix(row, index + 1);
  }
  return undefined;
}
