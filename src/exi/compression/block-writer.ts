import { concatBytes, type Bytes } from '../../common/bytes.js';
import type { Datatype, ValueOutput } from '../datatype/datatype.js';
import type { Name } from '../grammar/names.js';
import { Channels } from './channels.js';
import type { Deflate } from './no-deflate.js';

/** Holds values back while a block's structure is written, then writes them by name (section 9). */
export class BlockWriter {
  private readonly channels: Channels<unknown>;
  private readonly finished: Uint8Array[] = [];

  /** Without `deflate`, the result is pre-compression. */
  constructor(
    private readonly output: ValueOutput,
    blockSize: number,
    private readonly deflate: Deflate['deflate'] | undefined,
  ) {
    this.channels = new Channels(blockSize);
    const header = output.writer.take();
    this.finished.push(header);
  }

  add(name: Name, datatype: Datatype, value: unknown): void {
    if (this.channels.add(name, datatype, value)) this.endBlock();
  }

  endBlock(): void {
    for (const stream of this.channels.takeStreams()) {
      for (const { name, datatypes, items } of stream) {
        datatypes.forEach((datatype, index) => datatype.write(items[index], this.output, name.id));
      }
      const bytes = this.output.writer.take();
      if (bytes.length > 0) this.finished.push(this.deflate?.(bytes) ?? bytes);
    }
  }

  /** The bytes of the blocks that have ended. */
  take(): Bytes {
    return concatBytes(this.finished.splice(0)) as Bytes;
  }
}
