import { locate } from '../../common/errors.js';
import {
  limitExceeded,
  resolveLimits,
  type LimitOptions,
  type Limits,
} from '../../common/limits.js';
import { utf8 } from './bytes.js';
import {
  checkPackArray,
  checkRecord,
  emptyPack,
  type RecordWriter,
  type SenmlRecord,
  type WarningOptions,
} from '../record.js';

export interface WriteOptions extends LimitOptions, WarningOptions {}

/** How a text format writes records, which have passed `checkRecord`. */
export interface TextFormat {
  /** The text of a record, after whatever must come before it. */
  record(record: SenmlRecord, index: number): string;
  end(): string;
}

/** Writes a text format, record by record or as a whole pack. */
export class TextRecordWriter implements RecordWriter {
  private readonly limits: Limits;
  private count = 0;

  constructor(
    private readonly format: TextFormat,
    options: LimitOptions,
  ) {
    this.limits = resolveLimits(options.limits);
  }

  write(record: SenmlRecord): Uint8Array {
    return utf8(this.text(record));
  }

  end(): Uint8Array {
    if (this.count === 0) throw emptyPack();
    return utf8(this.format.end());
  }

  writePack(pack: unknown): string {
    checkPackArray(pack);
    let text = '';
    for (const record of pack) {
      const more = this.text(record);
      if (text.length + more.length > this.limits.outputSize) {
        throw limitExceeded(this.limits, 'outputSize', 'the output', { record: this.count - 1 });
      }
      text += more;
    }
    return text + this.format.end();
  }

  private text(record: unknown): string {
    const index = this.count++;
    checkRecord(record, index, this.limits);
    try {
      return this.format.record(record, index);
    } catch (error) {
      throw locate(error, { record: index });
    }
  }
}
