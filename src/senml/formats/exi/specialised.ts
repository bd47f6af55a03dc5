/**
 * The codec that is generated from senml.xsd, fitted to packs: a record has its extension labels
 * beside its fields, its numbers are finite, and its faults are those of SenML.
 */
import { isObject } from '../../../common/arguments.js';
import { sorted } from '../../../common/collections.js';
import { ExiError, ExiguousError, locate, SenmlError } from '../../../common/errors.js';
import { setKey } from '../../../common/javascript.js';
import type { Limits } from '../../../common/limits.js';
import { compareText } from '../../../exi/grammar/names.js';
import { checkEnd, MAX_KEPT_BYTES } from '../../../runtime/codec.js';
import { UNBOUNDED } from '../../../exi/tables/strings.js';
import type { Fields, HeaderDefinition } from '../../../runtime/definition.js';
import { Grammar, linkRoots, type Format, type Step, type Type } from '../../../runtime/grammar.js';
import { CodeReader, refuse } from '../../../runtime/reader.js';
import { tables, type Coder } from '../../../runtime/values.js';
import { CodeWriter } from '../../../runtime/writer.js';
import { checkField, notARecord, wrongType } from '../../checks.js';
import * as nonStrict from '../../generated/non-strict-codec.js';
import * as strict from '../../generated/strict-codec.js';
import type { Pack, SenmlRecord } from '../../record.js';
import { roundingWarning, type Problem } from '../../warnings.js';
import { fieldText } from '../elements.js';
import { requiresStrict, type DecodeOptions, type EncodeOptions } from './options.js';

/** The one field of the root. */
const RECORD = 0;

export interface PackFormat extends Format {
  readonly isStrict: boolean;
  /** With options, and without. */
  readonly headers: readonly HeaderDefinition[];
  readonly root: Step;
  readonly rootWidth: number;
  readonly record: Type;
}

const formats: PackFormat[] = [];

export function packFormat(isStrict: boolean, byteAligned: boolean): PackFormat {
  return (formats[(isStrict ? 0 : 2) + (byteAligned ? 1 : 0)] ??= link(isStrict, byteAligned));
}

function link(isStrict: boolean, byteAligned: boolean): PackFormat {
  const grammar = new Grammar(isStrict ? strict.schema : nonStrict.schema, byteAligned);
  const headers = (isStrict ? strict.headers : nonStrict.headers)[Number(byteAligned)];
  const { byKey, width: rootWidth } = linkRoots(grammar.definition.document);
  const root = byKey.get('sensml')!;
  const record = grammar.type(grammar.type(root.field!.type).fields[RECORD].type);
  if (!isStrict) {
    const { write, read } = packFormat(true, byteAligned).record;
    Object.assign(record, { write, read });
  }
  return { grammar, tables, ...UNBOUNDED, isStrict, headers, root, rootWidth, record };
}

export function notInSchema(index: number, label: string): SenmlError {
  const reason = "strict EXI carries only the labels of RFC 8428's schema; turn strict off";
  return new SenmlError('label-not-in-schema', reason, { record: index, label });
}

function labelAt({ field }: Step): string | undefined {
  return field?.isAttribute ? field.key : undefined;
}

export class PackWriter extends CodeWriter {
  declare protected format: PackFormat;
  /** The records written so far. */
  written = 0;
  /** A strict stream met an extension label, and is of no use. */
  hasGivenUp = false;
  private options: EncodeOptions = {};

  startPack(format: PackFormat, options: EncodeOptions, limits: Readonly<Limits>): void {
    const header = format.headers[options.includeOptions === false ? 1 : 0];
    this.begin(format, header, limits, options.includeCookie);
    this.options = options;
    this.written = 0;
    this.hasGivenUp = false;
    this.writeBits(format.root.code, format.rootWidth);
    this.enter(format.root);
  }

  writeRecord(record: unknown): void {
    // To the generated codec, undefined is an element that is left out.
    if (record === undefined) throw notARecord(record, this.written);
    try {
      this.child(RECORD, record);
    } catch (error) {
      throw locate(this.labelled(error, record), { record: this.written });
    }
    this.written++;
  }

  endPack(): void {
    this.close(undefined);
    this.align();
  }

  /** The generated function keeps no label, so `element` meets the fault again. */
  private labelled(error: unknown, record: unknown): unknown {
    const isInRecord = this.depth > 1;
    if (!isInRecord || !(error instanceof ExiguousError) || error.label !== undefined) return error;
    try {
      this.step = this.opened[1].inner!;
      this.element(record);
    } catch (again) {
      return again;
    }
    return error;
  }

  /** SenML's rules decide: a `bver` may pass xs:int, and a number may not be infinite. */
  field(index: number, value: unknown): void {
    if (value === undefined) return;
    const { key, type } = this.format.record.fields[index];
    this.event(index);
    checkField(key, value, this.limits);
    (type as Coder).put(this, value);
  }

  element(record: unknown): void {
    const { format, options, written, limits } = this;
    if (!isObject(record)) throw notARecord(record);
    for (const label of sorted(Object.keys(record), compareText)) {
      const value = record[label];
      if (value === undefined) continue;
      const field = format.record.byKey.get(label);
      try {
        if (field) (field.type as Coder).write(this, field.index, value);
        else {
          checkField(label, value, limits);
          if (format.isStrict && requiresStrict(options)) throw notInSchema(written, label);
          if (format.isStrict) return void (this.hasGivenUp = true);
          this.undeclared('', label, fieldText(label, value, written, options.onWarning));
        }
      } catch (error) {
        throw locate(error, { label });
      }
    }
    this.end();
  }
}

class PackReader extends CodeReader {
  declare protected format: PackFormat;
  /** They wait, since the general coder may yet have to read the stream from its start. */
  warnings: Problem[] | undefined = undefined;
  private index = 0;
  /** Where the label of a field matters, `rest` reads it. The generated function is quicker. */
  private isCareful = false;
  private hasLarge = false;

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
  readPack(format: PackFormat, wantsWarnings: boolean): Pack | undefined {
    const start = this.cursor;
    this.isCareful = this.hasLarge = false;
    this.warnings = undefined;
    try {
      const pack = this.records(format);
      if (!(this.hasLarge && wantsWarnings)) return pack;
    } catch {
      // The careful way finds it again, with its place.
    }
    this.cursor = start;
    this.isCareful = true;
    try {
      return this.records(format);
    } catch (error) {
      if (error instanceof ExiError && error.code === 'unsupported-stream') return undefined;
      throw locate(error, { ...this.location, record: this.index, label: labelAt(this.step) });
    }
  }

  private records(format: PackFormat): Pack | undefined {
    this.begin(format);
    this.index = 0;
    this.step = format.root;
    if (this.readBits(format.rootWidth) !== format.root.code) return undefined;
    this.enter();
    let pack: Pack | undefined;
    while (this.next() === RECORD) {
      const record = (
        this.isCareful ? this.enter() && this.close({}) : this.child()
      ) as SenmlRecord;
      if (pack === undefined) pack = [record];
      else pack.push(record);
      this.index++;
    }
    this.close({});
    return pack;
  }

  protected rest(record: Fields): Fields {
    for (let step; (step = this.readEvent()).key !== '$end';) {
      if (step.field?.isAttribute) record[step.key] = (step.field.type as Coder).read(this);
      else {
        const name = step.key === '#attribute' && this.depth > 1 && this.readName(undefined);
        if (
          !name ||
          name.uri !== '' ||
          this.format.record.byKey.has(name.local) ||
          Object.hasOwn(record, name.local)
        )
          throw refuse();
        try {
          setKey(record, name.local, this.readUndeclared(name));
        } catch (error) {
          throw locate(error, { label: name.local });
        }
      }
    }
    return record;
  }

  override large(value: number, start: number): void {
    const label = this.step.key;
    if (!Number.isFinite(value)) throw wrongType(label, 'number', value);
    this.hasLarge = true;
    if (!this.isCareful) return;
    this.cursor = start;
    const text = `${this.readBigInteger()}e${this.readBigInteger()}`;
    const warning = roundingWarning(text, this.index, label);
    if (warning) (this.warnings ??= []).push(warning);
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
    writer.startPack(format, options, limits);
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
  const pack = format && reader.readPack(format, options.onWarning !== undefined);
  if (pack === undefined) return undefined;
  reader.warnings?.forEach((warning) => options.onWarning?.(warning));
  checkEnd(reader, bytes, options, 'pack');
  if (bytes.length <= MAX_KEPT_BYTES) spareReader = reader;
  return pack;
}
