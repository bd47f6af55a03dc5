/** A template from sample readings: one repeat, whose round has the readings of one time. */
import { identifierProblem, toIdentifier } from '../../codegen/c/c-text.js';
import { checkFlag } from '../../common/arguments.js';
import { append, sum } from '../../common/collections.js';
import { quote } from '../../common/errors.js';
import { resolveLimits, type LimitOptions } from '../../common/limits.js';
import { checkOptions, type ProfileOptions } from '../options.js';
import type { PackInput } from '../record.js';
import { timesTenTo } from '../rules/decimal.js';
import { checkPacks } from '../template/check-packs.js';
import { MAX_CHANGING, readTemplate } from '../template/read-template.js';
import {
  invalidTemplate,
  type Field,
  type NumberField,
  type Repeat,
} from '../template/template.js';
import type { Scope } from '../template/values.js';
import { warning, type WarningOptions } from '../warnings.js';
import { describeField, valueFor } from './binder.js';
import { DeviceSchema } from './device-schema.js';
import { learnChanges } from './learn-changes.js';
import { guessField } from './learn-field.js';
import { fillGaps } from './matcher.js';
import { columnOf, readingsOf, roundsOf, sharedDevice, timeOf, type Reading } from './readings.js';
import { writeFrame } from './write-frame.js';

export interface LearnOptions extends LimitOptions, ProfileOptions, WarningOptions {
  /** `false` leaves the device's name out of the template, for a gateway to add. */
  deviceName?: boolean;
}

export interface LearntTemplate {
  /** The template, as the text of its file. */
  json: string;
  /** Its fingerprint. */
  id: string;
  /** The template's `bn`: what all names start with, if that looks like a device's name. */
  baseName: string;
  /** Each field of a round: what it holds, and its usual changes. */
  fields: { name: string; description: string }[];
  readings: number;
  rounds: number;
  /** The bytes of a frame with the first round alone, and of the sample in the fewest frames. */
  bytes: { firstRound: number; sample: number };
}

/** The labels whose values vary. The unit and the version are constants. */
const FIELD_LABELS = ['v', 'vs', 'vb', 'vd', 's', 'ut'];
const CONSTANT_LABELS = ['n', 'u', 't', 'bver'];
const LEAST_MAX_ROUNDS = 255;
/** avr-gcc refuses a larger struct, even if the firmware fills frames and has no use for it. */
const MAX_STRUCT_SIZE = 32_000;
/** It leaves room for `has_` and a number. */
const MAX_NAME_LENGTH = 23;

/** A `$field`, and its value in each round that has one. */
interface Draft {
  marker: { $field: string; [setting: string]: unknown };
  values: Map<number, unknown>;
}

export function learnTemplate(pack: PackInput, options: LearnOptions = {}): LearntTemplate {
  checkOptions(options);
  const readings = readingsOf(pack, options);
  const rounds = roundsOf(readings);
  checkFlag('deviceName', options.deviceName);
  const sketch = new Sketch(rounds, sharedDevice(readings), options);
  const read = () => readTemplate(sketch.json(), resolveLimits(options.limits));
  const scopesFor = ({ fields }: Repeat) => sketch.scopes(fields);

  const first = read();
  checkPacks(first, { ...options, onWarning: undefined });
  const { repeat } = first.sections.at(-1)! as { repeat: Repeat };
  const numbers = repeat.fields.filter((field) => field.kind === 'number');
  for (const [{ name }, { min, max }] of learnChanges(numbers, scopesFor(repeat))) {
    sketch.drafts.get(name)!.marker.change = min === max ? min : [min, max];
  }
  const mostRounds = Math.floor(MAX_STRUCT_SIZE / sum([1, ...repeat.fields.map(memberSize)]));
  sketch.max = Math.max(Math.min(Math.max(rounds.length, LEAST_MAX_ROUNDS), mostRounds), 1);

  const device = new DeviceSchema(read(), '');
  const final = device.shape.repeats[0].repeat;
  const scopes = scopesFor(final);
  fillGaps(final.fields, scopes);
  const sizeOf = (start: number, count: number) =>
    writeFrame(device, {
      fields: new Map(),
      rounds: new Map([[final, scopes.slice(start, start + count)]]),
    }).length;
  const frames = Array.from({ length: Math.ceil(scopes.length / final.max) }, (_, frame) =>
    sizeOf(frame * final.max, final.max),
  );
  const byName = new Map(final.fields.map((field) => [field.name, field]));
  return {
    json: sketch.json(),
    id: device.id,
    baseName: sketch.baseName,
    fields: [...sketch.drafts.keys()].map((name) => ({
      name,
      description: describe(byName.get(name)!),
    })),
    readings: sketch.readings,
    rounds: rounds.length,
    bytes: { firstRound: sizeOf(0, 1), sample: sum(frames) },
  };
}

function memberSize(field: Field): number {
  return field.kind === 'number' ? field.bits / 8 : 'length' in field ? field.length + 1 : 1;
}

function describe(field: Field): string {
  if (field.kind !== 'number' || !field.change) return describeField(field);
  const [min, max] = [field.change.min, field.change.max].map((n) =>
    timesTenTo(n, -field.decimals),
  );
  return `${describeField(field)}; usually changes by ${min === max ? min : `${min} to ${max}`}`;
}

/** The JSON of the template, while it is being worked out. */
class Sketch {
  readonly drafts = new Map<string, Draft>();
  readonly baseName: string;
  max = 1;
  /** Those that the template holds. */
  readings = 0;
  private readonly records: Record<string, unknown>[] = [];
  private readonly time: Draft | undefined;

  constructor(
    private readonly rounds: Reading[][],
    private readonly device: string,
    private readonly options: LearnOptions,
  ) {
    this.baseName = options.deviceName === false ? '' : device;
    const columns = new Map<string, [round: number, Reading][]>();
    rounds.forEach((readings, round) => {
      for (const reading of readings) append(columns, columnOf(reading), [round, reading]);
    });
    if (columns.size >= MAX_CHANGING) {
      const reason = `the sample has ${columns.size} kinds of readings, and a template holds fewer than ${MAX_CHANGING}; give the readings of one device`;
      throw invalidTemplate(reason);
    }
    if (rounds.some(([reading]) => timeOf(reading) !== 0)) {
      const times = new Map(rounds.map(([reading], round) => [round, timeOf(reading)]));
      this.time = this.draft('time', 't', times, 'the time');
    }
    for (const column of columns.values()) this.addRecord(column);
    if (this.records.length === 0)
      throw invalidTemplate('no field can hold the values of the sample');
  }

  json(): string {
    const { bver } = this.rounds[0][0].record;
    const bases = { bn: this.baseName || undefined, bver };
    const records = this.records.map((record) => {
      const labels = Object.entries(record).map(
        ([label, value]) => `        "${label}": ${oneLine(value)}`,
      );
      return `      {\n${labels.join(',\n')}\n      }`;
    });
    const repeat = `{
    "$repeat": "readings",
    "max": ${this.max},
    "records": [
${records.join(',\n')}
    ]
  }`;
    const entries = [oneLine({ $version: 3 }), (bases.bn || bver) && oneLine(bases), repeat];
    return `[\n  ${entries.filter(Boolean).join(',\n  ')}\n]\n`;
  }

  /** The sample as the firmware would hold it. */
  scopes(fields: Field[]): Scope[] {
    const scopes = this.rounds.map((): Scope => new Map());
    for (const field of fields) {
      for (const [round, value] of this.drafts.get(field.name)!.values) {
        if (field.kind === 'boolean') scopes[round].set(field, Number(value));
        else if (field.kind === 'number') scopes[round].set(field, scaled(value as number, field));
        else scopes[round].set(field, valueFor(field, value as string)!);
      }
    }
    return scopes;
  }

  private addRecord(column: [number, Reading][]): void {
    const [[, { record }]] = column;
    const n = record.n.slice(this.device.length);
    const subject = record.n ? `the column ${quote(record.n)}` : 'the column without a name';
    const other = Object.keys(record).find(
      (label) => ![...CONSTANT_LABELS, ...FIELD_LABELS].includes(label),
    );
    if (other !== undefined) {
      return this.warn(
        subject,
        `a template has no label ${quote(other)}, so it leaves the column out`,
      );
    }
    const title = n || record.u || '';
    const labels = FIELD_LABELS.filter((label) => label in record);
    const drafts = labels.map((label, index) => {
      const values = new Map(column.map(([round, reading]) => [round, reading.record[label]]));
      return this.draft(index === 0 ? title : `${title} ${label}`, label, values, subject);
    });
    if (drafts.includes(undefined)) {
      for (const draft of drafts) if (draft) this.drafts.delete(draft.marker.$field);
      return;
    }
    const entry: Record<string, unknown> = {};
    if (column.length < this.rounds.length) {
      const present = new Set(column.map(([round]) => round));
      const flags = new Map(this.rounds.map((_, round) => [round, present.has(round)]));
      entry.$if = this.draft(title, 'vb', flags, subject, 'has_')!.marker.$field;
    }
    if (record.n !== '') entry.n = n;
    if (record.u !== undefined) entry.u = record.u;
    if (this.time) entry.t = this.records.length === 0 ? this.time.marker : { $field: 'time' };
    labels.forEach((label, index) => (entry[label] = drafts[index]!.marker));
    this.records.push(entry);
    this.readings += column.length;
  }

  private draft(
    text: string,
    label: string,
    values: Draft['values'],
    subject: string,
    prefix = '',
  ) {
    const { settings, problem } = guessField(label, [...values.values()]);
    if (problem) this.warn(subject, problem);
    if (!settings) return undefined;
    const words = toIdentifier(/^\P{L}*\d/u.test(text) ? `value ${text}` : text) || 'value';
    const wanted = prefix + words.slice(0, MAX_NAME_LENGTH);
    let name = wanted;
    for (let count = 2; this.drafts.has(name) || identifierProblem(name); count++)
      name = `${wanted}_${count}`;
    const draft: Draft = { marker: { $field: name, ...settings }, values };
    this.drafts.set(name, draft);
    return draft;
  }

  private warn(subject: string, problem: string): void {
    this.options.onWarning?.(
      warning('inexact-column', `${subject} cannot be held exactly: ${problem}`),
    );
  }
}

function scaled(value: number, { decimals }: NumberField): number {
  return Math.round(timesTenTo(value, decimals));
}

/** JSON with a space after each comma and colon. A string holds no line break, so it stays as it is. */
function oneLine(value: unknown): string {
  return JSON.stringify(value, undefined, 1)
    .replace(/(?<=\[)\n *|\n *(?=\])/g, '')
    .replace(/\n */g, ' ');
}
