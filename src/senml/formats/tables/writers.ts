import { ndjsonFormat } from '../json/write.js';
import { TextRecordWriter, type TextFormat, type WriteOptions } from '../writer.js';
import { csvFormat } from './csv.js';
import { InfluxFormat, type FieldTypes } from './influx.js';

/** The formats that hold resolved records, one a line. */
export type TableFormat = 'ndjson' | 'csv' | 'influx';

/** Writers to one database share their `fieldTypes`. */
type TableOptions = WriteOptions & { fieldTypes?: FieldTypes };

const TABLES: Record<TableFormat, (options: TableOptions) => TextFormat> = {
  ndjson: ndjsonFormat,
  csv: ({ onWarning }) => csvFormat(onWarning),
  influx: ({ onWarning, fieldTypes }) => new InfluxFormat(onWarning, fieldTypes),
};

export function isTableFormat(format: unknown): format is TableFormat {
  return Object.hasOwn(TABLES, format as string);
}

/** The records given to it must be resolved. */
export function createTableWriter(
  format: TableFormat,
  options: TableOptions = {},
): TextRecordWriter {
  return new TextRecordWriter(TABLES[format](options), options);
}
