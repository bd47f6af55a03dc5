/** A template as the generator sees it. docs/constrained-links.md describes the JSON it comes from. */

export interface NumberField {
  kind: 'number';
  name: string;
  bits: number;
  signed: boolean;
  /** The SenML value is the C integer divided by 10 to this power. */
  decimals: number;
  min: number;
  max: number;
}

export interface BooleanField {
  kind: 'boolean';
  name: string;
}

/** A fixed number of printable ASCII characters. */
export interface TextField {
  kind: 'text';
  name: string;
  length: number;
}

export type Field = NumberField | BooleanField | TextField;

/** Constant text around an optional field. */
export interface Text {
  kind: 'string';
  prefix: string;
  field?: TextField;
  suffix: string;
}

export type Value =
  Text | NumberField | BooleanField | { kind: 'constant'; value: number | boolean };

export type TemplateRecord = Map<string, Value>;

export interface Repeat {
  name: string;
  /** 1 if the repeat opens the pack, which may not be empty, and otherwise 0. */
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

export function spell({ prefix, field, suffix }: Text, filler = PLACEHOLDER): string {
  return prefix + filler.repeat(field?.length ?? 0) + suffix;
}

export function repeatsOf(template: Template): Repeat[] {
  return template.sections.flatMap(({ repeat }) => repeat ?? []);
}
