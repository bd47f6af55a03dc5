/** The element names of EXI for JSON, and its escapes for keys. */

import { LETTER, NAME_CHAR } from 'xmlchars/xml/1.0/ed4.js';

export const JSON_NAMESPACE = 'http://www.w3.org/2015/EXI/json';

/** The global elements. A key of such a name would take their grammar. */
const VALUE_NAMES = new Set(['map', 'array', 'string', 'number', 'boolean', 'null', 'other']);
const KEY_MARK = '_.';

/** XSD 1.0 takes its names from the fourth edition of XML. Peers escape each UTF-16 unit. */
const NOT_IN_NAME = new RegExp(`^[^${LETTER}]|[_:]|[^${NAME_CHAR}]`, 'g');

/** The W3C gives the empty key no name. Ours is the mark alone; exificient.js reads it as "\0". */
export function escapeKey(key: string): string {
  if (key === '' || VALUE_NAMES.has(key)) return KEY_MARK + key;
  return key.replace(NOT_IN_NAME, (unit) => `_${unit.charCodeAt(0)}.`);
}

export function unescapeKey(name: string): string {
  return name.replace(/^_\.|_(\d+)\./g, (escape, code?: string) => {
    if (code === undefined) return '';
    return Number(code) <= 0x10ffff ? String.fromCodePoint(Number(code)) : escape;
  });
}
