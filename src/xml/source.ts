/** From the bytes of an XML file to its characters and lines (XML 1.0 section 4.3.3 and appendix F). */

import { concatBytes } from '../common/bytes.js';
import { InputError, quote } from '../common/errors.js';
import { fromCodeUnits, type Encoding } from '../common/text-encodings.js';
import { TextChunkDecoder, type Place } from '../common/text.js';
import { codePointLength } from '../exi/channel/widths.js';

/** The XML declaration, or the text declaration of an external entity. */
export const DECLARATION = /^<\?xml[ \t\r\n][^<>]*\?>/;

/** Far more than any declaration and the blank lines before it take. */
export const MAX_HEAD_LENGTH = 4096;

const GREATER_THAN = 0x3e;
const DECLARED_ENCODING = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/;

export function declaredEncoding(bytes: Uint8Array): Encoding {
  const head = bytes.subarray(0, Math.min(bytes.indexOf(GREATER_THAN) + 1, MAX_HEAD_LENGTH));
  const label = DECLARED_ENCODING.exec(fromCodeUnits(head))?.[1];
  // A declaration that reads as ASCII is not in UTF-16, whatever it says: the file was saved again.
  if (label === undefined || /^utf-?(?:8|16(?:le|be)?)$/i.test(label)) return 'UTF-8';
  if (/^(?:iso[-_]?8859[-_]1|latin-?1|l1)$/i.test(label)) return 'ISO-8859-1';
  if (/^(?:us-)?ascii$/i.test(label)) return 'US-ASCII';
  throw new InputError(
    'unsupported-encoding',
    `the encoding ${quote(label)} is not supported; use UTF-8, UTF-16 or ISO-8859-1`,
    { line: 1 },
  );
}

/** A byte order mark decides the encoding; without one, the declaration does. */
export class XmlByteDecoder {
  private decoder: TextChunkDecoder | undefined;
  private head: Uint8Array | undefined;

  write(chunk: Uint8Array): string {
    if (this.decoder) return this.decoder.write(chunk);
    const bytes = this.head ? concatBytes([this.head, chunk]) : chunk;
    if (bytes.length < MAX_HEAD_LENGTH && !chunk.includes(GREATER_THAN)) {
      this.head = Uint8Array.from(bytes);
      return '';
    }
    this.decoder = new TextChunkDecoder(declaredEncoding(bytes));
    return this.decoder.write(bytes);
  }

  end(): string {
    return this.decoder ? this.decoder.end() : new TextChunkDecoder().end(this.head);
  }
}

/**
 * The place of the last character of `text`, where `placeIn` gives that of the next. It counts as
 * saxes does: in code points, with a lone carriage return as a line's end, and with the column 0
 * after one. `text` does not end between a carriage return and its line feed.
 */
export function placeAfter({ line, column }: Place, text: string): Place {
  let lineStart = 0;
  for (let at = -1; (at = text.indexOf('\n', at + 1)) >= 0; line++) lineStart = at + 1;
  for (let at = -1; (at = text.indexOf('\r', at + 1)) >= 0;) {
    if (text[at + 1] === '\n') continue;
    line++;
    lineStart = Math.max(lineStart, at + 1);
  }
  return { line, column: (lineStart > 0 ? 0 : column) + codePointLength(text.slice(lineStart)) };
}
