import { isSpace, replaceInPieces } from '../../common/text.js';

export type WhiteSpaceRule = 'preserve' | 'replace' | 'collapse';

const space = () => ' ';

export function isWhitespace(text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    if (!isSpace(text.charCodeAt(index))) return false;
  }
  return true;
}

/** Unlike `String.trim`, removes XML's four white space characters alone. */
export function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

/** The whiteSpace facet of XML Schema part 2, section 4.3.6. */
export function normalize(text: string, rule: WhiteSpaceRule): string {
  if (rule === 'preserve') return text;
  return rule === 'replace'
    ? replaceInPieces(text, /[\t\n\r]/g, space)
    : replaceInPieces(trim(text), /[\t\n\r ]{2,}|[\t\n\r]/g, space);
}
