/** From the bytes of an XML file to its characters and lines (XML 1.0 section 4.3.3 and appendix F). */

import { InputError, quote } from '../common/errors.js';
import { fromCodeUnits, markedEncoding, type Decoder } from '../common/text-encodings.js';
import { TextChunkDecoder, type Place } from '../common/text.js';
import { codePointLength } from '../exi/channel/widths.js';

/** The XML declaration, or the text declaration of an external entity. */
export const DECLARATION = /^<\?xml[ \t\r\n][^<>]*\?>/;

/** Far more than any declaration and the blank lines before it take. */
export const MAX_HEAD_LENGTH = 4096;

const GREATER_THAN = 0x3e;
const DECLARED_ENCODING = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/;

/** The encoding that the byte order mark names, or else the declaration. */
export function xmlEncoding(bytes: Uint8Array): string {
  const head = bytes.subarray(0, Math.min(bytes.indexOf(GREATER_THAN) + 1, MAX_HEAD_LENGTH));
  const label = DECLARED_ENCODING.exec(fromCodeUnits(head))?.[1] ?? 'UTF-8';
  // ASCII is part of UTF-8. A declaration that reads as ASCII is not in UTF-16, whatever it says.
  const isUtf8 = /^(?:utf-?(?:8|16(?:le|be)?)|(?:us-)?ascii)$/i.test(label);
  return markedEncoding(bytes) ?? (isUtf8 ? 'UTF-8' : label);
}

export class XmlByteDecoder extends TextChunkDecoder {
  protected override showsEncoding(head: Uint8Array): boolean {
    return head.length >= MAX_HEAD_LENGTH || head.includes(GREATER_THAN);
  }

  protected override decoderFor(head: Uint8Array): Decoder {
    const encoding = xmlEncoding(head);
    // To `TextDecoder` these names mean windows-1252, as in HTML. In XML they do not.
    if (/^(?:iso[-_]?8859[-_]?1|latin-?1|l1)$/i.test(encoding)) {
      return { encoding, decode: fromCodeUnits };
    }
    try {
      const decoder = new TextDecoder(encoding, { fatal: true });
      // Until it has streamed, Node 20.20's decoder reads windows-1252 as ISO-8859-1.
      if (decoder.encoding === 'windows-1252') decoder.decode(new Uint8Array(), { stream: true });
      return decoder;
    } catch {
      const reason = `the encoding ${quote(encoding)} is not supported; save the text as UTF-8`;
      throw new InputError('unsupported-encoding', reason, { line: 1 });
    }
  }
}

/** A whole file as text. */
export function decodeXmlText(bytes: Uint8Array): string {
  return new XmlByteDecoder().write(bytes, true);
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
