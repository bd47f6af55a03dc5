/** Finds the values of fields with which a record of a template gives a reading exactly. */
import { fromBase64 } from '../../common/base64.js';
import { listSome, quote } from '../../common/errors.js';
import { utf8 } from '../../common/text-encodings.js';
import { DEFAULT_VERSION, isBaseLabel } from '../rules/base-fields.js';
import { timesTenTo } from '../rules/decimal.js';
import {
  clamp,
  fieldOf,
  isWithin,
  type Field,
  type NumberField,
  type TemplateRecord,
  type Text,
  type Value,
} from '../template/template.js';
import { valueOf, type FieldValue, type Scope } from '../template/values.js';
import type { Reading } from './readings.js';
import { lengthsOf, PRINTABLE } from './xsd.js';

/** A value of the template, and the scope that its field is in. A base field outlasts its round. */
interface Term {
  value: Value;
  scope: Scope;
}

/** By label: those of a record, and the base fields in force. */
export type Terms = Readonly<Record<string, Term | undefined>>;

const VALUE_LABELS = ['vs', 'vb', 'vd'];

export function termsOf({ values }: TemplateRecord, scope: Scope, before: Terms): Terms {
  const terms: Record<string, Term | undefined> = {};
  for (const label in before) if (isBaseLabel(label)) terms[label] = before[label];
  for (const [label, value] of values) terms[label] = { value, scope };
  return terms;
}

/** The terms that add up to a label of the resolved record (RFC 8428 section 4.6). */
function partsOf(terms: Terms, label: string): Term[] {
  if (label === 'bver') return terms.bver ? [terms.bver] : [];
  const [base, own] = [terms[`b${label}`], Object.hasOwn(terms, label) ? terms[label] : undefined];
  const isOverridden =
    label === 'u'
      ? own
      : label === 'v' && !own && ['s', 'bs', ...VALUE_LABELS].some((other) => terms[other]);
  return [!isOverridden && base, own].filter((term) => !!term);
}

/** Name and unit come first, since they tell whether a record is meant at all. */
const LABELS = ['n', 'u', 'bver', 'v', ...VALUE_LABELS, 's', 'ut', 't'];
const DEFAULTS: Record<string, unknown> = { t: 0, bver: DEFAULT_VERSION };

function isOpen({ value, scope }: Term): boolean {
  const field = fieldOf(value);
  return field !== undefined && !scope.has(field);
}

const known = ({ value, scope }: Term) => valueOf(value, scope);

export class Binder {
  /** What has been bound, in order, so that it can be taken back. */
  private readonly trail: [Scope, Field][] = [];

  get mark(): number {
    return this.trail.length;
  }

  goBack(mark: number): void {
    for (const [scope, field] of this.trail.splice(mark)) scope.delete(field);
  }

  /** False if the field already has another value. */
  set(scope: Scope, field: Field, value: FieldValue): boolean {
    if (scope.has(field)) return scope.get(field) === value;
    scope.set(field, value);
    this.trail.push([scope, field]);
    return true;
  }

  /** Returns the first label that the terms cannot give. The caller then goes back. */
  bind(terms: Terms, reading: Reading): string | undefined {
    return (
      LABELS.find((label) => !this.bindLabel(terms, label, reading)) ??
      Object.keys(reading.record).find((label) => !LABELS.includes(label))
    );
  }

  /** Whether the terms are for the reading's name, unit and kind of value. */
  isMeantFor(terms: Terms, reading: Reading): boolean {
    const { mark } = this;
    const isMeant =
      ['n', 'u'].every((label) => this.bindLabel(terms, label, reading)) &&
      ['v', ...VALUE_LABELS].every(
        (label) => partsOf(terms, label).length > 0 === label in reading.record,
      );
    this.goBack(mark);
    return isMeant;
  }

  private bindLabel(terms: Terms, label: string, { record, bases }: Reading): boolean {
    const parts = partsOf(terms, label);
    // An empty base unit is none.
    const wanted = record[label] ?? (label === 'u' && !terms.u && terms.bu ? '' : DEFAULTS[label]);
    if (parts.length === 0) return wanted === (label === 'n' ? '' : DEFAULTS[label]);
    const base = bases[`b${label}` as keyof typeof bases];
    if (typeof wanted === 'number') return this.bindSum(parts, wanted, base as number | undefined);
    if (typeof wanted === 'string') return this.bindText(parts, wanted, (base as string)?.length);
    const [{ value, scope }] = parts;
    if (typeof wanted !== 'boolean') return false;
    return value.kind === 'boolean' ? this.set(scope, value, +wanted) : known(parts[0]) === wanted;
  }

  private bindSum(parts: Term[], wanted: number, givenBase: number | undefined): boolean {
    const open = parts.filter(isOpen);
    const sum = (terms: Term[]) => terms.reduce((total, term) => total + Number(known(term)), 0);
    const approach = ({ value, scope }: Term, target: number, round = Math.round) => {
      const field = value as NumberField;
      this.set(scope, field, clamp(round(timesTenTo(target, field.decimals)), field));
    };
    const completes = () => {
      const last = open.at(-1);
      if (last) approach(last, wanted - sum(parts.filter((part) => part !== last)));
      return sum(parts) === wanted;
    };
    if (open.length < 2) return completes();

    const [base, own] = open;
    const field = own.value as NumberField;
    const rest = wanted - timesTenTo(clamp(0, field), -field.decimals);
    const guesses = [[givenBase || rest], [rest], [rest, Math.floor]] as const;
    return guesses.some(([guess, round]) =>
      this.attempt(() => (approach(base, guess, round), completes())),
    );
  }

  /** `likely` is where the first of two parts most likely ends. */
  private bindText([first, second]: Term[], wanted: string, likely = 0): boolean {
    if (!second) return this.bindWhole(first, wanted);
    const splits = [likely, ...lengthsOfText(first)].filter((length) => length <= wanted.length);
    return splits.some((length) =>
      this.attempt(
        () =>
          this.bindWhole(first, wanted.slice(0, length)) &&
          this.bindWhole(second, wanted.slice(length)),
      ),
    );
  }

  private bindWhole(term: Term, wanted: string): boolean {
    if (isOpen(term)) {
      const { prefix, field, suffix } = term.value as Text;
      const value = valueFor(field!, wanted.slice(prefix.length, wanted.length - suffix.length));
      if (value === undefined) return false;
      this.set(term.scope, field!, value);
    }
    return known(term) === wanted;
  }

  private attempt(bind: () => boolean): boolean {
    const { mark } = this;
    if (bind()) return true;
    this.goBack(mark);
    return false;
  }
}

/** The lengths that a term of a name can have, the longest first. */
function lengthsOfText(term: Term): number[] {
  if (!isOpen(term)) return [(known(term) as string).length];
  const { prefix, field, suffix } = term.value as Required<Text>;
  const lengths =
    field.kind === 'choice'
      ? field.choices.map(({ length }) => length)
      : Array.from({ length: field.isFixed ? 1 : field.length + 1 }, (_, at) => field.length - at);
  return lengths.map((length) => prefix.length + length + suffix.length);
}

export function valueFor(field: NonNullable<Text['field']>, text: string): FieldValue | undefined {
  if (field.kind === 'choice') {
    return field.choices.includes(text) ? field.choices.indexOf(text) : undefined;
  }
  const bytes = field.kind === 'data' ? fromBase64(text) : utf8(text);
  const isValid = field.kind === 'data' || bytes!.every((code) => isWithin(code, PRINTABLE));
  return bytes && isValid && isWithin(bytes.length, lengthsOf(field)) ? bytes : undefined;
}

/** What the terms allow for a label, for a message. */
export function describeAllowed(terms: Terms, label: string): string {
  const parts = LABELS.includes(label) ? partsOf(terms, label) : [];
  if (parts.length === 0) return 'none';
  if (parts.some(isOpen)) return parts.map(describeTerm).join(label === 'n' ? ' and ' : ' plus ');
  return show(parts.map(known).reduce((base, own) => (base as string) + own));
}

export function show(value: unknown): string {
  return typeof value === 'string' ? quote(value) : `${value}`;
}

function describeTerm(term: Term): string {
  if (!isOpen(term)) return show(known(term));
  const { value } = term;
  const field = fieldOf(value)!;
  const [prefix, suffix] = value.kind === 'string' ? [value.prefix, value.suffix] : [];
  const own = `the field "${field.name}" (${describeField(field)})`;
  return [prefix && quote(prefix), own, suffix && quote(suffix)].filter(Boolean).join(' and ');
}

export function describeField(field: Field): string {
  switch (field.kind) {
    case 'boolean':
      return 'true or false';
    case 'choice':
      return `one of ${listSome(field.choices, 8, 'or', quote)}`;
    case 'number': {
      const [min, max, step] = [field.min, field.max, 1].map((n) => timesTenTo(n, -field.decimals));
      return `${min} to ${max} in steps of ${step}`;
    }
    default: {
      const things = field.kind === 'data' ? 'bytes' : 'printable ASCII characters';
      return `${field.isFixed ? '' : 'up to '}${field.length} ${things}`;
    }
  }
}
