import { TextRecordWriter, type TextFormat, type WriteOptions } from '../writer.js';
import { csvFormat } from './csv.js';
import { InfluxFormat, type FieldTypes } from './influx.js';

/** The formats that hold resolved records, one a line. */
export type TableFormat = 'ndjson' | 'csv' | 'influx';

export function isTableFormat(format: unknown): format is TableFormat {
  return format === 'ndjson' || format === 'csv' || format === 'influx';
}

const ndjsonFormat: TextFormat = {
  record: (record) => `${JSON.stringify(record)}\n`,
  end: () => '',
};

/** The records given to it must be resolved. Writers to one database share their `fieldTypes`. */
export function createTableWriter(
  format: TableFormat,
  options: WriteOptions & { fieldTypes?: FieldTypes } = {},
): TextRecordWriter {
  const { onWarning, fieldTypes } = options;
  if (format === 'ndjson') return new TextRecordWriter(ndjsonFormat, options);
  const table = format === 'csv' ? csvFormat(onWarning) : new InfluxFormat(onWarning, fieldTypes);
  return new TextRecordWriter(table, options);
}
