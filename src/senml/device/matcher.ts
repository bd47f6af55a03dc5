/** Finds the values with which a template gives a run of readings. */
import { cached, sum } from '../../common/collections.js';
import { quote, SenmlError } from '../../common/errors.js';
import {
  clamp,
  isReading,
  type Field,
  type Section,
  type Template,
  type TemplateRecord,
} from '../template/template.js';
import type { FieldValue, Scope, Values } from '../template/values.js';
import { Binder, describeAllowed, show, termsOf, type Terms } from './binder.js';
import { columnOf, roundsOf, sharedDevice, type Reading } from './readings.js';
import { lengthsOf } from './xsd.js';

export interface Match {
  values: Values;
  /** The first reading that is left. */
  end: number;
  /** In all repeats together. */
  rounds: number;
}

/** Why a reading was not taken. The more `progress`, the likelier that it is the true cause. */
export interface Misfit {
  progress: number;
  error(): SenmlError;
}

const isRequired = (record: TemplateRecord) => !record.flag && isReading(record);

/**
 * Takes each reading with the first record that can give it, and never revises that. So a template
 * in which several records can give one reading may refuse a pack that it could hold.
 */
export class Matcher {
  private misfit: Misfit | undefined;
  private binder = new Binder();
  private at = 0;
  private terms: Terms = {};
  /** For each section, the readings that the records after it cannot do without. */
  private readonly reserved: number[];

  constructor(
    private readonly template: Template,
    private readonly readings: Reading[],
  ) {
    const needs = template.sections.map(({ records, repeat }) =>
      repeat ? 0 : records.filter(isRequired).length,
    );
    let later = sum(needs);
    this.reserved = needs.map((own) => (later -= own));
  }

  /** As many readings from `start` on as one pack holds, in at most `mostRounds` rounds. */
  match(start: number, mostRounds = Infinity): Match | undefined {
    this.binder = new Binder();
    this.at = start;
    this.terms = {};
    const values: Values = { fields: new Map(), rounds: new Map() };
    let rounds = 0;
    for (const [index, section] of this.template.sections.entries()) {
      const end = this.readings.length - this.reserved[index];
      const { records, repeat } = section;
      if (repeat) {
        const scopes = this.matchRounds(section, end, mostRounds - rounds);
        if (scopes.length < repeat.min) return undefined;
        values.rounds.set(repeat, scopes);
        rounds += scopes.length;
      } else if (!this.matchRecords(records, values.fields, end)) return undefined;
    }
    if (this.at === start) return undefined;
    fillGaps(this.template.fields, [values.fields]);
    for (const [{ fields }, scopes] of values.rounds) fillGaps(fields, scopes);
    return { values, end: this.at, rounds };
  }

  /** Why the last match failed, or ended where it did. */
  failure(): Misfit {
    const reading = this.readings[this.at];
    if (reading) this.note(0, () => refusal(reading, 'the template has no further record'));
    return this.misfit!;
  }

  private matchRounds({ records, repeat }: Section, end: number, most: number): Scope[] {
    const { name, min, max } = repeat!;
    const scopes: Scope[] = [];
    while (scopes.length < Math.min(max, most)) {
      const { at, terms } = this;
      const { mark } = this.binder;
      const scope: Scope = new Map();
      const isMatch = this.matchRecords(records, scope, end) && this.at <= end;
      if (!isMatch || (this.at === at && scopes.length >= min)) {
        this.at = at;
        this.terms = terms;
        this.binder.goBack(mark);
        return scopes;
      }
      scopes.push(scope);
    }
    const next = this.readings[this.at];
    const reason = `the repeat "${name}" is at its max of ${max} rounds; raise that, or use fit`;
    if (next && scopes.length === max) this.note(0.25, () => refusal(next, reason));
    return scopes;
  }

  /** A record with a flag is left out if its reading is needed later, or if it does not fit. */
  private matchRecords(records: TemplateRecord[], scope: Scope, end: number): boolean {
    const { binder } = this;
    let required = records.filter(isRequired).length;
    for (const record of records) {
      const { flag } = record;
      if (isRequired(record)) required--;
      if (flag && scope.get(flag) === 0) continue;
      const isOptional = flag && !scope.has(flag);
      const { mark } = binder;
      if (flag) binder.set(scope, flag, 1);
      if ((!isOptional || this.at + required < end) && this.matchRecord(record, scope)) continue;
      if (!isOptional) return false;
      binder.goBack(mark);
      binder.set(scope, flag, 0);
    }
    return true;
  }

  private matchRecord(record: TemplateRecord, scope: Scope): boolean {
    const terms = (this.terms = termsOf(record, scope, this.terms));
    if (!isReading(record)) return true;
    const reading = this.readings[this.at];
    const { mark } = this.binder;
    const label = reading ? this.binder.bind(terms, reading) : 'n';
    if (label === undefined) return ++this.at > 0;
    this.binder.goBack(mark);
    const progress = label === 'n' ? 0.1 : this.binder.isMeantFor(terms, reading) ? 0.75 : 0.5;
    if (!this.isNews(progress)) return false;
    const allowed = describeAllowed(terms, label);
    this.note(progress, () => {
      if (!reading) return refusal(this.readings.at(-1)!, `${allowed} must follow it`);
      if (label === 'n') return refusal(reading, this.nameProblem(reading, allowed), label);
      const given = reading.record[label];
      const has = given === undefined ? `no ${label}` : `${label} ${show(given)}`;
      return refusal(reading, `it has ${has}, where the template has ${allowed}`, label);
    });
    return false;
  }

  private nameProblem(reading: Reading, allowed: string): string {
    const device = sharedDevice([reading]);
    const record = { ...reading.record, n: reading.record.n.slice(device.length) };
    const isMeant = ({ terms }: Place) => new Binder().isMeantFor(terms, { ...reading, record });
    return device && placesOf(this.template).some(isMeant)
      ? `its name starts with the device's, which the template leaves to the gateway; take ${quote(device)} off the names, or learn a template that keeps the device's name`
      : `the template has ${allowed} at this place; rename the reading, or make a template for these readings`;
  }

  private isNews(progress: number): boolean {
    return !this.misfit || this.at + progress > this.misfit.progress;
  }

  private note(progress: number, error: Misfit['error']): void {
    if (this.isNews(progress)) this.misfit = { progress: this.at + progress, error };
  }
}

function refusal({ record, index }: Reading, reason: string, label?: string): SenmlError {
  const subject = record.n ? `the reading of ${quote(record.n)}` : 'a reading without a name';
  const position = { record: index, label };
  return new SenmlError('not-in-template', `${subject} does not fit: ${reason}`, position);
}

/** A field that no reading uses still needs a value. In a repeat it keeps the one before. */
export function fillGaps(fields: Field[], scopes: Scope[]): void {
  for (const field of fields) {
    let value = anyValue(field);
    for (const scope of scopes) scope.set(field, (value = scope.get(field) ?? value));
  }
}

function anyValue(field: Field): FieldValue {
  if (field.kind === 'number') return clamp(0, field);
  return 'length' in field ? new Uint8Array(lengthsOf(field).min).fill(0x30) : 0;
}

/** A record of the template that gives a reading. */
interface Place {
  terms: Terms;
  section: number;
}

function placesOf({ sections }: Template): Place[] {
  let terms: Terms = {};
  return sections.flatMap(({ records }, section) =>
    records.flatMap((record) => {
      terms = termsOf(record, new Map(), terms);
      return isReading(record) ? { terms, section } : [];
    }),
  );
}

/** The readings by section of the template, then by round, and then in the order of its records. */
export function inTemplateOrder(template: Template, readings: Reading[]): Reading[] {
  const binder = new Binder();
  const places = placesOf(template);
  const byColumn = new Map<string, number>();
  const placed = roundsOf(readings).flatMap((inRound, round) =>
    inRound.map((reading) => {
      const place = cached(byColumn, columnOf(reading), () =>
        places.findIndex((each) => binder.isMeantFor(each.terms, reading)),
      );
      return { reading, section: places[place]?.section ?? 0, round, place };
    }),
  );
  placed.sort((a, b) => a.section - b.section || a.round - b.round || a.place - b.place);
  return placed.map(({ reading }) => reading);
}
