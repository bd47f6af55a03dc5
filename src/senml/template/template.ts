/** A template as the generator sees it. docs/constrained-links.md describes the JSON it comes from. */
import { cached } from '../../common/collections.js';
import { SenmlError } from '../../common/errors.js';
import { unsignedBits } from '../../exi/channel/widths.js';
import { isBaseLabel } from '../rules/base-fields.js';

/** Both bounds are included. */
export interface Range {
  min: number;
  max: number;
}

export interface NumberField extends Range {
  kind: 'number';
  name: string;
  bits: number;
  signed: boolean;
  /** The SenML value is the C integer divided by 10 to this power. */
  decimals: number;
  /** The usual changes from one round of its repeat to the next. Only a device schema uses them. */
  change?: Range;
}

export type ChangingField = Required<NumberField>;

/** The most usual changes of a field: EXI gives no wider integer a fixed width (section 7.1.5). */
export const MAX_USUAL_CHANGES = 4096;

export interface BooleanField {
  kind: 'boolean';
  name: string;
}

/** Printable ASCII characters, or bytes that are written in base64url. */
export interface TextField {
  kind: 'text' | 'data';
  name: string;
  /** The most, unless it is fixed. */
  length: number;
  isFixed: boolean;
}

export interface ChoiceField {
  kind: 'choice';
  name: string;
  choices: string[];
}

export type Field = NumberField | BooleanField | TextField | ChoiceField;

/** Constant text around an optional field. */
export interface Text {
  kind: 'string';
  prefix: string;
  field?: TextField | ChoiceField;
  suffix: string;
}

export type Value =
  Text | NumberField | BooleanField | { kind: 'constant'; value: number | boolean };

export interface TemplateRecord {
  values: Map<string, Value>;
  /** The record is left out unless this is true. */
  flag?: BooleanField;
}

export interface Repeat {
  name: string;
  /** 1 if the repeat opens the pack or has all its readings, and otherwise 0. */
  min: number;
  max: number;
  /** The fields that each round has for itself. */
  fields: Field[];
}

/** Consecutive records that are written once, or the records of one repeat. */
export interface Section {
  records: TemplateRecord[];
  repeat?: Repeat;
}

export interface Template {
  sections: Section[];
  /** The fields outside all repeats. */
  fields: Field[];
}

/** Stands for each character of a field. Constant text may not hold it. */
export const PLACEHOLDER = '\0';

/** The most characters that the field itself gives. */
export function fieldLength(field: Text['field']): number {
  if (field === undefined || field.kind === 'choice') return 0;
  return field.kind === 'text' ? field.length : Math.ceil((field.length * 4) / 3);
}

/** Only for text whose field, if it has one, is `isPlain`. */
export function spell({ prefix, field, suffix }: Text): string {
  return prefix + PLACEHOLDER.repeat(fieldLength(field)) + suffix;
}

/** Whether the field's characters go to the output as they are, and always as many. */
export function isPlain(field: Text['field']): boolean {
  return field === undefined || (field.kind === 'text' && field.isFixed);
}

export function repeatsOf(template: Template): Repeat[] {
  return template.sections.flatMap(({ repeat }) => repeat ?? []);
}

/** Whether the record is more than base fields. */
export function isReading({ values }: TemplateRecord): boolean {
  return ![...values.keys()].every(isBaseLabel);
}

export function fieldOf(value: Value): Field | undefined {
  return value.kind === 'string' ? value.field : value.kind === 'constant' ? undefined : value;
}

/** For each field that stands only in records with `$if`, the flags of those records. */
export function flagsOf({ sections }: Template): Map<Field, BooleanField[]> {
  const uses = new Map<Field, Set<BooleanField | undefined>>();
  for (const { values, flag } of sections.flatMap(({ records }) => records)) {
    for (const field of [...values.values()].map(fieldOf)) {
      if (field) cached(uses, field, () => new Set()).add(flag);
    }
  }
  const optional = [...uses].filter(([, flags]) => !flags.has(undefined));
  return new Map(optional.map(([field, flags]) => [field, [...flags] as BooleanField[]]));
}

export function isChanging(field: Field): field is ChangingField {
  return field.kind === 'number' && field.change !== undefined;
}

export function isWithin(value: number, { min, max }: Range): boolean {
  return value >= min && value <= max;
}

export function clamp(value: number, { min, max }: Range): number {
  return Math.min(Math.max(value, min), max) + 0;
}

/** The bytes of 7 bits that the field's longest mantissa takes. A negative one is stored less 1. */
export function mantissaBytes({ min, max }: NumberField): number {
  return unsignedBits(Math.max(max, -min - 1)) / 8;
}

export function invalidTemplate(reason: string): SenmlError {
  return new SenmlError('invalid-template', reason);
}
