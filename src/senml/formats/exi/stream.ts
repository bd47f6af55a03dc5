/** SenSML in EXI. */
import { resolveLimits, type Limits } from '../../../common/limits.js';
import type { EventDecoder } from '../../../exi/decoder/event-decoder.js';
import {
  checkRecord,
  emptyPack,
  type RecordReader,
  type RecordWriter,
  type SenmlRecord,
} from '../../record.js';
import { createRecordDecoder, RecordEncoder } from './general.js';
import type { DecodeOptions, EncodeOptions } from './options.js';

/** Together these hold the string table at both ends to about a megabyte. */
const STREAM_TABLE_CAPACITY = 4096;
const STREAM_VALUE_LENGTH = 255;

export class ExiRecordReader implements RecordReader {
  private readonly decoder: EventDecoder;

  constructor(onRecord: (record: SenmlRecord) => void, options: DecodeOptions = {}) {
    this.decoder = createRecordDecoder(onRecord, options);
  }

  write(chunk: Uint8Array): void {
    this.decoder.write(chunk);
  }

  end(): void {
    this.decoder.end();
  }
}

/**
 * Unless the options say otherwise, a stream is non-strict, since later labels are not known yet,
 * and byte-aligned, since the last bits of a bit-packed record must wait for the next record.
 * Without options in the header it has the defaults of `encode`, which a decoder assumes.
 */
function withStreamDefaults(options: EncodeOptions): EncodeOptions {
  if (options.includeOptions === false) return options;
  return {
    ...options,
    alignment: options.alignment ?? (options.compression ? undefined : 'byte-aligned'),
    valuePartitionCapacity: options.valuePartitionCapacity ?? STREAM_TABLE_CAPACITY,
    valueMaxLength: options.valueMaxLength ?? STREAM_VALUE_LENGTH,
  };
}

export class ExiRecordWriter implements RecordWriter {
  private readonly encoder: RecordEncoder;
  private readonly limits: Readonly<Limits>;

  constructor(options: EncodeOptions = {}) {
    this.limits = resolveLimits(options.limits);
    this.encoder = new RecordEncoder(withStreamDefaults(options), false);
  }

  write(record: SenmlRecord): Uint8Array {
    checkRecord(record, this.encoder.count, this.limits);
    this.encoder.write(record);
    return this.encoder.take();
  }

  end(): Uint8Array {
    if (this.encoder.count === 0) throw emptyPack();
    return this.encoder.end();
  }
}
