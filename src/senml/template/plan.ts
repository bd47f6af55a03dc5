import { codeOfBytes, type CodePart } from '../../codegen/model/model.js';
import type { Limits } from '../../common/limits.js';
import { BitWriter } from '../../exi/channel/bit-writer.js';
import { bitWidth, codePointLength, storedWidth, unsignedBits } from '../../exi/channel/widths.js';
import { writeDouble } from '../../exi/datatype/double.js';
import { MappedValueWriter } from '../../exi/tables/value-table-writer.js';
import { LITERAL_OFFSET, UNBOUNDED } from '../../exi/tables/strings.js';
import type { PlainAlignment } from '../formats/exi/layout.js';
import { senmlLayout } from '../generated/layout.js';
import {
  fieldLength,
  flagsOf,
  isReading,
  mantissaBytes,
  spell,
  type BooleanField,
  type ChangingField,
  type Field,
  type NumberField,
  type Repeat,
  type Section,
  type Template,
  type TemplateRecord,
  type Text,
  type TextField,
  type Value,
} from './template.js';

export interface Bits {
  /** The last byte is filled with zeros. */
  bytes: Uint8Array;
  length: number;
}

/** The constant text of a string, with its characters as EXI spells them. */
interface Spelling {
  before: Uint8Array;
  after: Uint8Array;
  characters: number;
}

/** A string that the encoder looks up in its own table. A choice has a spelling for each. */
interface Lookup {
  kind: 'lookup';
  label: number;
  spellings: Spelling[];
  field: Text['field'];
}

/** What only the encoder of a device schema writes. Event codes are spelt in the digits 0 and 1. */
export type DeviceWrite =
  /** Without `width`, it takes as many groups of 7 bits as it needs. */
  | { kind: 'integer'; field: NumberField; width?: number; hasSign: boolean }
  /** `last` is the index of the field's last value, and `width` the bits of a usual change. */
  | { kind: 'change'; field: ChangingField; width: number; last: number }
  | { kind: 'list'; field: TextField }
  /** In a repeat that has changes: one code before any round, one for a step and one for another. */
  | { kind: 'mode'; codes: string[] }
  /** Readies the encoder for another such repeat. */
  | { kind: 'restart' };

/** `record` starts a record that may be the first. `reading` notes that the pack has one. */
export type Write =
  NumberField | BooleanField | TextField | Lookup | DeviceWrite | { kind: 'record' | 'reading' };

/** Constant bits, and then something that varies. */
export interface Step {
  lead: Bits;
  /** In a repeat, the lead from the second round on, when its strings are in the table. */
  laterLead?: Bits;
  write?: Write;
}

/** Steps that are taken together, and with a flag only if that is true. */
export interface Part {
  steps: Step[];
  flag?: BooleanField;
}

/** Runs that are written once and repeats take turns. The first and the last are of the former. */
export interface Run {
  parts: Part[];
  repeat?: Repeat;
}

export function stepsOf(runs: Run[]): Step[] {
  return runs.flatMap(({ parts }) => parts.flatMap(({ steps }) => steps));
}

/** All that an encoder writes, with everything that is known in advance already encoded. */
export interface Plan {
  /** What the encoder writes, for the header's comment. */
  writes: string;
  byteAligned: boolean;
  /** The entries of the encoder's string table. With 0, it has none. */
  tableSize: number;
  /** The fields that are sent only if one of their flags is true. */
  flags: Map<Field, BooleanField[]>;
  runs: Run[];
}

/** Whether it depends on the values that the pack has a reading. */
export function mayLackReading({ sections }: Template): boolean {
  const isSure = ({ records, repeat }: Section) =>
    repeat?.min !== 0 && records.some((record) => !record.flag && isReading(record));
  return !sections.some(isSure);
}

export function writesOf<Kind extends Write['kind']>({ runs }: Pick<Plan, 'runs'>, kind: Kind) {
  const writes = stepsOf(runs).map(({ write }) => write);
  return writes.filter((write): write is Extract<Write, { kind: Kind }> => write?.kind === kind);
}

export function hasWrite(plan: Pick<Plan, 'runs'>, kind: Write['kind']): boolean {
  return writesOf(plan, kind).length > 0;
}

interface PlanOptions {
  alignment: PlainAlignment;
  tableSize: number;
  limits: Limits;
}

export function planEncoder(template: Template, options: PlanOptions): Plan {
  const { alignment, tableSize } = options;
  const runs = new Planner(template, options).plan();
  const writes = 'a SenML pack in EXI (CoAP Content-Format 114)';
  const byteAligned = alignment === 'byte-aligned';
  return { writes, byteAligned, tableSize, flags: flagsOf(template), runs };
}

/** Encodes the template like a pack, and cuts the bits wherever a value varies. */
class Planner {
  private readonly writer = new BitWriter();
  private readonly strings: MappedValueWriter;
  /** The spellings with a field in them that are in `strings`. */
  private readonly written = new Set<string>();
  private readonly steps: Step[] = [];
  private readonly parts: Part[] = [];
  /** Undefined if it depends on the values which record is the first. */
  private recordCode: CodePart | undefined;
  private readonly notesReadings: boolean;

  constructor(
    private readonly template: Template,
    private readonly options: PlanOptions,
  ) {
    const { sections } = template;
    this.strings = new MappedValueWriter(UNBOUNDED, options.limits);
    if (!sections[0].records[0].flag) this.recordCode = senmlLayout.firstRecord;
    this.notesReadings = mayLackReading(template);
  }

  plan(): Run[] {
    const runs: Run[] = [];
    this.header();
    this.code(senmlLayout.startPack);
    for (const { records, repeat } of this.template.sections) {
      if (repeat === undefined) this.records(records);
      else runs.push({ parts: this.takeParts() }, { parts: this.rounds(records), repeat });
    }
    this.code(senmlLayout.endPack);
    return [...runs, { parts: this.takeParts() }];
  }

  private header(): void {
    const { alignment } = this.options;
    const { bytes, bitLength } = senmlLayout.headers[alignment];
    for (const part of codeOfBytes(bytes, bitLength)) this.code(part);
    this.writer.byteAligned = alignment === 'byte-aligned';
  }

  /** Two rounds are enough: the second adds no string, so all later ones are like it. */
  private rounds(records: TemplateRecord[]): Part[] {
    this.records(records);
    const first = this.takeParts();
    this.records(records);
    return this.takeParts().map(({ steps, flag }, part) => ({
      steps: steps.map(({ lead }, step) => ({ ...first[part].steps[step], laterLead: lead })),
      flag,
    }));
  }

  private records(records: TemplateRecord[]): void {
    const { fields, states, nextRecord } = senmlLayout;
    for (const record of records) {
      if (record.flag) this.endPart();
      if (this.recordCode) this.code(this.recordCode);
      else this.cut({ kind: 'record' });
      this.recordCode &&= nextRecord;
      if (this.notesReadings && isReading(record)) this.cut({ kind: 'reading' });
      let state = states[0];
      fields.forEach(({ label, datatype }, index) => {
        const value = record.values.get(label);
        if (value === undefined) return;
        this.code({ code: state.fieldCodes[index], width: state.width });
        this.value(value, index, datatype === 'integer');
        state = states[index + 1];
      });
      this.code({ code: state.endCode, width: state.width });
      if (record.flag) this.endPart(record.flag);
    }
  }

  private code({ code, width }: CodePart): void {
    this.writer.writeBits(code, width);
  }

  private value(value: Value, label: number, isInteger: boolean): void {
    if (value.kind === 'string') this.string(value, label);
    else if (value.kind !== 'constant') this.cut(value);
    else if (typeof value.value === 'boolean') this.writer.writeBoolean(value.value);
    else if (isInteger) this.writer.writeInteger(value.value);
    else writeDouble(this.writer, value.value);
  }

  private string(text: Text, label: number): void {
    const { prefix, field, suffix } = text;
    const spelling = spell(text);
    if (this.options.tableSize > 0 && (field || spelling !== '')) {
      const starts =
        field?.kind === 'choice' ? field.choices.map((choice) => prefix + choice) : [prefix];
      const spellings = starts.map((start) => ({
        before: spelt(start),
        after: spelt(suffix),
        characters: codePointLength(start + suffix),
      }));
      this.cut({ kind: 'lookup', label, spellings, field });
      return;
    }
    // The key has the field's name, as two fields of one length give the same spelling.
    const key = field === undefined ? spelling : `\0${field.name}\0${spelling}`;
    if (field === undefined || this.written.has(key)) {
      this.strings.write(this.writer, label, key);
      return;
    }
    this.written.add(key);
    this.strings.write(new BitWriter(), label, key);
    this.writer.writeUnsigned(codePointLength(spelling) + LITERAL_OFFSET);
    this.writer.writeCharacters(prefix);
    this.cut(field as TextField);
    this.writer.writeCharacters(suffix);
  }

  private cut(write?: Write): void {
    const length = this.writer.bitLength;
    this.writer.align();
    this.steps.push({ lead: { bytes: this.writer.take(), length }, write });
  }

  private endPart(flag?: BooleanField): void {
    this.cut();
    this.parts.push({ steps: this.steps.splice(0), flag });
  }

  private takeParts(): Part[] {
    this.endPart();
    return this.parts.splice(0);
  }
}

function spelt(text: string): Uint8Array {
  const writer = new BitWriter();
  writer.writeCharacters(text);
  return writer.take();
}

/** No pack of this plan has more bytes. */
export function maxSize({ runs, byteAligned, tableSize }: Plan): number {
  const booleanBits = storedWidth(1, byteAligned);
  const hitBits = 8 + storedWidth(bitWidth(tableSize), byteAligned);

  function maxBits(write: Write | undefined, mayBeNew: boolean): number {
    switch (write?.kind) {
      case undefined:
      case 'reading':
      case 'restart':
        return 0;
      case 'record':
      case 'boolean':
        return booleanBits;
      case 'text':
      case 'data':
        return 8 * write.length;
      case 'number':
        // Two signs, the mantissa and an exponent of one byte.
        return 2 * booleanBits + 8 * mantissaBytes(write) + 8;
      case 'integer':
        return write.width ?? Number(write.hasSign) + 8 * mantissaBytes(write.field);
      case 'change': {
        // Whether it is usual, and then a sign and the greatest change, which may be from 0.
        const { min, max } = write.field;
        return 1 + Math.max(write.width, 1 + unsignedBits(Math.max(max, 0) - Math.min(min, 0)));
      }
      case 'mode':
        return Math.max(...write.codes.map(({ length }) => length));
      case 'list': {
        const { kind, length } = write.field;
        return unsignedBits(length) + length * (kind === 'data' ? 8 : 7);
      }
      case 'lookup': {
        const sizes = write.spellings.map(({ before, after, characters }) => {
          const length = fieldLength(write.field);
          const size = before.length + length + after.length;
          return unsignedBits(characters + length + LITERAL_OFFSET) + 8 * size;
        });
        return mayBeNew || write.field ? Math.max(...sizes, hitBits) : hitBits;
      }
    }
  }

  let bits = 0;
  for (const run of runs) {
    const laterRounds = (run.repeat?.max ?? 1) - 1;
    for (const { lead, laterLead = lead, write } of stepsOf([run])) {
      bits += lead.length + maxBits(write, true);
      bits += laterRounds * (laterLead.length + maxBits(write, false));
    }
  }
  return Math.ceil(bits / 8);
}
