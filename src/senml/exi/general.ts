/** SenML through the general EXI coder, which takes every option and every conforming stream. */
import { ExiError, OptionError, SenmlError } from '../../common/errors.js';
import { resolveLimits } from '../../common/limits.js';
import type { Deflate } from '../../exi/compression/deflate.js';
import type { Inflater } from '../../exi/compression/inflater.js';
import { EventDecoder } from '../../exi/decoder/event-decoder.js';
import { EventEncoder } from '../../exi/encoder/event-encoder.js';
import type { ExiOptions } from '../../exi/options.js';
import { Schema } from '../../exi/schema.js';
import { RecordHandler, startPack, writeRecord } from '../elements.js';
import { labels } from '../generated/layout.js';
import { senmlSchemaData } from '../generated/schema.js';
import { checkPack, type Pack, type SenmlRecord } from '../record.js';
import { SENML_SCHEMA_ID, type DecodeOptions, type EncodeOptions } from './options.js';
import { PackBudget } from './pack-budget.js';

const LONE_SURROGATE = /\p{Surrogate}/u;

function exiOptions(options: DecodeOptions, strict: boolean): ExiOptions {
  const { alignment, compression, blockSize, valueMaxLength, valuePartitionCapacity } = options;
  return {
    schema: new Schema(senmlSchemaData),
    schemaId: SENML_SCHEMA_ID,
    strict: options.strict ?? strict,
    alignment,
    compression,
    blockSize,
    valueMaxLength,
    valuePartitionCapacity,
    limits: options.limits,
  };
}

function fitsSchema(record: SenmlRecord): boolean {
  return Object.keys(record).every((key) => record[key] === undefined || labels.includes(key));
}

/** Writes records that have passed `checkRecord`. */
export class RecordEncoder {
  count = 0;
  private readonly encoder: EventEncoder;

  /** `preferStrict` decides when the options do not. */
  constructor(
    private readonly options: EncodeOptions,
    preferStrict: boolean,
    deflate?: Deflate,
  ) {
    if (options.compression === true && deflate === undefined) {
      throw new OptionError('invalid-option', 'for compression, use serialize in place of encode');
    }
    const { includeOptions = true, includeCookie } = options;
    // Without options in the header a decoder assumes strict, so only a caller may depart from it.
    const coding = exiOptions(options, preferStrict || !includeOptions);
    this.encoder = new EventEncoder({ ...coding, includeOptions, includeCookie }, deflate);
    startPack(this.encoder);
  }

  write(record: SenmlRecord): void {
    this.checkWritable(record);
    writeRecord(this.encoder, record, this.count, this.options.onWarning);
    this.count++;
  }

  take(): Uint8Array {
    return this.encoder.take();
  }

  end(): Uint8Array {
    this.encoder.endElement();
    this.encoder.endDocument();
    return this.encoder.take();
  }

  /** Finds faults before any bit of the record is written, so that a stream stays whole. */
  private checkWritable(record: SenmlRecord): void {
    for (const label of Object.keys(record)) {
      const value = record[label];
      if (value === undefined) continue;
      if (this.encoder.settings.strict && !labels.includes(label)) {
        const reason = "strict EXI carries only the labels of RFC 8428's schema; turn strict off";
        throw new SenmlError('label-not-in-schema', reason, { record: this.count, label });
      }
      if (LONE_SURROGATE.test(label) || (typeof value === 'string' && LONE_SURROGATE.test(value))) {
        const position = { record: this.count, label };
        throw new ExiError('invalid-character', 'a string holds a lone surrogate', position);
      }
    }
  }
}

export function encodeGeneral(
  pack: Readonly<Pack>,
  options: EncodeOptions,
  deflate?: Deflate,
): Uint8Array {
  checkPack(pack, resolveLimits(options.limits));
  const encoder = new RecordEncoder(options, pack.every(fitsSchema), deflate);
  for (const record of pack) encoder.write(record);
  return encoder.end();
}

export function createRecordDecoder(
  onRecord: (record: SenmlRecord) => void,
  options: DecodeOptions,
  inflater?: () => Inflater,
): EventDecoder {
  const handler = new RecordHandler(onRecord, options.onWarning);
  return new EventDecoder(exiOptions(options, true), handler, { inflater });
}

export function decodeGeneral(
  bytes: Uint8Array,
  options: DecodeOptions,
  inflater?: () => Inflater,
): Pack {
  const pack: Pack = [];
  const budget = new PackBudget(bytes.length, resolveLimits(options.limits));
  const onRecord = (record: SenmlRecord) => {
    for (const value of Object.values(record)) if (typeof value === 'string') budget.count(value);
    budget.countRecord();
    pack.push(record);
  };
  createRecordDecoder(onRecord, options, inflater).end(bytes);
  return pack;
}
