import { badInput } from './arguments.js';
import { concatBytes, isBytes } from './bytes.js';
import { flatten } from './javascript.js';
import { limitExceeded, type Limits } from './limits.js';
import { decodeChunk, markedEncoding, type Decoder } from './text-encodings.js';

export function checkTextInput(
  input: unknown,
  subject = 'the input',
): asserts input is string | Uint8Array {
  if (typeof input !== 'string' && !isBytes(input)) {
    throw badInput(subject, 'a string or a Uint8Array', input);
  }
}

const NO_BYTES = /* @__PURE__ */ new Uint8Array();

function markedDecoder(head: Uint8Array): Decoder {
  return new TextDecoder(markedEncoding(head), { fatal: true });
}

/** Turns bytes into text wherever the chunks split: UTF-8, unless a byte order mark says UTF-16. */
export class TextChunkDecoder {
  private decoder: Decoder | undefined;
  private head: Uint8Array = NO_BYTES;
  private offset = 0;

  /** Node decodes a whole text, which is its own last chunk, much faster than a stream. */
  write(chunk: Uint8Array, isLast = false): string {
    const bytes = this.head.length > 0 ? concatBytes([this.head, chunk]) : chunk;
    const isShort = !isLast && !this.decoder && !this.showsEncoding(bytes);
    this.head = isShort ? Uint8Array.from(bytes) : NO_BYTES;
    if (isShort) return '';
    this.decoder ??= this.decoderFor(bytes);
    const text = decodeChunk(this.decoder, bytes, this.offset, !isLast);
    this.offset += bytes.length;
    return text;
  }

  end(): string {
    return this.write(NO_BYTES, true);
  }

  protected showsEncoding(head: Uint8Array): boolean {
    return head.length >= 2;
  }

  protected decoderFor(head: Uint8Array): Decoder {
    return markedDecoder(head);
  }
}

export function checkInputSize(size: number, limits: Readonly<Limits>): void {
  if (size > limits.inputSize) throw limitExceeded(limits, 'inputSize', `input of size ${size}`);
}

export function checkExiInput(input: unknown, limits: Readonly<Limits>): void {
  if (!isBytes(input)) throw badInput('EXI', 'a Uint8Array', input);
  checkInputSize(input.length, limits);
}

export function withoutByteOrderMark(text: string): string {
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** A whole input as text, without its byte order mark. Bytes may be UTF-8 or UTF-16. */
export function decodeText(input: string | Uint8Array, limits: Readonly<Limits>): string {
  checkTextInput(input);
  checkInputSize(input.length, limits);
  if (typeof input === 'string') return withoutByteOrderMark(input);
  return decodeChunk(markedDecoder(input), input, 0, false);
}

const PIECE_LENGTH = 16_384;

/** Joins any number of short strings in little more memory than their characters take. */
export class TextBuilder {
  private settled = '';
  private recent = '';

  get length(): number {
    return this.settled.length + this.recent.length;
  }

  add(text: string): void {
    this.recent += text;
    if (this.recent.length < PIECE_LENGTH) return;
    this.settled += flatten(this.recent);
    this.recent = '';
  }

  take(): string {
    const text = this.settled + this.recent;
    this.settled = this.recent = '';
    return text;
  }
}

/** `replace` with a global pattern, which by itself holds a list of all the matches. */
export function replaceInPieces(
  text: string,
  pattern: RegExp,
  replacement: (match: string) => string,
): string {
  if (text.search(pattern) < 0) return text;
  if (text.length < PIECE_LENGTH) return text.replace(pattern, replacement);
  const result = new TextBuilder();
  let end = 0;
  for (const { 0: match, index } of text.matchAll(pattern)) {
    result.add(text.slice(end, index) + replacement(match));
    end = index + match.length;
  }
  result.add(text.slice(end));
  return result.take();
}

/** Ends each line with `\n` alone, as in XML 1.0 section 2.11. */
export function normalizeLines(text: string): string {
  return text.includes('\r') ? replaceInPieces(text, /\r\n?/g, () => '\n') : text;
}

export interface Place {
  line: number;
  column: number;
}

/** The place of `text[offset]`, when the text starts at `origin`. */
export function placeIn(
  text: string,
  offset: number,
  origin: Place = { line: 1, column: 1 },
): Place {
  let { line } = origin;
  let lineStart = 1 - origin.column;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) {
    line++;
    lineStart = at + 1;
  }
  return { line, column: offset - lineStart + 1 };
}

/** White space, which is the same in XML and in JSON. */
export function isSpace(code: number): boolean {
  return code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09;
}

/** A position in a text, for the readers of small grammars. */
export class Scanner {
  position = 0;

  constructor(readonly text: string) {}

  get atEnd(): boolean {
    return this.position >= this.text.length;
  }

  sees(token: string): boolean {
    return this.text.startsWith(token, this.position);
  }

  accept(token: string): boolean {
    const isNext = this.sees(token);
    if (isNext) this.position += token.length;
    return isNext;
  }

  /** `pattern` is sticky. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }
}
