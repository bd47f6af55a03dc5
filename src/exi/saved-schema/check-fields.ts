import { quote, SchemaError } from '../../common/errors.js';
import { isObject } from '../../common/arguments.js';
import { limitExceeded, type Limits } from '../../common/limits.js';
import { BUILTIN_TYPES } from '../grammar/builtin-types.js';
import type { SchemaData } from '../grammar/schema-data.js';

/** Throws unless `value`, found at `path` in the JSON, has the right shape. */
type Check = (value: unknown, path: string) => void;

export function corrupt(path: string, reason: string): SchemaError {
  return new SchemaError('invalid-saved-schema', `the saved schema is damaged: ${reason}`, {
    path: path || '/',
  });
}

function expecting(what: string, test: (value: unknown) => boolean): Check {
  return (value, path) => {
    if (!test(value)) throw corrupt(path, `expected ${what}`);
  };
}

function oneOf(...allowed: unknown[]): Check {
  const what = allowed.map((value) => JSON.stringify(value)).join(' or ');
  return expecting(what, (value) => allowed.includes(value));
}

function listOf(check: Check): Check {
  return (value, path) => {
    if (!Array.isArray(value)) throw corrupt(path, 'expected a list');
    value.forEach((item, index) => check(item, `${path}/${index}`));
  };
}

function objectWith(required: Record<string, Check>, optional: Record<string, Check>): Check {
  const checks = new Map(Object.entries({ ...required, ...optional }));
  return (value, path) => {
    if (!isObject(value)) throw corrupt(path, 'expected an object');
    const missing = Object.keys(required).find((field) => !Object.hasOwn(value, field));
    if (missing) throw corrupt(path, `the field ${missing} is missing`);
    for (const field of Object.keys(value)) {
      const check = checks.get(field);
      if (!check) throw corrupt(path, `the field ${quote(field)} is unknown`);
      check(value[field], `${path}/${field}`);
    }
  };
}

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
  const count = expecting('a count', isCount);
  const declaration = { default: text, fixed: text, documentation: text };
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

  const attributes = listOf(objectWith({ name: text, type }, { required: set, ...declaration }));
  const particle = objectWith(
    {
      min: count,
      max: expecting('null or a count above 0', (max) => max === null || (isCount(max) && max > 0)),
    },
    {
      element: indexInto('elements'),
      group: indexInto('groups'),
      wildcard,
      except: texts,
      documentation: text,
    },
  );
  const simpleType = objectWith(
    { kind: oneOf('simple', 'complex'), base: type },
    {
      name: text,
      list: type,
      union: set,
      members: listOf(type),
      min: bound,
      max: bound,
      bounds: objectWith(
        {},
        { minInclusive: text, minExclusive: text, maxInclusive: text, maxExclusive: text },
      ),
      minLength: count,
      maxLength: count,
      totalDigits: count,
      fractionDigits: count,
      enumeration: texts,
      enumerationDocumentation: texts,
      whiteSpace: oneOf('preserve', 'replace', 'collapse'),
      pattern: (value, path) => (Array.isArray(value) ? texts : set)(value, path),
      characters: expecting('fewer than 256 sorted characters of the BMP', isCharacterSet),
      numeric: set,
      documentation: text,
    },
  );
  const complexType = objectWith(
    { kind: text, base: type, attributes },
    {
      name: text,
      attributeWildcard: wildcard,
      except: texts,
      value: type,
      particle,
      mixed: set,
      abstract: set,
      documentation: text,
    },
  );
  const element = objectWith(
    { name: text, type },
    { global: set, nillable: set, abstract: set, head: indexInto('elements'), ...declaration },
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
