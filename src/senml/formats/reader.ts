import { OBJECT_SIZE, OutputMeter, resolveLimits, type LimitOptions } from '../../common/limits.js';
import type { Pack, SenmlRecord } from '../record.js';

/** Passes each record to its `onRecord` callback as soon as the record's bytes have arrived. */
export interface RecordReader {
  write(chunk: Uint8Array): void;
  /** Throws if the stream is cut off or has no record. */
  end(): void;
}

/** Gathers a pack within the limits on output. */
export class PackCollector {
  readonly pack: Pack = [];
  private readonly meter: OutputMeter;

  constructor(inputSize: number, { limits }: LimitOptions) {
    this.meter = new OutputMeter(
      resolveLimits(limits),
      'the size of the decoded pack',
      () => inputSize,
    );
  }

  /** Counts the objects, since a few bits of input can ask for one. */
  readonly add = (record: SenmlRecord): void => {
    this.countObjects(record);
    this.pack.push(record);
  };

  /** Counts the strings too, for EXI, where a few bits can repeat a long one. */
  readonly addWithText = (record: SenmlRecord): void => {
    for (const value of Object.values(record)) {
      if (typeof value === 'string') this.meter.hold(value.length);
    }
    this.add(record);
  };

  private countObjects(object: Record<string, unknown>): void {
    this.meter.hold(OBJECT_SIZE);
    for (const key in object) {
      const value = object[key];
      if (typeof value === 'object' && value) this.countObjects(value as Record<string, unknown>);
    }
  }
}
