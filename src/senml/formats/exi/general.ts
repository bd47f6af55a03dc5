/**
 * SenML through the general EXI coder, which takes every option and every conforming stream.
 * `record-output.ts` is its fast path for reading.
 */
import type { Bytes } from '../../../common/bytes.js';
import { ExiError, SenmlError } from '../../../common/errors.js';
import { resolveLimits } from '../../../common/limits.js';
import { checkExiInput } from '../../../common/text.js';
import type { Deflate } from '../../../exi/compression/no-deflate.js';
import { EventDecoder } from '../../../exi/decoder/event-decoder.js';
import { EventEncoder } from '../../../exi/encoder/event-encoder.js';
import type { ExiOptions } from '../../../exi/options.js';
import { checkPack } from '../../checks.js';
import type { Pack, SenmlRecord } from '../../record.js';
import { RecordHandler, startPack, writeRecord } from '../elements.js';
import { PackCollector, type RecordReader } from '../reader.js';
import { hasLoneSurrogate } from '../writer.js';
import {
  requiresStrict,
  SENML_SCHEMA_ID,
  type DecodeOptions,
  type EncodeOptions,
} from './options.js';
import { RecordOutput } from './record-output.js';
import { isSchemaLabel, senmlSchema } from './schema.js';

/** After `checkRecord`: finds faults before any bit is written, so that a stream stays whole. */
export function checkWritable(record: SenmlRecord, index: number, isStrict: boolean): void {
  for (const label of Object.keys(record)) {
    const value = record[label];
    if (value === undefined) continue;
    const isField = isSchemaLabel(label);
    const position = { record: index, label };
    if (isStrict && !isField) {
      const reason = "strict EXI carries only the labels of RFC 8428's schema; turn strict off";
      throw new SenmlError('label-not-in-schema', reason, position);
    }
    if (
      (!isField && hasLoneSurrogate(label)) ||
      (typeof value === 'string' && hasLoneSurrogate(value))
    ) {
      throw new ExiError('invalid-character', 'a string holds a lone surrogate', position);
    }
  }
}

function exiOptions(options: DecodeOptions, strict: boolean): ExiOptions {
  const { alignment, compression, blockSize, valueMaxLength, valuePartitionCapacity } = options;
  return {
    schema: senmlSchema(),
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

/** `preferStrict` decides when the options do not. */
export function encoderOptions(options: EncodeOptions, preferStrict: boolean): ExiOptions {
  const { includeOptions = true, includeCookie } = options;
  return {
    ...exiOptions(options, preferStrict || requiresStrict(options)),
    includeOptions,
    includeCookie,
  };
}

/** Writes records that have passed `checkRecord` and `checkWritable`. */
export class RecordEncoder {
  written = 0;
  private readonly encoder: EventEncoder;

  constructor(
    options: ExiOptions,
    private readonly onWarning: EncodeOptions['onWarning'],
    deflate: Deflate,
  ) {
    startPack((this.encoder = new EventEncoder(options, deflate)));
  }

  writeRecord(record: SenmlRecord): void {
    writeRecord(this.encoder, record, this.written, this.onWarning);
    this.written++;
  }

  take(): Bytes {
    return this.encoder.take();
  }

  endPack(): void {
    this.encoder.endElement();
    this.encoder.endDocument();
  }
}

export function encodeGeneral(pack: unknown, options: EncodeOptions, deflate: Deflate): Bytes {
  checkPack(pack, resolveLimits(options.limits));
  const fitsSchema = pack.every((record) =>
    Object.keys(record).every((key) => record[key] === undefined || isSchemaLabel(key)),
  );
  const coding = encoderOptions(options, fitsSchema);
  const encoder = new RecordEncoder(coding, options.onWarning, deflate);
  for (const record of pack) {
    checkWritable(record, encoder.written, coding.strict!);
    encoder.writeRecord(record);
  }
  encoder.endPack();
  return encoder.take();
}

export class RecordDecoder extends EventDecoder implements RecordReader {
  constructor(onRecord: (record: SenmlRecord) => void, options: DecodeOptions, deflate: Deflate) {
    const handler = new RecordHandler(onRecord, options.onWarning);
    const { trailingBytes, onEnd } = options;
    super({ ...exiOptions(options, true), trailingBytes, onEnd }, handler, {
      inflater: deflate.inflater,
      output: (reader, settings) => new RecordOutput(handler, reader, settings),
    });
  }
}

export function decodeGeneral(bytes: Uint8Array, options: DecodeOptions, deflate: Deflate): Pack {
  checkExiInput(bytes, resolveLimits(options.limits));
  const { pack, addWithText } = new PackCollector(bytes.length, options);
  new RecordDecoder(addWithText, options, deflate).end(bytes);
  return pack;
}
