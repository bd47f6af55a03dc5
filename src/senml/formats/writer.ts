/** What the writers of all formats share. */
import { locate, SenmlError } from '../../common/errors.js';
import { OutputMeter, resolveLimits, type LimitOptions, type Limits } from '../../common/limits.js';
import { utf8 } from '../../common/text-encodings.js';
import { checkPackArray, checkRecord, emptyPack } from '../checks.js';
import type { SenmlRecord } from '../record.js';
import type { WarningOptions } from '../warnings.js';

const RECORDS_JOINED = 1024;

export interface WriteOptions extends LimitOptions, WarningOptions {}

export interface RecordWriter {
  /** Checks the record, and returns the bytes that it completes. */
  write(record: SenmlRecord): Uint8Array;
  end(): Uint8Array;
}

export function hasLoneSurrogate(text: string): boolean {
  return /\p{Surrogate}/u.test(text);
}

/** Throws for text that UTF-8 cannot hold, which an encoder would change without a word. */
export function checkUnicode(text: string, label: string): string {
  if (!hasLoneSurrogate(text)) return text;
  const reason = 'the text holds half of a surrogate pair, which is no Unicode character';
  throw new SenmlError('invalid-character', reason, { label });
}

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
    const meter = new OutputMeter(this.limits, 'the output');
    let text = '';
    let pieces: string[] = [];
    for (const record of pack) {
      if (pieces.push(this.text(record, meter)) < RECORDS_JOINED) continue;
      // Joined, the texts of short records take a quarter of the memory that they do as pieces.
      text += pieces.join('');
      pieces = [];
    }
    return text + pieces.join('') + this.format.end();
  }

  private text(record: unknown, meter?: OutputMeter): string {
    const index = this.count++;
    checkRecord(record, index, this.limits);
    try {
      const text = this.format.record(record, index);
      meter?.hold(text.length);
      return text;
    } catch (error) {
      throw locate(error, { record: index });
    }
  }
}
