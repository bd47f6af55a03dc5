/** SenSML in EXI. Only the general coder can read on where a chunk ends. */
import type { Bytes } from '../../../common/bytes.js';
import { resolveLimits, type Limits } from '../../../common/limits.js';
import { encodeHeader } from '../../../exi/header/write-header.js';
import { resolveOptions, type ExiOptions } from '../../../exi/options.js';
import { checkRecord, emptyPack } from '../../checks.js';
import type { SenmlRecord } from '../../record.js';
import type { RecordWriter } from '../writer.js';
import { checkWritable, encoderOptions, RecordEncoder } from './general.js';
import type { EncodeOptions } from './options.js';
import { packFormat, PackWriter } from './specialised.js';

export { ExiRecordReader } from './general.js';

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

/** The generated codec, with the header and bounds of these options, unless they ask for channels. */
function createWriter(options: EncodeOptions, coding: ExiOptions): PackWriter | RecordEncoder {
  const { hasChannels, strict, alignment, valueMaxLength, valuePartitionCapacity, limits } =
    resolveOptions(coding);
  if (hasChannels) return new RecordEncoder(coding, options.onWarning);
  const { bytes, bitLength } = encodeHeader({ ...coding, includeCookie: false });
  const header = [[...bytes], bitLength] as const;
  const usual = packFormat(strict, alignment === 'byte-aligned');
  const writer = new PackWriter();
  writer.startPack(
    { ...usual, valueMaxLength, valuePartitionCapacity, headers: [header, header] },
    options,
    limits,
  );
  return writer;
}

export class ExiRecordWriter implements RecordWriter {
  private readonly writer: PackWriter | RecordEncoder;
  private readonly isStrict: boolean;
  private readonly limits: Readonly<Limits>;

  constructor(options: EncodeOptions = {}) {
    const coding = encoderOptions(withStreamDefaults(options), false);
    this.limits = resolveLimits(options.limits);
    this.isStrict = coding.strict!;
    this.writer = createWriter(options, coding);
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
