/** SenSML in EXI. Only the general coder can read on where a chunk ends. */
import type { Bytes } from '../../../common/bytes.js';
import { resolveLimits, type Limits } from '../../../common/limits.js';
import { DEFLATE } from '../../../exi/compression/deflate.js';
import { checkRecord, emptyPack } from '../../checks.js';
import type { SenmlRecord } from '../../record.js';
import type { RecordWriter } from '../writer.js';
import { checkWritable, encoderOptions, RecordDecoder, RecordEncoder } from './general.js';
import type { DecodeOptions, EncodeOptions } from './options.js';
import { StraightEncoder } from './straight.js';

/** Together these hold the string table at both ends to about a megabyte. */
const STREAM_TABLE_CAPACITY = 4096;
const STREAM_VALUE_LENGTH = 255;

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

export class ExiRecordReader extends RecordDecoder {
  constructor(onRecord: (record: SenmlRecord) => void, options: DecodeOptions = {}) {
    super(onRecord, options, DEFLATE);
  }
}

export class ExiRecordWriter implements RecordWriter {
  private readonly writer: StraightEncoder | RecordEncoder;
  private readonly isStrict: boolean;
  private readonly limits: Readonly<Limits>;

  constructor(options: EncodeOptions = {}) {
    const coding = encoderOptions(withStreamDefaults(options), false);
    this.limits = resolveLimits(options.limits);
    this.isStrict = coding.strict!;
    this.writer =
      StraightEncoder.create(coding, options.onWarning) ??
      new RecordEncoder(coding, options.onWarning, DEFLATE);
  }

  write(record: SenmlRecord): Bytes {
    const { writer } = this;
    checkRecord(record, writer.written, this.limits);
    checkWritable(record, writer.written, this.isStrict);
    writer.writeRecord(record);
    return writer.take();
  }

  end(): Bytes {
    if (this.writer.written === 0) throw emptyPack();
    this.writer.endPack();
    return this.writer.take();
  }
}
