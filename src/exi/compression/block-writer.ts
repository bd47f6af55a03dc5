import { concatBytes, type Bytes } from '../../common/bytes.js';
import { deflateRaw } from 'pako';
import type { Datatype, ValueOutput } from '../datatype/datatype.js';
import type { Name } from '../grammar/names.js';
import { groupIntoStreams } from './block-reader.js';

interface Channel {
  readonly partition: number;
  readonly datatypes: Datatype[];
  readonly values: unknown[];
}

/** Holds values back while a block's structure is written, then writes them by name (section 9). */
export class BlockWriter {
  private readonly channels = new Map<Name, Channel>();
  private valueCount = 0;
  private readonly finished: Uint8Array[] = [];

  /** Without `compression`, the result is pre-compression. */
  constructor(
    private readonly output: ValueOutput,
    private readonly blockSize: number,
    private readonly compression: boolean,
  ) {
    const header = output.writer.take();
    this.finished.push(header);
  }

  add(name: Name, datatype: Datatype, value: unknown): void {
    let channel = this.channels.get(name);
    if (!channel)
      this.channels.set(name, (channel = { partition: name.id, datatypes: [], values: [] }));
    channel.datatypes.push(datatype);
    channel.values.push(value);
    if (++this.valueCount === this.blockSize) this.endBlock();
  }

  endBlock(): void {
    for (const stream of groupIntoStreams([...this.channels.values()], this.valueCount)) {
      for (const { partition, datatypes, values } of stream) {
        datatypes.forEach((datatype, index) =>
          datatype.write(values[index], this.output, partition),
        );
      }
      const bytes = this.output.writer.take();
      if (bytes.length > 0) this.finished.push(this.compression ? deflateRaw(bytes) : bytes);
    }
    this.channels.clear();
    this.valueCount = 0;
  }

  /** The bytes of the blocks that have ended. */
  take(): Bytes {
    return concatBytes(this.finished.splice(0)) as Bytes;
  }
}
