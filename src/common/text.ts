import { concatBytes, isBytes } from './bytes.js';
import { badInput } from './arguments.js';
import { flatten } from './javascript.js';
import { limitExceeded, type Limits } from './limits.js';
import {
  decodeCharacters,
  SIGNATURE_LENGTH,
  sniffEncoding,
  wholeCharactersLength,
  type Encoding,
} from './text-encodings.js';

export function checkTextInput(input: unknown): asserts input is string | Uint8Array {
  if (typeof input !== 'string' && !isBytes(input)) {
    throw badInput('the input', 'a string or a Uint8Array', input);
  }
}

/** Turns bytes into text wherever the chunks split. A byte order mark is dropped. */
export class TextChunkDecoder {
  private encoding: Encoding | undefined;
  private carried: Uint8Array | undefined;
  private offset = 0;

  /** `fallback` applies when the first bytes show neither a byte order mark nor UTF-16. */
  constructor(private readonly fallback: Encoding = 'UTF-8') {}

  write(bytes: Uint8Array): string {
    return this.decode(bytes, false);
  }

  end(lastBytes: Uint8Array = new Uint8Array()): string {
    return this.decode(lastBytes, true);
  }

  private decode(chunk: Uint8Array, isLast: boolean): string {
    let bytes = this.carried ? concatBytes([this.carried, chunk]) : chunk;
    let length = 0;
    if (this.encoding === undefined && (isLast || bytes.length >= SIGNATURE_LENGTH)) {
      const signature = sniffEncoding(bytes);
      this.encoding = signature?.encoding ?? this.fallback;
      this.offset = signature?.markLength ?? 0;
      if (this.offset > 0) bytes = bytes.subarray(this.offset);
    }
    let text = '';
    if (this.encoding !== undefined) {
      length = isLast ? bytes.length : wholeCharactersLength(bytes, this.encoding);
      const whole = length === bytes.length ? bytes : bytes.subarray(0, length);
      text = decodeCharacters(whole, this.encoding, this.offset);
    }
    this.offset += length;
    this.carried = length < bytes.length ? Uint8Array.from(bytes.subarray(length)) : undefined;
    return text;
  }
}

export function checkInputSize(size: number, limits: Readonly<Limits>): void {
  if (size > limits.inputSize) throw limitExceeded(limits, 'inputSize', `input of size ${size}`);
}

export function checkExiInput(input: unknown, limits: Readonly<Limits>): void {
  if (!isBytes(input)) throw badInput('EXI', 'a Uint8Array', input);
  checkInputSize(input.length, limits);
}

/** A whole input as text, without its byte order mark. Bytes may be UTF-8 or UTF-16. */
export function decodeText(input: string | Uint8Array, limits: Readonly<Limits>): string {
  checkTextInput(input);
  checkInputSize(input.length, limits);
  if (typeof input !== 'string') return new TextChunkDecoder().end(input);
  return input.charCodeAt(0) === 0xfeff ? input.slice(1) : input;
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
