import { XmlWriter } from '../../../xml/writer.js';
import { startPack, writeRecord } from '../elements.js';
import type { PackInput } from '../../record.js';
import { TextRecordWriter, type TextFormat, type WriteOptions } from '../writer.js';

function xmlFormat({ limits, onWarning }: WriteOptions, lineEnd: string): TextFormat {
  const writer = new XmlWriter({ limits });
  return {
    record(record, index) {
      if (index === 0) startPack(writer);
      if (lineEnd) writer.characters(lineEnd);
      writeRecord(writer, record, index, onWarning);
      return writer.take();
    },
    end() {
      if (lineEnd) writer.characters(lineEnd);
      writer.endElement();
      writer.endDocument();
      return writer.take() + lineEnd;
    },
  };
}

/** Writes a record a line. */
export class XmlRecordWriter extends TextRecordWriter {
  constructor(options: WriteOptions = {}) {
    super(xmlFormat(options, '\n'), options);
  }
}

export function serializeXml(pack: PackInput, options: WriteOptions = {}): string {
  return new TextRecordWriter(xmlFormat(options, ''), options).writePack(pack);
}
