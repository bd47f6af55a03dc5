import { limitExceeded, type Limits } from '../../common/limits.js';
import { BUILTIN_TYPES } from '../grammar/builtin-types.js';
import type { SchemaData } from '../grammar/schema-data.js';
import { expecting, isObject, listOf, objectWith, oneOf, type Check } from './shape.js';

function isCount(value: unknown): value is number {
  return typeof value === 'number' && Number.isSafeInteger(value) && value >= 0;
}

/** Ascending, fewer than 256, and none of them half of a pair (section 7.1.10.1). */
function isCharacterSet(value: unknown): boolean {
  if (typeof value !== 'string' || value.length >= 256 || /[\ud800-\udfff]/.test(value))
    return false;
  return [...value].every((character, index) => index === 0 || value[index - 1] < character);
}

/** Checks each field by itself: its JSON type, and that an index is in range. */
export function checkFields(
  data: Record<string, unknown>,
  limits: Readonly<Limits>,
): asserts data is Record<string, unknown> & SchemaData {
  const isIndex = (list: unknown, value: unknown) =>
    Array.isArray(list) && isCount(value) && value < list.length;
  const indexInto = (list: string) =>
    expecting(`an index into ${list}`, (value) => isIndex(data[list], value));
  const type = expecting('an index into types or the name of a built-in type', (value) =>
    typeof value === 'string' ? BUILTIN_TYPES.has(value) : isIndex(data.types, value),
  );
  const text = expecting('a string', (value) => typeof value === 'string');
  const texts = listOf(text);
  const set = oneOf(true);
  const wildcard: Check = (value, path) => (value === 'any' ? undefined : texts(value, path));
  const digits = expecting(
    'an integer in a string',
    (value) => typeof value === 'string' && /^-?\d+$/.test(value),
  );
  const bound: Check = (value, path) => {
    digits(value, path);
    const { length } = String(value);
    if (length > limits.digits) {
      throw limitExceeded(limits, 'digits', `a bound of ${length} digits`, { path });
    }
  };

  const attributes = listOf(objectWith({ name: text, type }, { required: set }));
  const particle = objectWith(
    {
      min: expecting('a count', isCount),
      max: expecting('null or a count above 0', (max) => max === null || (isCount(max) && max > 0)),
    },
    { element: indexInto('elements'), group: indexInto('groups'), wildcard },
  );
  const simpleType = objectWith(
    { kind: oneOf('simple', 'complex'), base: type },
    {
      name: text,
      list: type,
      union: set,
      min: bound,
      max: bound,
      enumeration: texts,
      whiteSpace: oneOf('preserve', 'replace', 'collapse'),
      pattern: set,
      characters: expecting('fewer than 256 sorted characters of the BMP', isCharacterSet),
    },
  );
  const complexType = objectWith(
    { kind: text, base: type, attributes },
    { name: text, attributeWildcard: wildcard, value: type, particle, mixed: set },
  );
  const element = objectWith(
    { name: text, type },
    { global: set, nillable: set, head: indexInto('elements') },
  );
  const group = objectWith(
    { compositor: oneOf('sequence', 'choice', 'all'), particles: listOf(particle) },
    {},
  );
  const lists = {
    namespaces: listOf(objectWith({ uri: text, localNames: texts }, {})),
    elements: listOf(element),
    attributes,
    types: listOf((value, path) =>
      (isObject(value) && value.kind === 'complex' ? complexType : simpleType)(value, path),
    ),
    groups: listOf(group),
  };
  objectWith(lists, {})(data, '');
}
