import { resolveLimits } from '../../../common/limits.js';
import { PackCollector } from '../collector.js';
import type { ReadOptions } from '../../options.js';
import { draftLayout } from '../problems.js';
import { checkRecord, type Pack, type RecordReader, type SenmlRecord } from '../../record.js';
import { CborItemReader } from './items.js';
import { CBOR_LABELS } from './labels.js';

export class CborRecordReader extends CborItemReader implements RecordReader {
  constructor(onRecord: (record: SenmlRecord) => void, options: ReadOptions = {}) {
    const limits = resolveLimits(options.limits);
    const onItem = (item: unknown, index: number) => {
      if (Array.isArray(item)) throw draftLayout({ record: index });
      if (!options.tolerate) checkRecord(item, index, limits);
      onRecord(item as SenmlRecord);
    };
    super(CBOR_LABELS, onItem, options);
  }
}

export function parseCbor(bytes: Uint8Array, options: ReadOptions = {}): Pack {
  const { pack, add } = new PackCollector(bytes.length, options);
  const reader = new CborRecordReader(add, options);
  reader.write(bytes);
  reader.end();
  return pack;
}
