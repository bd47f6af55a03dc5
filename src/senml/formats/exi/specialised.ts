/**
 * The codec that is generated from senml.xsd, fitted to packs: a record has its extension labels
 * beside its fields, its numbers are finite, and its faults are those of SenML.
 */
import { ExiError, locate, SenmlError } from '../../../common/errors.js';
import type { Limits } from '../../../common/limits.js';
import type { QName } from '../../../exi/events.js';
import { compareNames } from '../../../exi/grammar/names.js';
import { checkEnd, MAX_KEPT_BYTES } from '../../../runtime/codec.js';
import type { Fields, HeaderDefinition, Value } from '../../../runtime/definition.js';
import {
  createFormat,
  Grammar,
  type Format,
  type Step,
  type Type,
} from '../../../runtime/grammar.js';
import { ElementReader } from '../../../runtime/reader.js';
import { attributeOf, ElementWriter, type Attribute } from '../../../runtime/writer.js';
import { labels } from '../../generated/layout.js';
import * as nonStrict from '../../generated/non-strict-codec.js';
import * as strict from '../../generated/strict-codec.js';
import {
  checkField,
  checkRecord,
  roundingWarning,
  setField,
  wrongType,
  type Pack,
  type Problem,
  type SenmlRecord,
} from '../../record.js';
import { fieldText } from '../elements.js';
import { requiresStrict, type DecodeOptions, type EncodeOptions } from './options.js';

const LONE_SURROGATE = /\p{Surrogate}/u;
/** The one field of the root. */
const RECORD = 0;

export interface PackFormat extends Format {
  readonly isStrict: boolean;
  readonly root: Step;
  readonly record: Type;
}

const formats: PackFormat[] = [];

/** Its `headers` are the one with options, then the one without. */
export function packFormat(isStrict: boolean, byteAligned: boolean): PackFormat {
  return (formats[(isStrict ? 0 : 2) + (byteAligned ? 1 : 0)] ??= link(isStrict, byteAligned));
}

function link(isStrict: boolean, byteAligned: boolean): PackFormat {
  const { schema, headers } = isStrict ? strict : nonStrict;
  const grammar = new Grammar(schema, byteAligned);
  const root = grammar.document.byKey.get('sensml')!;
  const record = grammar.type(grammar.type(root.field!.type).fields[RECORD].type);
  return {
    ...createFormat(grammar, { headers: headers[Number(byteAligned)] }),
    isStrict,
    root,
    record,
  };
}

function notInSchema(index: number, label: string): SenmlError {
  const reason = "strict EXI carries only the labels of RFC 8428's schema; turn strict off";
  return new SenmlError('label-not-in-schema', reason, { record: index, label });
}

export function fitsSchema(record: SenmlRecord): boolean {
  return Object.keys(record).every((key) => record[key] === undefined || labels.includes(key));
}

/** After `checkRecord`: finds faults before any bit is written, so that a stream stays whole. */
export function checkWritable(record: SenmlRecord, index: number, isStrict: boolean): void {
  for (const label of Object.keys(record)) {
    const value = record[label];
    if (value === undefined) continue;
    const isField = labels.includes(label);
    if (isStrict && !isField) throw notInSchema(index, label);
    if (
      (!isField && LONE_SURROGATE.test(label)) ||
      (typeof value === 'string' && LONE_SURROGATE.test(value))
    ) {
      throw new ExiError('invalid-character', 'a string holds a lone surrogate', {
        record: index,
        label,
      });
    }
  }
}

function labelAt({ field }: Step): string | undefined {
  return field?.isAttribute ? field.key : undefined;
}

export class PackWriter extends ElementWriter {
  declare protected format: PackFormat;
  /** The records written so far. */
  written = 0;
  /** A strict stream met an extension label, and is of no use. */
  hasGivenUp = false;
  private options!: EncodeOptions;

  startPack(
    format: PackFormat,
    header: HeaderDefinition,
    options: EncodeOptions,
    limits: Readonly<Limits>,
  ): void {
    this.begin(format, header, limits, options.includeCookie === true);
    this.options = options;
    this.written = 0;
    this.writeBits(format.root.code, format.grammar.document.width);
    this.enter(format.root);
  }

  writeRecord(record: unknown): void {
    try {
      this.format.record.write!(this.start(RECORD), record as Fields);
    } catch (error) {
      throw locate(error, { record: this.written, label: labelAt(this.step) });
    }
    this.written++;
  }

  endPack(): void {
    this.close(undefined);
    this.align();
  }

  /** SenML's rules decide: a `bver` may pass xs:int, and a number may not be infinite. */
  override field(index: number, value: unknown): void {
    const { key, type } = this.format.record.fields[index];
    this.event(index);
    checkField(key, value, this.limits);
    (type as Value).put(this, value);
  }

  override element(record: unknown): void {
    const { format, options, written } = this;
    checkRecord(record, written, this.limits);
    const attributes: Attribute[] = [];
    for (const label of Object.keys(record)) {
      const value = record[label];
      if (value === undefined) continue;
      const field = format.record.byKey.get(label);
      if (field) attributes.push(attributeOf(field, value));
      else if (!format.isStrict) {
        attributes.push({
          uri: '',
          local: label,
          field,
          value: fieldText(label, value, written, options.onWarning),
        });
      } else if (requiresStrict(options)) throw notInSchema(written, label);
      else return void (this.hasGivenUp = true);
    }
    for (const attribute of attributes.sort(compareNames)) {
      const { field, local, value } = attribute;
      try {
        if (field) (field.type as Value).write(this, field.index, value);
        else this.attribute(attribute);
      } catch (error) {
        throw locate(error, { label: local });
      }
    }
    this.end();
  }
}

class PackReader extends ElementReader {
  /** They wait, since the general coder may yet have to read the stream from its start. */
  warnings: Problem[] | undefined = undefined;
  private index = 0;

  /** Options in the header win. Undefined for a header that the generated codec does not write. */
  findFormat(bytes: Uint8Array, options: DecodeOptions): PackFormat | undefined {
    for (let kind = 0; kind < 4; kind++) {
      const format = packFormat(kind < 2, kind % 2 === 1);
      if (this.skipHeader(bytes, format.headers[0])) return format;
    }
    const format = packFormat(options.strict ?? true, options.alignment === 'byte-aligned');
    return this.skipHeader(bytes, format.headers[1]) ? format : undefined;
  }

  /** Undefined for a stream that uses more of EXI than `PackWriter` does. */
  readPack(format: PackFormat): Pack | undefined {
    const { root, record, grammar } = format;
    this.begin(format);
    this.index = 0;
    this.warnings = undefined;
    if (this.readBits(grammar.document.width) !== root.code) return undefined;
    this.step = root;
    try {
      if (this.open().next() === RECORD) {
        const pack = [record.read!(this.open())] as Pack;
        for (this.index = 1; this.next() === RECORD; this.index++)
          pack.push(record.read!(this.open()) as SenmlRecord);
        this.close({});
        return pack;
      }
      this.close({});
    } catch (error) {
      if (!(error instanceof ExiError && error.code === 'unsupported-stream')) {
        throw locate(error, { ...this.location, record: this.index, label: labelAt(this.step) });
      }
    }
    return undefined;
  }

  override longDouble(): number {
    const start = this.cursor;
    const value = super.longDouble();
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
    const label = this.step.key;
    if (!Number.isFinite(value)) throw wrongType(label, 'number', value);
    this.cursor = start;
    const warning = roundingWarning(
      `${this.readBigInteger()}e${this.readBigInteger()}`,
      this.index,
      label,
    );
    if (warning) (this.warnings ??= []).push(warning);
    return value;
  }

  protected override undeclared(record: Fields, { uri, local }: QName, text: string): void {
    if (uri !== '' || Object.hasOwn(record, local))
      throw this.refuse('an attribute that is no label');
    setField(record, local, text);
  }
}

// A call takes the spare away while it works, so one that fails or is re-entered shares nothing.
let spareWriter: PackWriter | undefined;
let spareReader: PackReader | undefined;

/** Returns a writer that holds the stream until the next call. */
export function writeSpecialised(
  pack: readonly unknown[],
  options: EncodeOptions,
  limits: Readonly<Limits>,
): PackWriter {
  const writer = spareWriter ?? new PackWriter();
  spareWriter = undefined;
  for (let isStrict = options.strict !== false; ; isStrict = false) {
    const format = packFormat(isStrict, options.alignment === 'byte-aligned');
    writer.hasGivenUp = false;
    writer.startPack(
      format,
      format.headers[options.includeOptions === false ? 1 : 0],
      options,
      limits,
    );
    while (writer.written < pack.length && !writer.hasGivenUp)
      writer.writeRecord(pack[writer.written]);
    if (!writer.hasGivenUp) break;
  }
  writer.endPack();
  if (writer.bitLength <= MAX_KEPT_BYTES * 8) spareWriter = writer;
  return writer;
}

/** Undefined for a stream that uses more of EXI than `writeSpecialised` does. */
export function readSpecialised(
  bytes: Uint8Array,
  options: DecodeOptions,
  limits: Readonly<Limits>,
): Pack | undefined {
  const reader = spareReader ?? new PackReader();
  spareReader = undefined;
  reader.reset(bytes, limits);
  const format = reader.findFormat(bytes, options);
  const pack = format && reader.readPack(format);
  if (pack === undefined) return undefined;
  for (const warning of reader.warnings ?? []) options.onWarning?.(warning);
  checkEnd(reader, bytes, options, 'pack');
  if (bytes.length <= MAX_KEPT_BYTES) spareReader = reader;
  return pack;
}
