/** How the terminal and the web page put an inspection into words. */

import { quote } from '../common/errors.js';
import { XML_NAMESPACE, XSI_NAMESPACE } from '../exi/events.js';
import type { Field, InspectedEvent, Inspection, Span } from './inspection.js';

/** As `0x2b`, or `0x2b.3` for bit 3 of that byte. */
export function describeOffset({ byte, bit }: Pick<Span, 'byte' | 'bit'>): string {
  return `0x${byte.toString(16).padStart(2, '0')}${bit === 0 ? '' : `.${bit}`}`;
}

/** The local name, after the prefix that everyone gives its namespace, if there is one. */
export function attributeName({ uri, name }: InspectedEvent): string | undefined {
  if (uri === XSI_NAMESPACE) return `xsi:${name}`;
  return uri === XML_NAMESPACE ? `xml:${name}` : name;
}

export function describeMeaning({ kind, meaning }: Field): string {
  return kind === 'characters' ? quote(meaning) : meaning;
}

export function describeUndecoded({ length }: Span): string {
  return length > 0 ? 'decoding stops here' : 'the stream ends here, too early';
}

export function describeOptions(options: NonNullable<Inspection['options']>): string {
  const { alignment = 'bit-packed', compression, preserve = {}, schemaId, ...rest } = options;
  const others = Object.entries(rest).map(([name, value]) =>
    typeof value === 'number' ? `${name} ${value}` : name,
  );
  return [
    ...(schemaId === undefined ? [] : [`schemaId ${schemaId === null ? 'nil' : quote(schemaId)}`]),
    compression ? 'compression' : alignment,
    ...Object.keys(preserve).map((name) => `preserve.${name}`),
    ...others,
  ].join(', ');
}

/** Shortens text, and writes line ends and the characters that do not print as escapes. */
export function printable(text: string, maxLength: number): string {
  const shown = text.length > maxLength ? `${text.slice(0, maxLength - 3)}...` : text;
  return shown.replace(/[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu, (character) => {
    const code = character.codePointAt(0)!.toString(16);
    if (character === '\n') return '\\n';
    return code.length > 4 ? `\\u{${code}}` : `\\u${code.padStart(4, '0')}`;
  });
}
