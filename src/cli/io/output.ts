import { concatBytes, DUMP_WIDTH, hexdump, toHex } from '../../common/bytes.js';
import { visible } from '../../common/errors.js';
import type { Flags, FlagValues } from '../command.js';
import { UsageError } from '../failure.js';
import { Destination, heedSignals } from './destination.js';
import { clearProgress } from './messages.js';

export const OUTPUT_FLAG = {
  output: { short: 'o', value: 'FILE', help: 'write to FILE, which is replaced only on success' },
} as const satisfies Flags;

export const BINARY_OUTPUT_FLAGS = {
  ...OUTPUT_FLAG,
  hex: { help: 'write one line of hex for each stream' },
} as const satisfies Flags;

/** Small results are gathered into writes of about this length. */
export const BATCH_LENGTH = 65_536;

/** A command's results, in the form that suits where they go. */
export class Output {
  /** Bytes of the current stream that are written, and those that wait for a full row of a dump. */
  private offset = 0;
  private partialRow: Uint8Array = new Uint8Array();

  constructor(
    private readonly destination: Destination,
    readonly isTerminal: boolean,
    readonly isHex: boolean,
  ) {}

  /** Bytes are UTF-8, and hold whole characters. */
  text(text: string | Uint8Array): void {
    if (!this.isTerminal) return this.destination.write(text);
    clearProgress();
    this.destination.write(visible(typeof text === 'string' ? text : Buffer.from(text).toString()));
  }

  lines(lines: Iterable<string>): void {
    let batch = '';
    for (const line of lines) {
      batch += `${line}\n`;
      if (batch.length < BATCH_LENGTH) continue;
      this.text(batch);
      batch = '';
    }
    this.text(batch);
  }

  /** Part of a binary stream, which `endStream` closes. */
  bytes(bytes: Uint8Array): void {
    if (this.isHex) return this.text(toHex(bytes));
    if (!this.isTerminal) return this.destination.write(bytes);
    const waiting = concatBytes([this.partialRow, bytes]);
    const length = waiting.length - (waiting.length % DUMP_WIDTH);
    if (length > 0) this.text(hexdump(waiting.subarray(0, length), this.offset));
    this.partialRow = waiting.subarray(length);
    this.offset += length;
  }

  endStream(lastBytes?: Uint8Array): void {
    if (lastBytes) this.bytes(lastBytes);
    if (this.isHex) this.text('\n');
    else if (this.isTerminal) this.text(hexdump(this.partialRow, this.offset));
    this.partialRow = new Uint8Array();
    this.offset = 0;
  }
}

/** Runs `work` with the output that the flags ask for. If it throws, a file stays as it was. */
export async function withOutput<Result>(
  flags: FlagValues<typeof BINARY_OUTPUT_FLAGS>,
  work: (output: Output) => Result | Promise<Result>,
): Promise<Result> {
  if (flags.output === '') throw new UsageError('-o needs the name of a file');
  const destination = new Destination(flags.output ?? '-');
  const result = await work(new Output(destination, await destination.isTerminal(), !!flags.hex));
  destination.close();
  if (flags.output !== undefined) await heedSignals();
  destination.commit();
  return result;
}
