import { quote } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { checkField, isObject, typeOfLabel } from '../record.js';
import { invalidTemplate, Marker } from './marker.js';
import { PLACEHOLDER, type Field, type NumberField, type Text, type Value } from './template.js';

/** The fields of the pack or of one repeat, by name. */
export type Scope = Map<string, Field>;

/** A decimal of up to 15 digits is the shortest form of its double, which is what SenML carries. */
const MAX_MAGNITUDE = 10 ** 15 - 1;
const MAX_DECIMALS = 18;
const MAX_TEXT_LENGTH = 255;

export function readValue(label: string, value: unknown, scope: Scope, limits: Limits): Value {
  if (!isObject(value)) {
    checkField(label, value, limits);
    if (typeof value === 'string') return { kind: 'string', prefix: checkText(value), suffix: '' };
    return { kind: 'constant', value: value as number | boolean };
  }
  if (!Object.hasOwn(value, '$field')) {
    throw invalidTemplate('a value that varies is marked as {"$field": "name", ...}');
  }
  // `vd` is a string, but arbitrary characters are not base64url.
  switch (label === 'vd' ? undefined : typeOfLabel(label)) {
    case 'number':
      return readNumber(new Marker(value, '$field', ['type', 'decimals', 'min', 'max']), scope);
    case 'string':
      return readText(new Marker(value, '$field', ['length', 'prefix', 'suffix']), scope);
    case 'boolean':
      return declare({ kind: 'boolean', name: new Marker(value, '$field', []).name() }, scope);
    default:
      throw invalidTemplate(`${label} cannot vary`);
  }
}

function readNumber(marker: Marker, scope: Scope): NumberField {
  const name = marker.name();
  const known = scope.get(name);
  const isBare = !['type', 'decimals', 'min', 'max'].some((setting) => marker.has(setting));
  if (known?.kind === 'number' && isBare) return known;

  const type = /^(u?)int(8|16|32|64)$/.exec(marker.string('type', ''));
  if (type === null) throw marker.refuse('type', 'one of int8 to int64 and uint8 to uint64');
  const signed = type[1] === '';
  const bits = Number(type[2]);
  const lowest = signed ? Math.max(-(2 ** (bits - 1)), -MAX_MAGNITUDE) : 0;
  const highest = Math.min(2 ** (signed ? bits - 1 : bits) - 1, MAX_MAGNITUDE);
  const decimals = marker.integer('decimals', -MAX_DECIMALS, MAX_DECIMALS, 0);
  const min = marker.integer('min', lowest, highest, lowest);
  const max = marker.integer('max', min, highest, highest);
  return declare({ kind: 'number', name, bits, signed, decimals, min, max }, scope);
}

function readText(marker: Marker, scope: Scope): Text {
  const name = marker.name();
  const known = scope.get(name);
  const knownLength = known?.kind === 'text' ? known.length : undefined;
  const length = marker.integer('length', 1, MAX_TEXT_LENGTH, knownLength);
  return {
    kind: 'string',
    prefix: checkText(marker.string('prefix', '')),
    field: declare({ kind: 'text', name, length }, scope),
    suffix: checkText(marker.string('suffix', '')),
  };
}

function checkText(text: string): string {
  if (text.includes(PLACEHOLDER) || /\p{Surrogate}/u.test(text)) {
    throw invalidTemplate(`${quote(text)} holds U+0000 or half of a surrogate pair`);
  }
  return text;
}

function declare<F extends Field>(field: F, scope: Scope): F {
  const known = scope.get(field.name);
  if (known === undefined) scope.set(field.name, field);
  else if (JSON.stringify(known) !== JSON.stringify(field)) {
    throw invalidTemplate(`the field ${quote(field.name)} already has another type or settings`);
  }
  return (known ?? field) as F;
}
