import { checkChoice } from '../../common/arguments.js';
import { resolveLimits } from '../../common/limits.js';
import { checkInputSize, decodeText } from '../../common/text.js';
import { checkOptions, type ProfileOptions, type ReadOptions } from '../options.js';
import type { Pack } from '../record.js';
import { validate } from '../rules/validate.js';
import type { Problem } from '../warnings.js';
import { CborRecordReader } from './cbor/read.js';
import { checkStart, detectFormat, INPUT_FORMATS, type InputFormat } from './detect.js';
import { parseDraft02 } from './draft-02/read.js';
import { decode } from './exi/codec.js';
import type { DecodeOptions } from './exi/options.js';
import { ExiRecordReader } from './exi/stream.js';
import { JsonLinesReader, JsonRecordReader } from './json/read.js';
import { readWhole, toBytes, type ReaderClass } from './reader.js';
import type { CsvOptions } from './tables/csv/options.js';
import { parseCsv } from './tables/csv/read.js';
import { XmlRecordReader } from './xml.js';

export type Input = string | Uint8Array | ArrayBuffer;

/** EXI takes the options of `decode`. */
export interface ParseOptions extends ReadOptions, DecodeOptions, ProfileOptions, CsvOptions {
  /**
   * The four representations are detected if this is left out. `ndjson` reads a record or a pack
   * on each line, and `draft-02` any representation of the 2015 draft.
   */
  format?: InputFormat;
}

interface Readers {
  whole(input: string | Uint8Array, options: ParseOptions): Pack;
  /** Absent if the format can be read only whole. */
  Stream?: ReaderClass;
}

function jsonReaders(Stream: ReaderClass<string | Uint8Array>): Readers {
  return {
    whole(input, options) {
      const text = decodeText(input, resolveLimits(options.limits));
      return readWhole(Stream, text, options, input.length);
    },
    Stream,
  };
}

export const READERS: Record<InputFormat, Readers> = {
  json: jsonReaders(JsonRecordReader),
  cbor: {
    whole: (input, options) => readWhole(CborRecordReader, toBytes(input), options),
    Stream: CborRecordReader,
  },
  xml: {
    whole: (input, options) => readWhole(XmlRecordReader, input, options),
    Stream: XmlRecordReader,
  },
  exi: { whole: (input, options) => decode(toBytes(input), options), Stream: ExiRecordReader },
  ndjson: jsonReaders(JsonLinesReader),
  csv: { whole: parseCsv },
  'draft-02': { whole: parseDraft02 },
};

/** Reads a pack. It checks structure and types, and keeps the pack as it is. */
export function parse(input: Input, options: ParseOptions = {}): Pack {
  checkOptions(options);
  checkChoice('format', options.format, INPUT_FORMATS);
  const limits = resolveLimits(options.limits);
  const whole = typeof input === 'string' ? input : toBytes(input, 'a string or a Uint8Array');
  checkInputSize(whole.length, limits);
  const format = options.format ?? detectFormat(whole);
  if (typeof whole !== 'string') checkStart(format, whole, options);
  return READERS[format].whole(whole, options);
}

/**
 * Like `validate(parse(input))`, but it lists duplicate labels and wrong types with the other
 * problems. Input that cannot be read as records at all still throws.
 */
export function validateInput(
  input: Input,
  options: Omit<ParseOptions, 'onWarning'> = {},
): Problem[] {
  checkOptions(options);
  const found: Problem[] = [];
  const report = (problem: Problem) => void found.push(problem);
  const pack = parse(input, { ...options, onWarning: report, tolerate: report });
  const last = pack.length;
  return found
    .concat(validate(pack, { ...options, joined: options.format === 'ndjson' }))
    .sort((a, b) => (a.record ?? last) - (b.record ?? last));
}
