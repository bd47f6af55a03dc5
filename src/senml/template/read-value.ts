import { identifierProblem } from '../../codegen/c/c-text.js';
import { isObject, mustBe } from '../../common/arguments.js';
import { quote, type SenmlError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { checkField } from '../checks.js';
import { hasLoneSurrogate } from '../formats/writer.js';
import { typeOfLabel } from '../record.js';
import {
  invalidTemplate,
  MAX_USUAL_CHANGES,
  PLACEHOLDER,
  type Field,
  type NumberField,
  type Range,
  type Text,
  type Value,
} from './template.js';

/** Checked access to the settings of an object that has a `$version`, `$field` or `$repeat` key. */
export class Marker {
  /** Refuses every other setting, so that a later version can give it a meaning. */
  constructor(
    private readonly object: Record<string, unknown>,
    private readonly key: string,
    settings: string[],
  ) {
    const unknown = Object.keys(object).find((name) => name !== key && !settings.includes(name));
    if (unknown !== undefined) {
      const known = settings.join(', ') || 'none';
      throw invalidTemplate(`${quote(unknown)} is not a setting of this ${key}; it takes ${known}`);
    }
  }

  has(setting: string): boolean {
    return Object.hasOwn(this.object, setting);
  }

  name(): string {
    const name = this.string(this.key);
    const problem = identifierProblem(name);
    if (problem !== undefined) throw invalidTemplate(problem);
    return name;
  }

  string(setting: string, fallback?: string): string {
    const value = this.get(setting, fallback);
    if (typeof value === 'string') return value;
    throw this.refuse(setting, 'a string');
  }

  integer(setting: string, min: number, max: number, fallback?: number): number {
    const value = this.get(setting, fallback);
    if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) {
      return value;
    }
    throw this.refuse(setting, `a whole number from ${min} to ${max}`);
  }

  /** One integer or two, each no further from 0 than `most`. */
  range(setting: string, most: number): Range {
    const value = this.get(setting, undefined);
    const bounds = Array.isArray(value) ? value : [value, value];
    const [min, max] = bounds;
    const isValid = (each: unknown) => Number.isInteger(each) && Math.abs(each as number) <= most;
    const number = `a whole number from ${-most} to ${most}`;
    this.checkEntries(setting, number, isValid);
    if (bounds.length !== 2 || !isValid(min)) {
      throw this.refuse(setting, `${number}, or the least and the greatest as in [-8, 7]`);
    }
    if (min <= max) return { min: min + 0, max: max + 0 };
    throw invalidTemplate(`${setting} must have the least number first: write [${max}, ${min}]`);
  }

  strings(setting: string, most: number): string[] {
    const value = this.get(setting, undefined);
    this.checkEntries(setting, 'a string', (each) => typeof each === 'string');
    if (Array.isArray(value) && value.length > 0 && value.length <= most) return value;
    throw this.refuse(setting, `an array of 1 to ${most} strings`);
  }

  refuse(setting: string, expected: string): SenmlError {
    const value = this.object[setting];
    return invalidTemplate(
      this.has(setting)
        ? mustBe(setting, expected, value) + (Array.isArray(value) ? ` of ${value.length}` : '')
        : `this ${this.key} needs ${quote(setting)}, ${expected}`,
    );
  }

  private checkEntries(setting: string, expected: string, isValid: (entry: unknown) => boolean) {
    const value = this.object[setting];
    for (const entry of Array.isArray(value) ? value : []) {
      if (!isValid(entry))
        throw invalidTemplate(mustBe(`each entry of ${setting}`, expected, entry));
    }
  }

  private get(setting: string, fallback: unknown): unknown {
    return this.has(setting) ? this.object[setting] : fallback;
  }
}

/** Those of the pack, or of one repeat. */
export type FieldsByName = Map<string, Field>;

/** A decimal of up to 15 digits is the shortest form of its double, which is what SenML carries. */
export const MAX_MAGNITUDE = 10 ** 15 - 1;
export const MAX_DECIMALS = 18;
export const MAX_TEXT_LENGTH = 255;
export const MAX_CHOICES = 255;
const NUMBER_SETTINGS = ['type', 'decimals', 'min', 'max', 'change'];
/** Text has one of these settings. */
const TEXT_KINDS = ['length', 'maxLength', 'choices'];

export interface Context {
  readonly version: number;
  readonly limits: Limits;
}

export function needVersion(least: number, { version }: Context, what: string): void {
  if (version >= least) return;
  throw invalidTemplate(`${what} needs {"$version": ${least}} as the first entry`);
}

export function readValue(
  label: string,
  value: unknown,
  scope: FieldsByName,
  context: Context,
): Value {
  if (!isObject(value)) {
    checkField(label, value, context.limits);
    if (typeof value === 'string') return { kind: 'string', prefix: checkText(value), suffix: '' };
    return { kind: 'constant', value: value as number | boolean };
  }
  if (!Object.hasOwn(value, '$field')) {
    throw invalidTemplate('a value that varies is marked as {"$field": "name", ...}');
  }
  const marker = (settings: string[]) => new Marker(value, '$field', settings);
  if (label === 'vd') {
    needVersion(2, context, 'a vd that varies');
    return readText('data', marker(['length', 'maxLength']), scope);
  }
  for (const setting of ['maxLength', 'choices']) {
    if (Object.hasOwn(value, setting)) needVersion(2, context, quote(setting));
  }
  if (Object.hasOwn(value, 'change')) needVersion(3, context, quote('change'));
  switch (typeOfLabel(label)) {
    case 'number':
      return readNumber(marker(NUMBER_SETTINGS), scope);
    case 'string':
      return readText('text', marker([...TEXT_KINDS, 'prefix', 'suffix']), scope);
    case 'boolean':
      return declare({ kind: 'boolean', name: marker([]).name() }, scope);
    default:
      throw invalidTemplate(`${label} cannot vary`);
  }
}

function readNumber(marker: Marker, scope: FieldsByName): NumberField {
  const name = marker.name();
  const known = scope.get(name);
  const isBare = !NUMBER_SETTINGS.some((setting) => marker.has(setting));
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
  const change = marker.has('change') ? marker.range('change', highest - lowest) : undefined;
  if (change && change.max - change.min >= MAX_USUAL_CHANGES) {
    throw invalidTemplate(
      `change may span ${MAX_USUAL_CHANGES} numbers; any other change is still sent`,
    );
  }
  return declare({ kind: 'number', name, bits, signed, decimals, min, max, change }, scope);
}

function readText(kind: 'text' | 'data', marker: Marker, scope: FieldsByName): Text {
  const name = marker.name();
  const known = scope.get(name);
  const given = TEXT_KINDS.filter((setting) => marker.has(setting));
  if (given.length > 1) throw invalidTemplate(`a field cannot have both ${given.join(' and ')}`);
  const [setting = 'length'] = given;
  let field: Text['field'];
  if (
    given.length === 0 &&
    (known?.kind === kind || (known?.kind === 'choice' && kind === 'text'))
  ) {
    field = known;
  } else if (setting === 'choices') {
    field = { kind: 'choice', name, choices: marker.strings(setting, MAX_CHOICES).map(checkText) };
  } else {
    const length = marker.integer(setting, 1, MAX_TEXT_LENGTH);
    field = { kind, name, length, isFixed: setting === 'length' };
  }
  return {
    kind: 'string',
    prefix: checkText(marker.string('prefix', '')),
    field: declare(field, scope),
    suffix: checkText(marker.string('suffix', '')),
  };
}

function checkText(text: string): string {
  if (text.includes(PLACEHOLDER) || hasLoneSurrogate(text)) {
    throw invalidTemplate(`${quote(text)} holds U+0000 or half of a surrogate pair`);
  }
  return text;
}

export function declare<F extends Field>(field: F, scope: FieldsByName): F {
  const known = scope.get(field.name);
  if (known === undefined) scope.set(field.name, field);
  else if (JSON.stringify(known) !== JSON.stringify(field)) {
    throw invalidTemplate(`the field ${quote(field.name)} already has another type or settings`);
  }
  return (known ?? field) as F;
}
