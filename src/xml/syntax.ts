/** The characters and references of XML 1.0 (fifth edition). */

/* eslint-disable no-control-regex -- the ranges are XML's own */

import { quote, XmlError } from '../common/errors.js';
import { replaceInPieces } from '../common/text.js';
import { isLocalName } from '../common/xml-names.js';

const NOT_A_CHARACTER = /[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]/u;
const NOT_CHARACTERS = /* @__PURE__ */ new RegExp(NOT_A_CHARACTER, 'gu');

export function checkLocalName(name: string, role: string): void {
  if (!isLocalName(name)) {
    throw new XmlError('invalid-name', `${quote(name)} is not a valid ${role} in XML`);
  }
}

/** The error for the first character of `text` that XML cannot hold. */
export function findInvalidCharacter(text: string): XmlError | undefined {
  const found = NOT_A_CHARACTER.exec(text);
  if (!found) return undefined;
  const code = found[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  const reason = `XML cannot hold the character U+${code} in ${quote(text)}`;
  return new XmlError('invalid-character', reason);
}

export function checkCharacters(text: string): void {
  const error = findInvalidCharacter(text);
  if (error) throw error;
}

/** Shows a control character as its picture, such as U+2400 for NUL, and the others as U+FFFD. */
export function withStandIns(text: string): string {
  return replaceInPieces(text, NOT_CHARACTERS, (character) =>
    character < ' ' ? String.fromCharCode(0x2400 + character.charCodeAt(0)) : '\ufffd',
  );
}

export function malformed(reason: string): XmlError {
  return new XmlError('malformed-xml', reason);
}

/** The character that a reference such as `&#x41;` stands for, given its `#x41`. */
export function referencedCharacter(body: string): string {
  const code = /^#(?:\d+|x[\da-fA-F]+)$/.test(body) ? Number(`0${body.slice(1)}`) : Infinity;
  const character = code <= 0x10ffff ? String.fromCodePoint(code) : '\0';
  if (NOT_A_CHARACTER.test(character)) {
    throw malformed(`${quote(`&${body};`)} does not refer to a character of XML`);
  }
  return character;
}
