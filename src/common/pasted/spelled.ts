/** What the readers of bytes in text share: their result, and their view of logs. */

import { InputError, quote } from '../errors.js';
import { withRoom } from '../bytes.js';
import { limitExceeded, type Limits } from '../limits.js';

export type Spelling = 'hex' | 'a hexdump' | 'an array' | 'a string literal' | 'base64';

/** From the widest down. Only the first is sure to part two messages. */
export const GAPS = ['message', 'paragraph', 'line'] as const;
export type Gap = (typeof GAPS)[number];

/** The bytes that a text stands for, and where the text has gaps between them. */
export class Spelled {
  length = 0;
  readonly gaps: Record<Gap, number[]> = { message: [], paragraph: [], line: [] };
  private buffer: Uint8Array = new Uint8Array(64);

  constructor(public spelling: Spelling) {}

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  append(bytes: ArrayLike<number>): void {
    this.buffer = withRoom(this.buffer, this.length + bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** A gap also counts as each narrower one. */
  mark(gap: Gap): void {
    for (const name of GAPS.slice(GAPS.indexOf(gap))) {
      if (this.length > (this.gaps[name].at(-1) ?? 0)) this.gaps[name].push(this.length);
    }
  }
}

export function linesOf(text: string, limits: Readonly<Limits>): string[] {
  const lines = text.split('\n', Math.min(limits.listLength + 1, 2 ** 32 - 1));
  if (lines.length <= limits.listLength) return lines;
  throw limitExceeded(limits, 'listLength', 'the number of lines');
}

/** Spaces in the place of `part`, so that lines and columns stay. */
export function blank(part: string): string {
  return part.replace(/[^\n]+/g, (line) => ' '.repeat(line.length));
}

export function badText(reason: string, line: number, column?: number): InputError {
  return new InputError('invalid-hex', reason, { line, column });
}

export function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join('|'));
}

const LOG_START = anyOf(
  /\[[^\],]{1,60}\] ?[^\s,;=)\]]/, // [52817ms] sent
  /\[ *\d+[:.]\d\d/, // [00:00:12.408,112]
  /\d{4}[-/]\d\d[-/]\d\d\b/,
  /[0-2]\d:[0-5]\d:[0-5]\d[.,\s]/,
  /1\d{9}(?:\d{3})?[.,;\s]/, // seconds or milliseconds since 1970
  /[A-Z][a-z]{2} [ \d]\d \d\d:/, // syslog
  /(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR)\b/,
  /<(?:dbg|inf|wrn|err)> [\w.]+: /, // Zephyr
  /[DIWEV](?:: | \(\d+\) )/, // Zephyr's minimal mode, and ESP-IDF
);

export function isLogLine(line: string): boolean {
  return LOG_START.exec(line.trim().slice(0, 80))?.index === 0;
}

/** `prefix` is what the line holds before the payload. */
export function textBeforePayload(prefix: string, line: number): InputError {
  const reason = `${quote(prefix.trim())} is not part of the message; give the payload alone, without a log's prefix or other text`;
  return new InputError('text-around-payload', reason, { line });
}
