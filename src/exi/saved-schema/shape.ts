import { quote, SchemaError } from '../../common/errors.js';

/** Throws unless `value`, found at `path` in the JSON, has the right shape. */
export type Check = (value: unknown, path: string) => void;

export function corrupt(path: string, reason: string): SchemaError {
  return new SchemaError('invalid-saved-schema', `the saved schema is damaged: ${reason}`, {
    path: path || '/',
  });
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function expecting(what: string, test: (value: unknown) => boolean): Check {
  return (value, path) => {
    if (!test(value)) throw corrupt(path, `expected ${what}`);
  };
}

export function oneOf(...allowed: unknown[]): Check {
  const what = allowed.map((value) => JSON.stringify(value)).join(' or ');
  return expecting(what, (value) => allowed.includes(value));
}

export function listOf(check: Check): Check {
  return (value, path) => {
    if (!Array.isArray(value)) throw corrupt(path, 'expected a list');
    value.forEach((item, index) => check(item, `${path}/${index}`));
  };
}

export function objectWith(
  required: Record<string, Check>,
  optional: Record<string, Check>,
): Check {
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
