/** Finds the arrays and string literals of bytes in C, C++, Python and their like. */

import { InputError, quote } from '../errors.js';
import { limitExceeded, type Limits } from '../limits.js';
import { fromCodeUnits, utf8 } from '../text-encodings.js';
import { placeIn } from '../text.js';
import { startsAsMessage } from './framing.js';
import { hasOnlyHex, readBase64, readHexLines } from './hex-lines.js';
import { anyOf, badText, isLogLine, Spelled, textBeforePayload, type Spelling } from './spelled.js';

const TOKEN = new RegExp(
  anyOf(
    /(?<space>\s+|\\\n|\/\/.*|\/\*[^]*?(?:\*\/|$)|# *define +\w+|#.*)/,
    /(?<prefix>[bB][rR]?|[rR][bB]?|u8|h|)(?<opening>"""|'''|"|')/,
    /\d[\w'.]*|\w+|\\.|[^]/,
  ).source,
  'y',
);

/** What leaves a byte as it is: `(uint8_t)1`, `std::byte{1}`, `static_cast<char>(1)`, `1.toByte()`. */
const CAST =
  /^(?:\((?:std::)?[\w ]+\)(?=.)|(?:static_cast<[\w: ]+>|(?:std::)?(?:byte|char|u?int8(?:_t)?|UINT8_C))?[({])+|(?:[)}]|\.toU?Byte\(\)| as [ui]8)+$/gi;
const INTEGER = /^(-?)(0x[\da-f]+|0b[01]+|0o[0-7]+|\d+)(?:[ui]8|[ul]{0,3})$/i;
const ESCAPE = /\\(?:x([\da-fA-F]{1,2})(?=([\da-fA-F]{0,8}))|([0-7]{1,3})|([^]))|[^\\]+/g;
const SIMPLE_ESCAPES = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 } as const;

/** Longer than any way to write a byte. */
const MAX_ITEM_LENGTH = 100;

/** What lies between two brackets, or outside of all. */
interface List {
  readonly start: number;
  readonly bracket: string;
  readonly values: number[];
  /** The items that are not bytes, and the first of them. */
  others: number;
  other?: { text: string; start: number };
  /** The tokens since the last comma. */
  item: string;
  itemStart: number;
  /** Where the list has an `#if`. */
  condition?: number;
}

/** String literals that follow each other, and so are one string. */
interface Run {
  readonly start: number;
  readonly lines: number[][];
  isBytes: boolean;
  end: number;
}

function listAt(start: number, bracket: string): List {
  return { start, bracket, values: [], others: 0, item: '', itemStart: start };
}

/** Undefined unless the item is a number. As in C, one with a leading zero is octal. */
function valueOf(item: string): number | undefined {
  const [, sign, digits] = INTEGER.exec(item.replace(CAST, '').replace(/(?<=\w)['_]/g, '')) ?? [];
  const value = Number(/^0\d/.test(digits) ? `0o${digits}` : digits);
  return Number.isNaN(value) ? undefined : sign ? -value : value;
}

class SourceReader {
  readonly spelled = new Spelled('an array');
  private readonly open: List[] = [];
  private list = listAt(0, '');
  private run: Run | undefined;
  /** Where the last array or string ended, while only closing parentheses have come since. */
  private foundAt: number | undefined;

  constructor(
    private readonly text: string,
    private readonly limits: Readonly<Limits>,
    private readonly takesPlainStrings: boolean,
  ) {}

  read(): void {
    const { text } = this;
    for (let at = 0; at < text.length;) {
      const start = (TOKEN.lastIndex = at);
      const { 0: token, groups } = TOKEN.exec(text)!;
      const { space, prefix, opening } = groups!;
      at += token.length;
      if (space !== undefined) {
        if (/^# *define /.test(space) && this.open.length === 0) {
          this.endRun();
          this.readToken(';', start);
        }
        if (/^# *(?:if|ifdef|ifndef|elif|else|include)\b/.test(space))
          this.list.condition ??= start;
      } else if (opening !== undefined)
        at = this.readString(start, at, prefix.toLowerCase(), opening);
      else if (token !== '+' || !this.run || !/^[\s\\]*[bB]?["']/.test(text.slice(at, at + 200))) {
        this.endRun();
        this.readToken(token, start);
      }
    }
    this.endRun();
    while (this.open.length > 0) {
      const { values, start } = this.list;
      if (values.length > 1) throw this.fail('the array is not closed, so it may be cut', start);
      this.list = this.open.pop()!;
    }
    this.endList();
  }

  private readToken(token: string, start: number): void {
    if (this.foundAt !== undefined && /^[*+%]$/.test(token)) throw this.computed(start);
    if (token !== ')') this.foundAt = undefined;
    if (token === ',') return this.endItem();
    if (/^[[{(]$/.test(token)) {
      if (this.open.push(this.list) > this.limits.depth) {
        throw this.exceeded('depth', 'the nesting of brackets', start);
      }
      this.list = listAt(start, token);
    } else if (/^[\]})]$/.test(token) || (token === ';' && this.open.length === 0)) {
      const { bracket, item, values, others, start: listStart } = this.list;
      const content = values.length + others === 0 ? item : '...';
      this.endList();
      this.list = this.open.pop() ?? listAt(start + 1, '');
      if (bracket) this.addToItem(bracket + content + token, listStart);
    } else this.addToItem(token, start);
  }

  private addToItem(token: string, start: number): void {
    const { list } = this;
    if (list.item === '') list.itemStart = start;
    if (list.item.length > MAX_ITEM_LENGTH) return;
    const space = /\w$/.test(list.item) && /^\w/.test(token) ? ' ' : '';
    list.item += space + token.slice(0, MAX_ITEM_LENGTH);
  }

  private endItem(): void {
    const { list, limits } = this;
    if (list.item === '') return;
    const value = valueOf(list.item);
    if (value === undefined) list.others++;
    else if (list.values.push(value) > limits.listLength) {
      throw this.exceeded('listLength', 'the array', list.start);
    }
    // Java's bytes are signed.
    if (value === undefined || value < -128 || value > 255) {
      list.other ??= { text: list.item, start: list.itemStart };
    }
    list.item = '';
  }

  /** A list holds bytes if it starts as a message, or is mostly numbers and not part of a call. */
  private endList(): void {
    this.endItem();
    const { start, bracket, values, others, other, condition } = this.list;
    if (values.length < 2) return;
    const isArray = bracket !== '(' && values.length > others;
    if (!isArray && !startsAsMessage(Uint8Array.from(values))) return;
    this.begin('an array', bracket ? start : (other?.start ?? start));
    if (other) {
      const reason = `${quote(other.text)} is not a byte; an array may hold only numbers up to 255 and characters`;
      throw this.fail(reason, other.start);
    }
    if (bracket && condition !== undefined) {
      throw this.fail('the bytes of this array depend on the preprocessor', condition);
    }
    this.spelled.append(values);
  }

  /** Returns where the literal ends. */
  private readString(start: number, first: number, prefix: string, opening: string): number {
    const { text } = this;
    let end = first;
    const isOver = () => end >= text.length || (text[end] === '\n' && opening.length === 1);
    while (!isOver() && !text.startsWith(opening, end)) end += text[end] === '\\' ? 2 : 1;
    const content = text.slice(first, end);
    const isBytes = prefix.includes('b') || /\\(?:x|[0-3][0-7]{2})/.test(content);
    if (isOver()) {
      if (isBytes) throw this.fail('the string is not closed, so it may be cut', start);
      return first;
    }
    end += opening.length;
    if (content.length > this.limits.listLength * 4) {
      throw this.exceeded('listLength', 'the string', start);
    }
    const mayBeC = opening === '"' && !prefix.includes('b');
    const raw = prefix.includes('r') ? content.replaceAll('\\', '\\\\') : content;
    const bytes = this.unescape(raw, first, isBytes, mayBeC);
    if (prefix === '' && opening === "'" && bytes.length === 1) {
      this.addToItem(`${bytes[0]}`, start);
      return end;
    }
    this.addToItem(text.slice(start, end), start);
    const run = (this.run ??= { start, lines: [[]], isBytes, end: start });
    if (text.slice(run.end, start).includes('\n')) run.lines.push([]);
    for (const byte of bytes) run.lines.at(-1)!.push(byte);
    run.isBytes ||= isBytes;
    return (run.end = end);
  }

  private unescape(content: string, first: number, isBytes: boolean, mayBeC: boolean): number[] {
    const bytes: number[] = [];
    for (const { 0: part, 1: hex, 2: more, 3: octal, 4: letter, index } of content.matchAll(
      ESCAPE,
    )) {
      const refuse = (reason: string) => this.fail(`${part} ${reason}`, first + index);
      if (hex !== undefined) {
        if (more && mayBeC) {
          const remedy = `end the string after it, or write b before a Python literal`;
          throw refuse(
            `is followed by ${quote(more)}, which C reads as more of its digits and other languages as text; ${remedy}`,
          );
        }
        bytes.push(parseInt(hex, 16));
      } else if (octal !== undefined) {
        if (/^0./.test(octal) && !mayBeC && this.text[first - 1] === '"') {
          throw refuse('is one byte in Python, but a zero and digits in Rust; write \\x escapes');
        }
        if (parseInt(octal, 8) > 255) throw refuse('is more than a byte');
        bytes.push(parseInt(octal, 8));
      } else if (letter === undefined) {
        if (isBytes && /[^\0-\x7f]/.test(part)) {
          throw this.fail('a character beyond ASCII has no one value as a byte', first + index);
        }
        for (const byte of utf8(part)) bytes.push(byte);
      } else if (Object.hasOwn(SIMPLE_ESCAPES, letter)) {
        bytes.push(SIMPLE_ESCAPES[letter as keyof typeof SIMPLE_ESCAPES]);
      } else if (`\\'"?`.includes(letter)) bytes.push(letter.charCodeAt(0));
      else if (letter === '\n') continue;
      else if (isBytes) throw refuse('is not an escape that stands for a byte');
      else bytes.push(0x5c, letter.charCodeAt(0) & 0x7f);
    }
    return bytes;
  }

  /** A string counts if it has escapes, or holds a message as it is, as hex or as base64. */
  private endRun(): void {
    if (!this.run) return;
    const { start, lines, isBytes, end } = this.run;
    this.run = undefined;
    if (!isBytes && !this.takesPlainStrings) return;
    const rows = lines.map((line) => Uint8Array.from(line));
    const inner = this.respell(rows.map(fromCodeUnits).join('\n'), start);
    const isDocument = /^(?:\[\s*\{|<[?a-z])/.test(fromCodeUnits(rows[0].subarray(0, 80)));
    if (!inner && !(isBytes && lines.some((line) => line.length > 0)) && !isDocument) return;
    this.begin(inner?.spelling ?? 'a string literal', start);
    if (this.text[end] === '[') throw this.computed(end);
    const { bytes, gaps } = inner ?? {};
    const parts = gaps?.line.map((to, index) => bytes!.subarray(gaps.line[index - 1] ?? 0, to));
    for (const row of parts ?? rows) {
      this.spelled.append(row);
      this.spelled.mark('line');
    }
  }

  private respell(content: string, start: number): Spelled | undefined {
    // To a pattern, the byte 0xa0 that starts EXI is a space.
    if (/[^\t\n\r -~]/.test(content)) return undefined;
    try {
      const isHex =
        hasOnlyHex(content) && /^\W*(?:0?x)?(?:[89ab]\w|01|24|5b)[\w\s:,-]{2}/i.test(content);
      return isHex ? readHexLines(content, this.limits) : readBase64(content, this.limits);
    } catch (error) {
      throw error instanceof InputError ? this.fail(error.reason, start) : error;
    }
  }

  private begin(spelling: Spelling, start: number): void {
    const near = this.text.slice(Math.max(0, start - 500), start);
    const before = near.slice(near.lastIndexOf('\n') + 1);
    if (isLogLine(`${before}.`)) throw textBeforePayload(before, placeIn(this.text, start).line);
    if (/\+=?\s*(?:\w+[.(]){0,3}$/.test(before)) throw this.computed(start);
    this.spelled.spelling = spelling;
    this.spelled.mark('message');
    this.foundAt = start;
  }

  private computed(index: number): InputError {
    return this.fail('the bytes are computed here; give the value that the program prints', index);
  }

  private exceeded(limit: keyof Limits, what: string, index: number): Error {
    return limitExceeded(this.limits, limit, what, placeIn(this.text, index));
  }

  private fail(reason: string, index: number): InputError {
    const { line, column } = placeIn(this.text, index);
    return badText(reason, line, column);
  }
}

/** Each array and each string is a message. Undefined if the text has none. */
export function readSourceCode(text: string, limits: Readonly<Limits>): Spelled | undefined {
  // Beside an array, a plain string is only a name or a note, whatever it looks like.
  for (const takesPlainStrings of [false, true]) {
    const reader = new SourceReader(text, limits, takesPlainStrings);
    reader.read();
    if (reader.spelled.length > 0) return reader.spelled;
  }
  return undefined;
}
