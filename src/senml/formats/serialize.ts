import { checkChoice } from '../../common/arguments.js';
import type { Bytes } from '../../common/bytes.js';
import { checkOptions } from '../options.js';
import type { Format, PackInput } from '../record.js';
import { resolve, type ResolveOptions } from '../rules/resolve.js';
import { CborRecordWriter, serializeCbor } from './cbor/write.js';
import { encode } from './exi/codec.js';
import type { EncodeOptions } from './exi/options.js';
import { ExiRecordWriter } from './exi/stream.js';
import { jsonFormat } from './json/write.js';
import { createTableWriter, isTableFormat, type TableFormat } from './tables/writers.js';
import {
  TextRecordWriter,
  type RecordWriter,
  type TextFormat,
  type WriteOptions,
} from './writer.js';
import { xmlFormat } from './xml.js';

/** EXI takes the options of `encode`, and the table formats those of `resolve`. */
export interface SerializeOptions extends EncodeOptions, ResolveOptions {
  /** JSON if left out. `ndjson`, `csv` and `influx` hold the resolved records. */
  format?: Format | TableFormat;
}

interface Writers {
  whole(pack: PackInput, options: EncodeOptions): string | Uint8Array;
  stream(options: EncodeOptions): RecordWriter;
}

/** A stream has a record a line. */
function textWriters(format: (lineEnd: string, options: WriteOptions) => TextFormat): Writers {
  return {
    whole: (pack, options) => new TextRecordWriter(format('', options), options).writePack(pack),
    stream: (options) => new TextRecordWriter(format('\n', options), options),
  };
}

/** The representations, which hold a pack as it is. `TABLES` has the other formats. */
export const WRITERS: Record<Format, Writers> = {
  json: textWriters(jsonFormat),
  cbor: { whole: serializeCbor, stream: (options) => new CborRecordWriter(options) },
  xml: textWriters(xmlFormat),
  exi: { whole: encode, stream: (options) => new ExiRecordWriter(options) },
};

export const OUTPUT_FORMATS = ['json', 'cbor', 'xml', 'exi', 'ndjson', 'csv', 'influx'] as const;

export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export function checkSerializeOptions(options: SerializeOptions): void {
  checkOptions(options);
  checkChoice('format', options.format, OUTPUT_FORMATS);
}

/** Writes a pack: bytes for CBOR and EXI, text for the rest. */
export function serialize(
  pack: PackInput,
  options: SerializeOptions & { format: 'cbor' | 'exi' },
): Bytes;
export function serialize(
  pack: PackInput,
  options?: SerializeOptions & { format?: 'json' | 'xml' | TableFormat },
): string;
export function serialize(pack: PackInput, options?: SerializeOptions): string | Bytes;
export function serialize(pack: PackInput, options: SerializeOptions = {}): string | Uint8Array {
  checkSerializeOptions(options);
  const { format = 'json' } = options;
  if (!isTableFormat(format)) return WRITERS[format].whole(pack, options);
  return createTableWriter(format, options).writePack(resolve(pack, options));
}
