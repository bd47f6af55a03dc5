import type { Limits } from '../../common/limits.js';
import { BitWriter } from '../../exi/channel/bit-writer.js';
import { codePointLength } from '../../exi/channel/widths.js';
import { writeDouble } from '../../exi/datatype/double.js';
import { LITERAL_OFFSET } from '../../exi/tables/value-bounds.js';
import { ValueTableWriter } from '../../exi/tables/value-table-writer.js';
import { writeHeader } from '../formats/exi/headers.js';
import type { EventCode, PlainAlignment } from '../formats/exi/layout.js';
import { UNBOUNDED } from '../formats/exi/options.js';
import { senmlLayout } from '../generated/layout.js';
import { spell } from './template.js';
import type {
  Field,
  Repeat,
  Template,
  TemplateRecord,
  Text,
  TextField,
  Value,
} from './template.js';

export interface Bits {
  /** The last byte is filled with zeros. */
  bytes: Uint8Array;
  length: number;
}

/** A string that the encoder looks up in its own table. */
interface Lookup {
  kind: 'lookup';
  label: number;
  /** The string as a literal, with a 0 for each character of the field. */
  bytes: Uint8Array;
  field?: TextField;
}

export type Write = Field | Lookup;

/** Constant bits, and then something that varies. */
export interface Step {
  lead: Bits;
  /** In a repeat, the lead from the second round on, when its strings are in the table. */
  laterLead?: Bits;
  write?: Write;
}

export interface Run {
  steps: Step[];
  repeat?: Repeat;
}

/** All that an encoder writes, with everything that is known in advance already encoded. */
export interface Plan {
  byteAligned: boolean;
  /** The entries of the encoder's string table. With 0, it has none. */
  tableSize: number;
  runs: Run[];
}

export interface PlanOptions {
  alignment: PlainAlignment;
  tableSize: number;
  limits: Limits;
}

export function planEncoder(template: Template, options: PlanOptions): Plan {
  const { alignment, tableSize } = options;
  const runs = new Planner(options).plan(template);
  return { byteAligned: alignment === 'byte-aligned', tableSize, runs };
}

/** Encodes the template like a pack, and cuts the bits wherever a value varies. */
class Planner {
  readonly #writer = new BitWriter();
  readonly #options: PlanOptions;
  readonly #strings: ValueTableWriter;
  /** The spellings with a field in them that are in `#strings`. */
  readonly #written = new Set<string>();
  readonly #steps: Step[] = [];
  #recordCode = senmlLayout.firstRecord;

  constructor(options: PlanOptions) {
    this.#options = options;
    this.#strings = new ValueTableWriter(UNBOUNDED, options.limits);
  }

  plan({ sections }: Template): Run[] {
    const runs: Run[] = [];
    writeHeader(this.#writer, true, { alignment: this.#options.alignment });
    this.#code(senmlLayout.startPack);
    for (const { records, repeat } of sections) {
      if (repeat === undefined) this.#records(records);
      else runs.push({ steps: this.#takeSteps() }, { steps: this.#rounds(records), repeat });
    }
    this.#code(senmlLayout.endPack);
    return [...runs, { steps: this.#takeSteps() }];
  }

  /** Two rounds are enough: the second adds no string, so all later ones are like it. */
  #rounds(records: TemplateRecord[]): Step[] {
    this.#records(records);
    const first = this.#takeSteps();
    this.#records(records);
    return this.#takeSteps().map(({ lead }, index) => ({ ...first[index], laterLead: lead }));
  }

  #records(records: TemplateRecord[]): void {
    const { fields, states, nextRecord } = senmlLayout;
    for (const record of records) {
      this.#code(this.#recordCode);
      this.#recordCode = nextRecord;
      let state = states[0];
      fields.forEach(({ label, datatype }, index) => {
        const value = record.get(label);
        if (value === undefined) return;
        this.#code({ code: state.fieldCodes[index], width: state.width });
        this.#value(value, index, datatype === 'integer');
        state = states[index + 1];
      });
      this.#code({ code: state.endCode, width: state.width });
    }
  }

  #code({ code, width }: EventCode): void {
    this.#writer.writeBits(code, width);
  }

  #value(value: Value, label: number, isInteger: boolean): void {
    if (value.kind === 'string') this.#string(value, label);
    else if (value.kind !== 'constant') this.#cut(value);
    else if (typeof value.value === 'boolean') this.#writer.writeBoolean(value.value);
    else if (isInteger) this.#writer.writeInteger(value.value);
    else writeDouble(this.#writer, value.value);
  }

  #string(text: Text, label: number): void {
    const { prefix, field, suffix } = text;
    const spelling = spell(text);
    if (this.#options.tableSize > 0 && spelling !== '') {
      const literal = new BitWriter();
      literal.writeString(spelling, LITERAL_OFFSET);
      this.#cut({ kind: 'lookup', label, bytes: literal.take(), field });
      return;
    }
    // The key has the field's name, as two fields of one length give the same spelling.
    const key = field === undefined ? spelling : `\0${field.name}\0${spelling}`;
    if (field === undefined || this.#written.has(key)) {
      this.#strings.write(this.#writer, label, key);
      return;
    }
    this.#written.add(key);
    this.#strings.write(new BitWriter(), label, key);
    this.#writer.writeUnsigned(codePointLength(spelling) + LITERAL_OFFSET);
    this.#writer.writeCharacters(prefix);
    this.#cut(field);
    this.#writer.writeCharacters(suffix);
  }

  #cut(write?: Write): void {
    const length = this.#writer.bitLength;
    this.#writer.align();
    this.#steps.push({ lead: { bytes: this.#writer.take(), length }, write });
  }

  #takeSteps(): Step[] {
    this.#cut();
    return this.#steps.splice(0);
  }
}
