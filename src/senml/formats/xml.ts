/** SenML as XML text (RFC 8428 section 7). */
import { InputError, locate, XmlError } from '../../common/errors.js';
import { resolveLimits, type Limits } from '../../common/limits.js';
import type { StartTag } from '../../exi/events.js';
import { XmlReader } from '../../xml/reader.js';
import { XmlWriter } from '../../xml/writer.js';
import { checkDigits, checkLength } from '../checks.js';
import type { ReadOptions } from '../options.js';
import { typeOfLabel, type SenmlRecord } from '../record.js';
import { warning } from '../warnings.js';
import { RecordHandler, startPack, writeRecord } from './elements.js';
import { truncated } from './problems.js';
import type { RecordReader } from './reader.js';
import type { TextFormat, WriteOptions } from './writer.js';

/** Applies the limits on values, which the EXI decoder applies by itself. */
class LimitedHandler extends RecordHandler {
  constructor(
    onRecord: (record: SenmlRecord) => void,
    private readonly limits: Limits,
    options: ReadOptions,
  ) {
    super(onRecord, options.onWarning, options.tolerate !== undefined);
  }

  override startElement(tag: StartTag): void {
    for (const { local: label, value } of tag.attributes) {
      try {
        if (typeOfLabel(label) === 'number') checkDigits(value, this.limits);
        else checkLength(value, this.limits);
      } catch (error) {
        throw locate(error, { record: this.count, label });
      }
    }
    super.startElement(tag);
  }
}

const UNREAD_DTD =
  'the external DTD was not read, so any fields that it gives defaults are missing';

export class XmlRecordReader implements RecordReader {
  private readonly handler: RecordHandler;
  private readonly reader: XmlReader;

  constructor(onRecord: (record: SenmlRecord) => void, options: ReadOptions = {}) {
    const limits = resolveLimits(options.limits);
    this.handler = new LimitedHandler(onRecord, limits, options);
    this.reader = new XmlReader(this.handler, {
      limits,
      onWarning: ({ code }) => options.onWarning?.(warning(code, UNREAD_DTD)),
    });
  }

  write(chunk: string | Uint8Array): void {
    this.reader.write(chunk);
  }

  end(): void {
    const { place } = this.reader;
    try {
      this.reader.end();
    } catch (error) {
      const wasCut = error instanceof XmlError || error instanceof InputError;
      if (wasCut && !this.handler.isComplete) throw truncated(this.handler.count, place);
      throw error;
    }
  }
}

/** `lineEnd` goes between the records. */
export function xmlFormat(lineEnd: string, { limits, onWarning }: WriteOptions): TextFormat {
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
