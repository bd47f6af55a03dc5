/** Reads bytes that are written line by line: hex and base64. Lines end with `\n` alone. */

import { fromBase64 } from '../base64.js';
import { fromHex } from '../bytes.js';
import { quote } from '../errors.js';
import type { Limits } from '../limits.js';
import { placeIn, TextBuilder } from '../text.js';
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

const UNCLEAR: readonly [RegExp, string][] = [
  [
    /0x[\da-f]{4,16}[\s,;]+0x/i,
    'these numbers are wider than a byte, so the order of their bytes is unknown; print them as single bytes',
  ],
  [
    /\\x[\da-f]{2}(?:[\da-f][^\\]*\\x|\s+[\da-f]|\\x[\da-f]{2}[^\\\s])|\s\\x[\da-f]{2}\\x/i,
    "what follows an escape may be hex or text; put a literal back between b' and '",
  ],
];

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
export function hexBytes(text: string, line: number, indent = 0): Uint8Array {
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
export function refusePrefix(text: string, line: number): void {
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
    for (const [pattern, reason] of UNCLEAR) {
      const at = row.search(pattern);
      if (at >= 0) throw badText(reason, line, at + 1);
    }
    spelled.append(hexBytes(row, line));
    spelled.mark('line');
  }
  return spelled;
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
