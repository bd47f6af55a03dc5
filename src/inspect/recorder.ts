import type { Limits } from '../common/limits.js';
import type { Name } from '../exi/grammar/names.js';
import type { Production, State } from '../exi/grammar/state.js';
import type { Cursor, FieldCategory, Trace } from '../exi/trace.js';
import { bitText, spanAt, startOf } from './bits.js';
import { Budget } from './budget.js';
import { Alternatives, describeCode } from './event-codes.js';
import { describeOption } from './header-options.js';
import type { Field, Inspection, Undecoded } from './inspection.js';
import { Outline } from './event-list.js';

/** The kinds that are an Integer of section 7.1.5, whose sign is shown as a field of its own. */
const SIGNED_KINDS = ['integer', 'mantissa', 'exponent'];

/** Turns what a decoder reports into fields. */
export class Recorder implements Trace {
  private readonly fields: Field[] = [];
  private readonly budget: Budget;
  private readonly alternatives: Alternatives;
  /** Of the options document at first, and then of the body. */
  private outline: Outline;
  private isInHeader = true;
  private cursor: Cursor | undefined = undefined;
  /** Where the last field ended, in bits. */
  private end = 0;
  private unmatched: readonly string[] | undefined = undefined;

  constructor(limits: Readonly<Limits>) {
    this.budget = new Budget(limits);
    this.alternatives = new Alternatives(this.budget);
    this.outline = new Outline(this.budget);
  }

  start(cursor: Cursor): void {
    this.cursor = cursor;
  }

  endHeader(): void {
    this.isInHeader = false;
    this.outline = new Outline(this.budget);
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
  }

  eventCode(state: State, production: Production | undefined): void {
    const alternatives = this.alternatives.of(state);
    if (production === undefined) {
      this.unmatched = alternatives;
      return;
    }
    const { outline } = this;
    outline.begin(production);
    const length = this.cursor!.position - this.end;
    const field = this.add(length, 'structure', 'event-code', describeCode(state, production));
    field.alternatives = alternatives;
    if (this.isInHeader) describeOption(field, outline.events[outline.current!]);
  }

  name(name: Name): void {
    this.outline.name(name);
  }

  content(strings: readonly string[]): void {
    // The end of a document carries none.
    if (strings.length > 0) this.outline.content(strings);
  }

  defer(channel: Name): void {
    this.outline.defer(channel);
  }

  resume(channel: Name): void {
    this.outline.resume(channel);
  }

  /** Bits and paths come last: a body is inflated after the header, and a name follows its code. */
  finish(bytes: Uint8Array): Pick<Inspection, 'fields' | 'events' | 'totals'> {
    const { fields, outline } = this;
    const totals = { header: 0, structure: 0, names: 0, values: 0 };
    for (const field of fields) {
      field.bits = bitText(bytes, startOf(field), field.length);
      if (field.event !== undefined) field.path = outline.paths[field.event];
      totals[field.category] += field.length;
    }
    return { fields, events: this.isInHeader ? [] : outline.events, totals };
  }

  undecoded(bytes: Uint8Array): Undecoded {
    const rest = spanAt(this.end, bytes.length * 8 - this.end);
    return this.unmatched ? { ...rest, alternatives: this.unmatched } : rest;
  }

  private add(length: number, category: FieldCategory, kind: string, meaning: string): Field {
    this.budget.chargeField(this.end, length, meaning);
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
      event: this.isInHeader ? undefined : this.outline.current,
    };
    this.fields.push(field);
    this.end += length;
    return field;
  }
}
