import type { PackInput } from '../../record.js';
import { TextRecordWriter, type TextFormat, type WriteOptions } from '../writer.js';

function jsonFormat(lineEnd: string): TextFormat {
  return {
    record: (record, index) => (index === 0 ? '[' : ',') + lineEnd + JSON.stringify(record),
    end: () => `${lineEnd}]${lineEnd}`,
  };
}

/** Writes a record a line. */
export class JsonRecordWriter extends TextRecordWriter {
  constructor(options: WriteOptions = {}) {
    super(jsonFormat('\n'), options);
  }
}

export function serializeJson(pack: PackInput, options: WriteOptions = {}): string {
  return new TextRecordWriter(jsonFormat(''), options).writePack(pack);
}
