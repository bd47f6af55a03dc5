import { ndjsonFormat } from '../json/write.js';
import { TextRecordWriter, type TextFormat, type WriteOptions } from '../writer.js';
import { csvFormat } from './csv/write.js';
import { InfluxFormat } from './influx.js';

/** The formats that hold resolved records, one a line. */
export type TableFormat = 'ndjson' | 'csv' | 'influx';

const TABLES: Record<TableFormat, (options: WriteOptions) => TextFormat> = {
  ndjson: ndjsonFormat,
  csv: ({ onWarning }) => csvFormat(onWarning),
  influx: ({ onWarning }) => new InfluxFormat(onWarning),
};

export function isTableFormat(format: unknown): format is TableFormat {
  return Object.hasOwn(TABLES, format as string);
}

/** The records given to it must be resolved. */
export function createTableWriter(
  format: TableFormat,
  options: WriteOptions = {},
): TextRecordWriter {
  return new TextRecordWriter(TABLES[format](options), options);
}
