import { counted } from '../common/errors.js';
import { OBJECT_SIZE, OutputMeter, type Limits } from '../common/limits.js';
import type { FieldCategory } from '../exi/channel/bit-reader.js';
import type { Name } from '../exi/grammar/names.js';
import type { Production, State } from '../exi/grammar/state.js';
import type { Cursor, Trace } from '../exi/trace.js';
import { EventList } from './event-list.js';
import {
  bitText,
  spanAt,
  startOf,
  type Field,
  type Inspection,
  type Undecoded,
} from './inspection.js';
import { describeCode, describeOption, plainNumber } from './wording.js';

/** The kinds that are an Integer of section 7.1.5, whose sign is shown as a field of its own. */
const SIGNED_KINDS = ['integer', 'mantissa', 'exponent'];
/** Listing more would make inspecting a stream with many names quadratic. */
const MAX_ALTERNATIVES = 64;
/** About the bytes that a field or an event takes. */
const ITEM_SIZE = 160;

/** Turns what a decoder reports into fields. */
export class Recorder implements Trace {
  private readonly fields: Field[] = [];
  /** The productions of each state are listed once, and again whenever it has learned. */
  private readonly choices = new WeakMap<State, { learned: number; codes: readonly string[] }>();
  private readonly held: OutputMeter;
  /** A few bytes can hold any number of fields that take no bits. */
  private readonly empty: OutputMeter;
  private readonly charge = (text?: string) =>
    this.held.hold(text === undefined ? ITEM_SIZE : OBJECT_SIZE + text.length);
  /** Of the options document at first, and then of the body. */
  private list = new EventList(this.charge);
  private isInHeader = true;
  private cursor: Cursor | undefined = undefined;
  /** Where the last field ended, in bits. */
  private end = 0;
  private unmatched: readonly string[] | undefined = undefined;

  constructor(limits: Readonly<Limits>) {
    this.held = new OutputMeter(limits, 'the list of fields');
    const bytesRead = () => Math.ceil(this.end / 8);
    this.empty = new OutputMeter(limits, 'the list of fields that take no bits', bytesRead);
  }

  start(cursor: Cursor): void {
    this.cursor = cursor;
  }

  endHeader(): void {
    this.isInHeader = false;
    this.list = new EventList(this.charge);
  }

  field(category: FieldCategory, kind: string, meaning: string): void {
    const { position, byteAligned } = this.cursor!;
    if (kind === 'padding' && position === this.end) return;
    if (SIGNED_KINDS.includes(kind)) {
      const sign = meaning.startsWith('-') ? '- (n is stored as -n - 1)' : '+';
      this.add(byteAligned ? 8 : 1, category, 'sign', sign);
    }
    const field = this.add(position - this.end, category, kind, meaning);
    if (kind === 'padding') field.event = undefined;
    if (kind === 'exponent') this.addNumber(field);
  }

  eventCode(state: State, production: Production | undefined): void {
    const alternatives = this.alternativesOf(state);
    if (production === undefined) {
      this.unmatched = alternatives;
      return;
    }
    const { list } = this;
    list.begin(production);
    const length = this.cursor!.position - this.end;
    const field = this.add(length, 'structure', 'event-code', describeCode(state, production));
    field.alternatives = alternatives;
    if (this.isInHeader) describeOption(field, list.events[list.current!]);
  }

  name(name: Name): void {
    this.list.name(name);
  }

  content(strings: readonly string[]): void {
    // The end of a document carries none.
    if (strings.length > 0) this.list.content(strings);
  }

  defer(channel: Name): void {
    this.list.defer(channel);
  }

  resume(channel: Name): void {
    this.list.resume(channel);
  }

  /** Bits and paths come last: a body is inflated after the header, and a name follows its code. */
  finish(bytes: Uint8Array): Pick<Inspection, 'fields' | 'events' | 'totals'> {
    const { fields, list } = this;
    const totals = { header: 0, structure: 0, names: 0, values: 0 };
    for (const field of fields) {
      field.bits = bitText(bytes, startOf(field), field.length);
      if (field.event !== undefined) field.path = list.paths[field.event];
      totals[field.category] += field.length;
    }
    return { fields, events: this.isInHeader ? [] : list.events, totals };
  }

  /** For the bytes after the document, where `trailingBytes` allows them. */
  skipRest(bytes: Uint8Array): void {
    const length = bytes.length * 8 - this.end;
    if (length === 0) return;
    const meaning = `${counted(length / 8, 'byte')} after the stream`;
    this.add(length, 'structure', 'padding', meaning).event = undefined;
  }

  undecoded(bytes: Uint8Array): Undecoded {
    const rest = spanAt(this.end, bytes.length * 8 - this.end);
    return this.unmatched ? { ...rest, alternatives: this.unmatched } : rest;
  }

  private alternativesOf(state: State): readonly string[] {
    const learned = state.learned.length;
    const known = this.choices.get(state);
    if (known?.learned === learned) return known.codes;
    const codes = state.productions(MAX_ALTERNATIVES).map((each) => describeCode(state, each));
    if (learned + state.codes.length > MAX_ALTERNATIVES) codes.push('...');
    for (const code of codes) this.charge(code);
    this.choices.set(state, { learned, codes });
    return codes;
  }

  /** The meaning of an exponent ends with the float that it completes. */
  private addNumber(exponent: Field): void {
    const number = (exponent.number = plainNumber(exponent.meaning.split(' ').at(-1)!));
    const event = this.list.events[this.list.current!];
    event.number = event.number === undefined ? number : `${event.number} ${number}`;
  }

  private add(length: number, category: FieldCategory, kind: string, meaning: string): Field {
    this.held.hold(ITEM_SIZE + length + meaning.length);
    if (length === 0) this.empty.pass(ITEM_SIZE);
    const { byte, bit } = spanAt(this.end, length);
    const field: Field = {
      byte,
      bit,
      length,
      bits: '',
      category: this.isInHeader ? 'header' : category,
      kind,
      meaning,
      alternatives: undefined,
      path: undefined,
      event: this.isInHeader ? undefined : this.list.current,
    };
    this.fields.push(field);
    this.end += length;
    return field;
  }
}
