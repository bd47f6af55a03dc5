/** What EXI asks of a record that has passed `checkRecord`. */
import { ExiError, SenmlError } from '../../../common/errors.js';
import { labels } from '../../generated/layout.js';
import type { SenmlRecord } from '../../record.js';

const LONE_SURROGATE = /\p{Surrogate}/u;

export function fitsSchema(record: SenmlRecord): boolean {
  return Object.keys(record).every((key) => record[key] === undefined || labels.includes(key));
}

/** Finds faults before any bit of the record is written, so that a stream stays whole. */
export function checkWritable(record: SenmlRecord, index: number, strict: boolean): void {
  for (const label of Object.keys(record)) {
    const value = record[label];
    if (value === undefined) continue;
    if (strict && !labels.includes(label)) {
      const reason = "strict EXI carries only the labels of RFC 8428's schema; turn strict off";
      throw new SenmlError('label-not-in-schema', reason, { record: index, label });
    }
    if (LONE_SURROGATE.test(label) || (typeof value === 'string' && LONE_SURROGATE.test(value))) {
      const position = { record: index, label };
      throw new ExiError('invalid-character', 'a string holds a lone surrogate', position);
    }
  }
}
