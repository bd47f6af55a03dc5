import { TextRecordWriter, type TextFormat, type WriteOptions } from '../writer.js';
import { csvFormat } from './csv.js';
import { influxFormat } from './influx.js';

/** The formats that hold resolved records, one a line. */
export type TableFormat = 'ndjson' | 'csv' | 'influx';

export function isTableFormat(format: unknown): format is TableFormat {
  return format === 'ndjson' || format === 'csv' || format === 'influx';
}

const ndjsonFormat: TextFormat = {
  record: (record) => `${JSON.stringify(record)}\n`,
  end: () => '',
};

/** The records given to it must be resolved. */
export function createTableWriter(
  format: TableFormat,
  options: WriteOptions = {},
): TextRecordWriter {
  if (format === 'influx') return new TextRecordWriter(influxFormat(options.onWarning), options);
  return new TextRecordWriter(format === 'csv' ? csvFormat : ndjsonFormat, options);
}
