import { InputError } from '../common/errors.js';
import { resolveLimits, type Limits } from '../common/limits.js';
import { checkInputSize, isBytes } from '../common/text.js';
import { createInflater } from '../exi/compression/inflater.js';
import { EventDecoder } from '../exi/decoder/event-decoder.js';
import type { DecodeOptions } from '../exi/options.js';
import { XmlWriter } from '../xml/writer.js';

const HOOKS = { inflater: createInflater };

/** EXI in, XML out, a chunk at a time. Each call returns the text that is ready. */
export class DocumentDecoder {
  private readonly limits: Readonly<Limits>;
  private readonly writer: XmlWriter;
  private readonly decoder: EventDecoder;

  constructor(options: DecodeOptions = {}) {
    this.limits = resolveLimits(options?.limits);
    this.writer = new XmlWriter({ limits: this.limits });
    this.decoder = new EventDecoder(options, this.writer, HOOKS);
  }

  write(chunk: Uint8Array): string {
    this.decoder.write(this.checked(chunk));
    return this.writer.take();
  }

  end(lastChunk: Uint8Array): string {
    this.decoder.end(this.checked(lastChunk));
    return this.writer.take();
  }

  private checked(chunk: Uint8Array): Uint8Array {
    if (!isBytes(chunk)) {
      const given = chunk === null ? 'null' : typeof chunk;
      throw new InputError('invalid-input', `EXI must be given as a Uint8Array, not ${given}`);
    }
    checkInputSize(chunk.length, this.limits);
    return chunk;
  }
}

/** Decodes EXI to XML text, without an XML declaration. Options in the stream's header win. */
export function decode(bytes: Uint8Array, options?: DecodeOptions): string {
  return new DocumentDecoder(options).end(bytes);
}
