/** What the readers of all formats share. */
import { badInput } from '../../common/arguments.js';
import { OBJECT_SIZE, OutputMeter, resolveLimits, type LimitOptions } from '../../common/limits.js';
import { emptyPack } from '../checks.js';
import type { ReadOptions } from '../options.js';
import type { Pack, SenmlRecord } from '../record.js';

export function toBytes(input: unknown, expected = 'a Uint8Array'): Uint8Array {
  if (input instanceof Uint8Array) return input;
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (ArrayBuffer.isView(input)) {
    return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  }
  throw badInput('the input', expected, input);
}

/** Passes each record to its `onRecord` callback as soon as the record's bytes have arrived. */
export interface RecordReader<Chunk = Uint8Array> {
  write(chunk: Chunk): void;
  /** Throws if the stream is cut off or has no record. */
  end(): void;
  /** In CBOR and EXI, the bytes of the pack, once its end has been read. */
  readonly length?: number;
}

export type ReaderClass<Chunk = Uint8Array> = new (
  onRecord: (record: SenmlRecord) => void,
  options: ReadOptions,
) => RecordReader<Chunk>;

/** Reads an input that is one chunk. `inputSize` is its size before any decoding to text. */
export function readWhole<Chunk extends string | Uint8Array>(
  Reader: ReaderClass<Chunk>,
  input: Chunk,
  options: ReadOptions,
  inputSize = input.length,
): Pack {
  const { pack, add } = new PackCollector(inputSize, options);
  const reader = new Reader(add, options);
  reader.write(input);
  reader.end();
  if (pack.length === 0) throw emptyPack();
  return pack;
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
