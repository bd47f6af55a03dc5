import { InputError, XmlError } from '../../common/errors.js';
import { resolveLimits } from '../../common/limits.js';
import { XmlReader } from '../../xml/reader.js';
import { RecordHandler } from '../elements.js';
import type { ReadOptions } from '../options.js';
import { truncated } from '../problems.js';
import type { Pack, RecordReader, SenmlRecord } from '../record.js';

export class XmlRecordReader implements RecordReader {
  private readonly handler: RecordHandler;
  private readonly reader: XmlReader;

  constructor(onRecord: (record: SenmlRecord) => void, options: ReadOptions = {}) {
    const limits = resolveLimits(options.limits);
    this.handler = new RecordHandler(onRecord, options.onWarning, !!options.tolerate);
    this.reader = new XmlReader(this.handler, { limits });
  }

  write(chunk: string | Uint8Array): void {
    this.reader.write(chunk);
  }

  end(): void {
    const { line, column } = this.reader;
    try {
      this.reader.end();
    } catch (error) {
      const wasCut = error instanceof XmlError || error instanceof InputError;
      if (wasCut && !this.handler.isComplete) throw truncated(this.handler.count, { line, column });
      throw error;
    }
  }
}

export function parseXml(input: string | Uint8Array, options: ReadOptions = {}): Pack {
  const pack: Pack = [];
  const reader = new XmlRecordReader((record) => pack.push(record), options);
  reader.write(input);
  reader.end();
  return pack;
}
