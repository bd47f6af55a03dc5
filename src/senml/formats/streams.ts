/** SenSML streams (RFC 8428 section 4.8). */
import { checkChoice, checkFlag } from '../../common/arguments.js';
import { concatBytes, type Bytes } from '../../common/bytes.js';
import { limitExceeded, resolveLimits } from '../../common/limits.js';
import { LosslessTransform } from '../../common/transform.js';
import { checkOptions, type ReadOptions } from '../options.js';
import type { Format, RecordInput, SenmlRecord } from '../record.js';
import { Resolver, type ResolvedRecord, type ResolveOptions } from '../rules/resolve.js';
import { checkStart, detectFormat, INPUT_FORMATS, sniffFormat } from './detect.js';
import type { DecodeOptions } from './exi/options.js';
import { READERS } from './parse.js';
import { toBytes, type RecordReader } from './reader.js';
import { checkSerializeOptions, WRITERS, type SerializeOptions } from './serialize.js';
import { createTableWriter, isTableFormat } from './tables/writers.js';
import type { RecordWriter } from './writer.js';

export interface ParseStreamOptions extends ResolveOptions, DecodeOptions {
  /** Detected if left out, except `ndjson`. */
  format?: Format | 'ndjson';
  /** Give resolved records, with the time at which each one's bytes arrived as "now". */
  resolve?: boolean;
}

/** Holds the first chunks until they tell the representation. */
export class DetectingReader implements RecordReader {
  private reader: RecordReader | undefined;
  private held: Uint8Array[] = [];
  private heldSize = 0;

  constructor(
    private readonly onRecord: (record: SenmlRecord) => void,
    private readonly options: ReadOptions &
      DecodeOptions &
      Pick<ParseStreamOptions, 'format' | 'profile'>,
  ) {}

  get length(): number | undefined {
    return this.reader?.length;
  }

  write(chunk: Uint8Array): void {
    if (this.reader) return this.reader.write(chunk);
    if (chunk.length === 0) return;
    // Whatever lies between the first chunk and this one is white space.
    const head = this.held.length ? concatBytes([this.held[0].subarray(0, 1), chunk]) : chunk;
    const format = this.options.format ?? sniffFormat(head);
    if (format) {
      checkStart(format, head, this.options);
      return this.start(format).write(chunk);
    }
    const limits = resolveLimits(this.options.limits);
    if ((this.heldSize += chunk.length) > limits.inputSize) {
      throw limitExceeded(limits, 'inputSize', 'the white space before the pack');
    }
    this.held.push(new Uint8Array(chunk));
  }

  end(): void {
    (this.reader ?? this.start(this.options.format ?? detectFormat(concatBytes(this.held)))).end();
  }

  private start(format: Format | 'ndjson'): RecordReader {
    this.reader = new READERS[format].Stream!(this.onRecord, this.options);
    for (const chunk of this.held.splice(0)) this.reader.write(chunk);
    return this.reader;
  }
}

/** Bytes in, records out. A stream that is cut off gives its whole records, then fails. */
export function createParseStream(
  options: ParseStreamOptions & { resolve: true },
): TransformStream<Uint8Array, ResolvedRecord>;
export function createParseStream(
  options?: ParseStreamOptions,
): TransformStream<Uint8Array, SenmlRecord>;
export function createParseStream(options: ParseStreamOptions = {}) {
  checkOptions(options);
  const formats = INPUT_FORMATS.filter((format) => READERS[format].Stream);
  checkChoice('format', options.format, formats);
  checkFlag('resolve', options.resolve);
  // A chunk may hold any number of records, so its own size must not count against the limit.
  const pieceSize = Math.max(1, Math.floor(resolveLimits(options.limits).inputSize));
  const resolver = options.resolve
    ? new Resolver({ ...options, joined: options.format === 'ndjson' })
    : undefined;
  return new LosslessTransform<Uint8Array, SenmlRecord>((emit) => {
    let arrival: number | undefined;
    const onRecord = (record: SenmlRecord) => {
      const result = resolver ? resolver.resolve(record, (arrival ??= resolver.now())) : record;
      if (result) emit(result);
    };
    const reader = new DetectingReader(onRecord, options);
    return {
      write(chunk) {
        arrival = undefined;
        const bytes = toBytes(chunk);
        for (let at = 0; at < bytes.length; at += pieceSize) {
          reader.write(bytes.subarray(at, at + pieceSize));
        }
      },
      end() {
        reader.end();
        resolver?.end();
      },
    };
  });
}

/** Records in, resolved records out in the same order. "Now" is when each one gets here. */
export function createResolveStream(
  options: ResolveOptions = {},
): TransformStream<RecordInput, ResolvedRecord> {
  const resolver = new Resolver(options);
  return new LosslessTransform((emit) => ({
    write(record) {
      const resolved = resolver.resolve(record);
      if (resolved) emit(resolved);
    },
    end: () => resolver.end(),
  }));
}

export function createRecordWriter(options: SerializeOptions): RecordWriter {
  const { format = 'json' } = options;
  if (!isTableFormat(format)) return WRITERS[format].stream(options);
  const resolver = new Resolver(options);
  const table = createTableWriter(format, options);
  return {
    write(record) {
      const resolved = resolver.resolve(record);
      return resolved ? table.write(resolved) : new Uint8Array(0);
    },
    end() {
      resolver.end();
      return table.end();
    },
  };
}

/** Records in, singly or in arrays; bytes out, one chunk for each write. */
export function createSerializeStream(
  options: SerializeOptions = {},
): TransformStream<RecordInput | RecordInput[], Bytes> {
  checkSerializeOptions(options);
  const writer = createRecordWriter(options);
  return new LosslessTransform((emit) => {
    const send = (bytes: Uint8Array) => {
      if (bytes.length > 0) emit(bytes as Bytes);
    };
    return {
      write(input) {
        if (!Array.isArray(input)) return send(writer.write(input as SenmlRecord));
        const chunks: Uint8Array[] = [];
        try {
          for (const record of input) chunks.push(writer.write(record as SenmlRecord));
        } finally {
          send(concatBytes(chunks));
        }
      },
      end: () => send(writer.end()),
    };
  });
}
