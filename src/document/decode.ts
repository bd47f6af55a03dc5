import { resolveLimits, type Limits } from '../common/limits.js';
import { checkCallback } from '../common/arguments.js';
import { checkExiInput } from '../common/text.js';
import { codingStream } from '../common/transform.js';
import { DEFLATE } from '../exi/compression/deflate.js';
import type { EventDecoder } from '../exi/decoder/event-decoder.js';
import { withOtherOptions } from '../exi/decoder/trial.js';
import { createDecoder, type CheckedOptions } from '../objects/checked-decoder.js';
import { XmlWriter, type InvalidCharacterOptions } from '../xml/writer.js';
import { decodeDirectly } from './direct-output.js';

export interface DecodeOptions extends CheckedOptions, InvalidCharacterOptions {}

/** EXI in, XML out, a chunk at a time. Each call returns the text that is ready. */
export class DocumentDecoder {
  private readonly limits: Readonly<Limits>;
  private readonly writer: XmlWriter;
  private readonly decoder: EventDecoder;
  private whole: string | undefined = undefined;

  constructor(options: DecodeOptions = {}) {
    this.limits = resolveLimits(options?.limits);
    const onInvalidCharacter = options?.onInvalidCharacter;
    checkCallback('onInvalidCharacter', onInvalidCharacter);
    this.writer = new XmlWriter({ limits: this.limits, onInvalidCharacter });
    this.decoder = createDecoder(options, this.writer, {
      ...DEFLATE,
      readBody: (reader, settings) => (this.whole = decodeDirectly(reader, settings)) !== undefined,
    });
  }

  write(chunk: Uint8Array): string {
    checkExiInput(chunk, this.limits);
    this.decoder.write(chunk);
    return this.writer.take();
  }

  end(lastChunk: Uint8Array): string {
    checkExiInput(lastChunk, this.limits);
    this.decoder.end(lastChunk);
    return this.whole ?? this.writer.take();
  }
}

/** Decodes EXI to XML text, without an XML declaration. Options in the stream's header win. */
export function decode(bytes: Uint8Array, options?: DecodeOptions): string {
  try {
    return new DocumentDecoder(options).end(bytes);
  } catch (error) {
    throw withOtherOptions(error, bytes, options, DEFLATE);
  }
}

/** Takes one EXI stream in chunks, and gives its XML text. */
export function createDecodeStream(options?: DecodeOptions): TransformStream<Uint8Array, string> {
  return codingStream<Uint8Array, string>(new DocumentDecoder(options));
}
