/** Reads bytes that are written line by line: hex, dumps and base64. Lines end with `\n` alone. */

import { fromBase64 } from '../base64.js';
import { fromHex } from '../bytes.js';
import { sum } from '../collections.js';
import { quote } from '../errors.js';
import { OutputMeter, type Limits } from '../limits.js';
import { checkInputSize, placeIn, TextBuilder } from '../text.js';
import { describeCarrier, startsAsMessage } from './framing.js';
import {
  anyOf,
  badText,
  blank,
  isLogLine,
  linesOf,
  Spelled,
  textBeforePayload,
} from './spelled.js';

const WORD = /\\?[^\s,;:"'{}[\]()\\-]+/g;
const NOT_HEX = /[^0-9a-fx\s,;:"'{}[\]()\\-]/i;
/** Between pairs of digits, `;` and `--` are separators. A macro may hold a list of bytes. */
const COMMENT =
  /\/\*[^]*?(?:\*\/|$)|(?:#(?! *define +\w+.*(?:0x[\da-f]+|\d)[ul]* *,)|\/\/|(?<!\S)(?:--|;)(?! ?[0-9a-f]{2} ?(?:;|--))).*/gi;

/** The start of a payload within other text: hex, escapes, JSON, XML, or base64 of EXI or CBOR. */
const PAYLOAD = anyOf(
  /(?<!\d[:.,-])\b(?:0x)?[\da-fA-F]{2}(?:(?:, ?| )(?:0x)?[\da-fA-F]{2}\b(?!:)){3}/,
  /\b(?:0x)?(?:[89aA][\da-fA-F]{3}|01[fF][eE])(?:[ :-]?[\da-fA-F]{2}){3}/,
  /\b(?:[89aA][\da-fA-F]|01)(?:[:-][\da-fA-F]{2}){6}/,
  /\\x[\da-fA-F]{2}/,
  /\[\s?\{\s?"|\{\s?"|<\?xml|<sensml/,
  /(?<![\w+/])(?:[g-o][a-z\d]?[A-Z]|Af6)[\w+/]{9,}={0,2}["']?\s*$/,
);

/** One word that starts as hex does. */
const MISTYPED = /^\s*(?:0x|[0-9a-f]{4}|[0-9a-f]?\d)\w*\s*$/i;

/** A command after a shell's prompt, or a heading. */
const TITLE = /^\s*\$ |:\s*$/;

/** As debuggers write it too: `0x2000 <buffer+8>:` and `2000 = `. */
const OFFSET = /^\s*(?:0x)?([0-9a-f]{4,16})(?: <[^>]*>)?(?::|h?(?=\s)|$)\s*(?:[=|-] )?/i;

/** Several tools leave a wider gap after the eighth byte, which is not the text column's. */
const MIDDLE_GAP = /^((?:[0-9a-f]{2} ){8}) (?=[0-9a-f]{2}(?:\s|$))/i;

/** A row as Zephyr logs it: no offset, and a text column after a bar. */
const BARRED_ROW = /^\s*(?:[DIWE]: )?((?:[0-9a-f]{2} {1,2}){1,64})\s*\|(?!(?: [0-9a-f]{2} \|){2})/i;
const ENDS_AS_BARRED = / [0-9a-f]{2} +\|/i;

/** The column numbers above the dump of a hex editor or PowerShell. */
const RULER = /^\D*00 01 02 03 04 05 06 07 +08 09 0A 0B 0C 0D 0E 0F\D*$/i;

export function withoutComments(text: string): string {
  return text.replace(COMMENT, blank);
}

export function hasOnlyHex(text: string): boolean {
  return !NOT_HEX.test(text);
}

export function holdsPayload(line: string): boolean {
  return PAYLOAD.test(line);
}

/** `indent` is the number of characters before `text` on its line. */
function hexBytes(text: string, line: number, indent = 0): Uint8Array {
  const pairs = new TextBuilder();
  for (const { 0: word, index } of text.matchAll(WORD)) {
    const column = indent + index + 1;
    const bare = word.replace(/^(?:0|\\)x(?=.)/i, '');
    const digits = bare !== word && bare.length === 1 ? `0${bare}` : bare;
    const bad = digits.search(/[^0-9a-f]/i);
    if (bad >= 0) {
      const place = column + word.length - digits.length + bad;
      const reason = `${quote(digits[bad])} in ${quote(word)} is not a hex digit`;
      const isSlip = digits.length > 1 && /^[0-9a-f]*.[0-9a-f]*$/i.test(digits);
      const remedy = isSlip ? '' : '; give the payload alone, and put # before a comment';
      throw badText(reason + remedy, line, place);
    }
    if (digits.length % 2 !== 0) {
      throw badText(`${quote(word)} has an odd number of hex digits`, line, column);
    }
    pairs.add(digits);
  }
  return fromHex(pairs.take())!;
}

/** Whether the first word is whole bytes, as in a line of hex with a slip further on. */
export function startsAsHex(line: string): boolean {
  const word = /^[\s[{(]*(?:0x|\\x)?([0-9a-f]+)(?![\w'"]| ?=)/i.exec(line)?.[1];
  return word !== undefined && word.length % 2 === 0 && !isLogLine(line);
}

/** Throws if the line has a payload after other text. */
function refusePrefix(text: string, line: number): void {
  const start = PAYLOAD.exec(text)?.index;
  if (start) throw textBeforePayload(text.slice(0, start), line);
}

/** Lines of hex, with comments, and with titles as a log or a shell puts them. */
export function readHexLines(text: string, limits: Readonly<Limits>): Spelled {
  const spelled = new Spelled('hex');
  const clean = withoutComments(text).replace(/<Buffer(?= )|>(?=[ \t]*$)/gm, blank);
  const hasPrefixes = /[^\s[{(][ \t,]+0x/i.test(clean);
  const original = linesOf(text, limits);
  for (const [index, row] of linesOf(clean, limits).entries()) {
    const line = index + 1;
    if (original[index].trim() === '') spelled.mark('paragraph');
    if (row.trim() === '') continue;
    const isMeantAsHex = hasOnlyHex(row) || startsAsHex(row) || MISTYPED.test(row);
    if (isLogLine(row) || !isMeantAsHex) {
      refusePrefix(original[index], line);
      // Digits that may be a time or bytes must not be passed over as a title.
      const isTitle = isLogLine(row) ? !/^[\s\da-f]*$/i.test(row) : TITLE.test(row);
      if (!isTitle) throw textBeforePayload(row, line);
      spelled.mark('message');
      continue;
    }
    // A line number or a label may be hex itself.
    if (/^\s*\w+: [^:]*$/.test(row)) refusePrefix(row, line);
    const number = hasPrefixes && /(?<![\w\\])(?!0\d\b)\d+\b/.exec(row);
    if (number) {
      const reason = `${number[0]} stands among numbers with 0x, so it may be decimal or hex; write 0x before each, or a comma after each to have it read as decimal`;
      throw badText(reason, line, number.index + 1);
    }
    spelled.append(hexBytes(row, line));
    spelled.mark('line');
  }
  return spelled;
}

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

function rowBytes(afterOffset: string, line: number, indent: number): Uint8Array {
  const row = afterOffset.trimEnd().replace(MIDDLE_GAP, '$1');
  const gap = row.search(/\s[|>#]|\s\s|\t/);
  if (gap < 0) return hexBytes(row, line, indent);
  const bytes = hexBytes(row.slice(0, gap), line, indent);
  const textColumn = row.slice(gap).trim();
  // A text column has a character for each byte, and at most two bars or a gap of its own.
  const isText = /^(?:[|>#;]|\/\/)/.test(textColumn) || textColumn.length <= bytes.length + 1;
  return isText ? bytes : hexBytes(row, line, indent);
}

/** The lines that a `*` stands for. */
function repeatRow(row: Uint8Array, length: number): Uint8Array {
  const rows = new Uint8Array(length);
  rows.set(row);
  for (let filled = row.length; filled < length; filled *= 2) rows.copyWithin(filled, 0, filled);
  return rows;
}

/** Each dump is a message. The offsets show a missing row, so other lines can be passed over. */
function readOffsetRows(lines: readonly string[], first: number, limits: Readonly<Limits>) {
  const spelled = new Spelled('a hexdump');
  const textLength = sum(lines.map((text) => text.length));
  const meter = new OutputMeter(limits, 'what "*" stands for', () => textLength);
  let origin: number | undefined;
  let length = 0;
  let row: Uint8Array = new Uint8Array();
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
    if (origin === undefined || (offset === origin && !isRepeated)) {
      spelled.mark('message');
      [origin, length] = [offset, 0];
    }
    const isDecimal = !isRepeated && origin === 0 && /^\d+$/.test(digits) && +digits === length;
    const missing = isDecimal ? 0 : offset - origin - length;
    if (isRepeated && missing > 0 && missing % row.length === 0) {
      checkInputSize(spelled.length + missing, limits);
      meter.pass(missing);
      spelled.append(repeatRow(row, missing));
    } else if (missing !== 0) {
      throw badText(`the offset ${digits} does not match the ${length} bytes before it`, line);
    }
    isRepeated = false;
    row = rowBytes(text.slice(start.length), line, start.length);
    spelled.append(row);
    length += missing + row.length;
  }
  if (isRepeated) throw badText('the dump ends with "*" and lacks its last offset', lines.length);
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
    if (ENDS_AS_BARRED.test(row) && !/^\s*(?:#|\/\/)/.test(row)) refusePrefix(row, index + 1);
  }
  return undefined;
}

/** Most words are valid base64, so it counts only where it gives the start of a message. */
export function readBase64(text: string, limits: Readonly<Limits>): Spelled | undefined {
  const bare = text.replace(/(?<!\S)#.*|^\s*data:[^,\s]*;base64,/g, '').trim();
  const isMoreThanHex = /[A-Z]/.test(bare) && /[g-wyz+/=_]/i.test(bare);
  if (!isMoreThanHex || !/^\S{4}/.test(bare) || /[^\w+/=\s-]/.test(bare)) return undefined;
  const lines = linesOf(bare.replace(/\s+/g, '\n'), limits);
  const isMessage = (line: string) => startsAsMessage(fromBase64(line) ?? new Uint8Array());
  // Rows that are wrapped within a group of four digits cannot be read one by one.
  const rows = lines[0].length % 4 === 0 || lines.every(isMessage) ? lines : [lines.join('')];
  const spelled = new Spelled('base64');
  for (const row of rows) {
    const bytes = fromBase64(row);
    if (bytes === undefined) {
      if (!/^(?:[g-o]|Af6)\S{11}/.test(lines[0])) return undefined;
      const { line } = placeIn(text, text.indexOf(row));
      throw badText(`${quote(row)} is not whole base64: it is cut, or "=" is misplaced`, line);
    }
    spelled.append(bytes);
    spelled.mark('line');
  }
  return startsAsMessage(spelled.bytes) || describeCarrier(spelled.bytes) ? spelled : undefined;
}
