import { OutputMeter, resolveLimits, type LimitOptions } from '../../common/limits.js';
import type { Pack, SenmlRecord } from '../record.js';

/** Passes each record to its `onRecord` callback as soon as the record's bytes have arrived. */
export interface RecordReader {
  write(chunk: Uint8Array): void;
  /** Throws if the stream is cut off or has no record. */
  end(): void;
}

/** What an object counts for besides its strings: a few bits of input can ask for one. */
const OBJECT_SIZE = 32;

/** Gathers a pack within the limits on output. */
export class PackCollector {
  readonly pack: Pack = [];
  readonly meter: OutputMeter;

  constructor(inputSize: number, { limits }: LimitOptions) {
    this.meter = new OutputMeter(
      resolveLimits(limits),
      'the size of the decoded pack',
      () => inputSize,
    );
  }

  readonly add = (record: SenmlRecord): void => {
    this.countObjects(record);
    this.pack.push(record);
  };

  private countObjects(object: Record<string, unknown>): void {
    this.meter.hold(OBJECT_SIZE);
    for (const key in object) {
      const value = object[key];
      if (typeof value === 'object' && value) this.countObjects(value as Record<string, unknown>);
    }
  }
}
