/** How commands write SenML. */

import { concatBytes } from '../../common/bytes.js';
import {
  OUTPUT_FORMATS,
  serialize,
  type OutputFormat,
  type SerializeOptions,
} from '../../senml/formats/serialize.js';
import { createRecordWriter } from '../../senml/formats/streams.js';
import type { RecordWriter } from '../../senml/formats/writer.js';
import type { Pack, SenmlRecord } from '../../senml/record.js';
import type { Flags } from '../command.js';
import { BATCH_LENGTH, type Output } from '../io/output.js';

export const TO_FLAG = {
  to: { value: 'FORMAT', choices: OUTPUT_FORMATS, help: 'the output format' },
} as const satisfies Flags;

export type WriteOptions = SerializeOptions & { format: OutputFormat };

/** Output waits this long for more, so that a small pack that turns out bad prints nothing. */
const HOLD_MILLISECONDS = 50;

export function isBinary(format: OutputFormat): boolean {
  return format === 'cbor' || format === 'exi';
}

export function writePack(output: Output, pack: Pack, options: WriteOptions): void {
  const result = serialize(pack, options);
  if (typeof result !== 'string') output.endStream(result);
  else output.text(result.endsWith('\n') ? result : `${result}\n`);
}

/** Writes records as they come, in batches. */
export class RecordBatcher {
  hasRecords = false;
  private readonly writer: RecordWriter;
  private readonly isBinary: boolean;
  private held: Uint8Array[] = [];
  private heldLength = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly output: Output,
    options: WriteOptions,
  ) {
    this.writer = createRecordWriter(options);
    this.isBinary = isBinary(options.format);
  }

  write(record: SenmlRecord): void {
    const bytes = this.writer.write(record);
    this.hasRecords = true;
    this.held.push(bytes);
    this.heldLength += bytes.length;
    if (this.heldLength >= BATCH_LENGTH) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), HOLD_MILLISECONDS);
  }

  end(): void {
    this.held.push(this.writer.end());
    this.flush();
    if (this.isBinary) this.output.endStream();
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const bytes = concatBytes(this.held);
    this.held = [];
    this.heldLength = 0;
    if (this.isBinary) this.output.bytes(bytes);
    else this.output.text(bytes);
  }
}
