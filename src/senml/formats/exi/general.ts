/** SenML through the general EXI coder, which takes every option and every conforming stream. */
import type { Bytes } from '../../../common/bytes.js';
import { resolveLimits } from '../../../common/limits.js';
import { EventDecoder } from '../../../exi/decoder/event-decoder.js';
import { EventEncoder } from '../../../exi/encoder/event-encoder.js';
import type { ExiOptions } from '../../../exi/options.js';
import { Schema } from '../../../exi/schema.js';
import { PackCollector } from '../collector.js';
import { RecordHandler, startPack, writeRecord } from '../elements.js';
import { senmlSchemaData } from '../../generated/schema.js';
import { checkPack, type Pack, type SenmlRecord } from '../../record.js';
import {
  requiresStrict,
  SENML_SCHEMA_ID,
  type DecodeOptions,
  type EncodeOptions,
} from './options.js';
import { checkWritable, fitsSchema } from './specialised.js';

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

/** Writes records that have passed `checkRecord`. */
export class RecordEncoder {
  count = 0;
  private readonly encoder: EventEncoder;

  /** `preferStrict` decides when the options do not. */
  constructor(
    private readonly options: EncodeOptions,
    preferStrict: boolean,
  ) {
    const { includeOptions = true, includeCookie } = options;
    const coding = exiOptions(options, preferStrict || requiresStrict(options));
    this.encoder = new EventEncoder({ ...coding, includeOptions, includeCookie });
    startPack(this.encoder);
  }

  write(record: SenmlRecord): void {
    checkWritable(record, this.count, this.encoder.settings.strict);
    writeRecord(this.encoder, record, this.count, this.options.onWarning);
    this.count++;
  }

  take(): Bytes {
    return this.encoder.take();
  }

  end(): Bytes {
    this.encoder.endElement();
    this.encoder.endDocument();
    return this.encoder.take();
  }
}

export function encodeGeneral(pack: unknown, options: EncodeOptions): Bytes {
  checkPack(pack, resolveLimits(options.limits));
  const encoder = new RecordEncoder(options, pack.every(fitsSchema));
  for (const record of pack) encoder.write(record);
  return encoder.end();
}

export function createRecordDecoder(
  onRecord: (record: SenmlRecord) => void,
  options: DecodeOptions,
): EventDecoder {
  const handler = new RecordHandler(onRecord, options.onWarning);
  const { trailingBytes, onEnd } = options;
  return new EventDecoder({ ...exiOptions(options, true), trailingBytes, onEnd }, handler);
}

export function decodeGeneral(bytes: Uint8Array, options: DecodeOptions): Pack {
  const collector = new PackCollector(bytes.length, options);
  const onRecord = (record: SenmlRecord) => {
    for (const value of Object.values(record))
      if (typeof value === 'string') collector.meter.hold(value.length);
    collector.add(record);
  };
  createRecordDecoder(onRecord, options).end(bytes);
  return collector.pack;
}
