/** The rules for an object's keys. */

import { ExiError, quote } from '../common/errors.js';
import { setKey } from '../common/javascript.js';
import { XSI_NAMESPACE, type QName } from '../exi/events.js';
import { displayName, parseName } from '../exi/grammar/names.js';
import { checkArray, checkObject, type Fields } from './checks.js';
import { conflictingKeys, expected, withinAll, type Path } from './errors.js';

/** See `TypeShape`. */
export type Content = 'value' | 'keys' | 'children' | 'generic';

export const XSI_TYPE = `{${XSI_NAMESPACE}}type`;
export const XSI_NIL = `{${XSI_NAMESPACE}}nil`;

/** `local` or `{uri}local`. A damaged stream's name must not pass for another, or for `$text`. */
export function genericKey(name: QName): string {
  if (!isLocal(name.local)) {
    throw new ExiError('invalid-value', `${quote(name.local)} is not an XML name`);
  }
  return displayName(name);
}

export function genericName(key: string): QName {
  const name = parseName(key);
  if (!isLocal(name.local)) throw expected('a name, as "local" or "{uri}local"', key);
  return name;
}

/** Keeps names apart from `$` keys. Past ASCII it is looser than XML, as stored streams may be. */
function isLocal(local: string): boolean {
  return /^[A-Za-z_\xc0-\uffff][\w.\xb7\xc0-\uffff-]*$/.test(local);
}

export function givenKeys(fields: Fields): string[] {
  return Object.keys(fields).filter((key) => fields[key] !== undefined);
}

export function onlyKey(fields: Fields, besides?: string): string {
  let found: string | undefined;
  for (const key of Object.keys(fields)) {
    if (key === besides || fields[key] === undefined) continue;
    if (found !== undefined) throw conflictingKeys(found, key);
    found = key;
  }
  if (found === undefined) throw expected('an object with one key', fields, 'an empty one');
  return found;
}

export function single(key: string, value: unknown): Fields {
  const object = {};
  setKey(object, key, value);
  return object;
}

/** Reads each object in the array under `key`. */
export function readItems<Item>(
  key: string,
  list: unknown,
  read: (item: Fields, path: Path) => Item,
): Item[] {
  const results: Item[] = [];
  let path: Path = [key];
  try {
    for (const item of checkArray(list)) {
      path = [key, results.length];
      results.push(read(checkObject(item), path));
    }
  } catch (error) {
    throw withinAll(error, path);
  }
  return results;
}

/** The keys that a message offers for an element of some type. */
export function usualKeys(
  content: Content,
  elements: readonly { key: string }[],
  attributes: readonly { key: string }[],
): string[] {
  if (content === 'generic') return ['$attributes', '$value', '$children'];
  if (content === 'keys') return [...elements, ...attributes].map(({ key }) => key);
  return [...attributes.map(({ key }) => key), `$${content}`];
}

/** For an element that is usually its value alone: whether it comes as `{ $value, ... }`. */
export function isSpeltOut(value: unknown, isGeneric: boolean): boolean {
  if (typeof value !== 'object' || Array.isArray(value) || ArrayBuffer.isView(value)) return false;
  return value === null || isGeneric || Object.keys(value).some((key) => key[0] === '$');
}

/** Whether a decoded object still needs an empty array for this member; see `Member.givenWith`. */
export function lacksArray(
  object: Fields,
  { key, max, givenWith }: { key: string; max: number; givenWith?: readonly string[] },
): boolean {
  if (max <= 1 || Object.hasOwn(object, key)) return false;
  if (!givenWith) return true;
  for (const other of givenWith) if (Object.hasOwn(object, other)) return true;
  return false;
}
