import type { Bytes } from '../../common/bytes.js';
import { BitWriter } from '../channel/bit-writer.js';
import { BlockWriter } from '../compression/block-writer.js';
import type { Deflate } from '../compression/no-deflate.js';
import { resolveEncoderOptions, writeHeader } from '../header/write-header.js';
import type { ExiOptions } from '../options.js';
import { BodyEncoder } from './body-encoder.js';
import { GrammarWriter } from './grammar-writer.js';

/** Events to a whole EXI stream: header, then body. */
export class EventEncoder extends BodyEncoder {
  constructor(options: ExiOptions, given: Deflate) {
    const settings = resolveEncoderOptions(options);
    const writer = new BitWriter();
    writeHeader(writer, settings);
    const body = new GrammarWriter(writer, settings);
    if (settings.hasChannels) {
      body.block = new BlockWriter(
        body,
        settings.blockSize,
        settings.compression ? given.deflate : undefined,
      );
    }
    super(body, settings);
  }

  /** The whole bytes written since the last call. `endDocument` completes the last one. */
  take(): Bytes {
    return (this.body.block ?? this.body.writer).take();
  }
}
