import { OptionError } from '../common/errors.js';
import { EventEncoder } from '../exi/encoder/event-encoder.js';
import type { ExiOptions } from '../exi/options.js';
import type { ExternalEntities } from '../xml/dtd/entities.js';
import { XmlReader } from '../xml/reader.js';

export interface EncodeOptions extends ExiOptions {
  /** The contents of external entities, by system identifier. None is ever fetched. */
  externalEntities?: ExternalEntities;
}

/** XML in, EXI out, a chunk at a time. Each call returns the bytes that are ready. */
export class DocumentEncoder {
  private readonly encoder: EventEncoder;
  private readonly reader: XmlReader;

  constructor(options: EncodeOptions = {}) {
    this.encoder = new EventEncoder(options);
    const { fragment, preserve, limits } = this.encoder.settings;
    const { externalEntities = {} } = options;
    if (Object(externalEntities) !== externalEntities) {
      const reason = 'the option externalEntities must be an object or a function';
      throw new OptionError('invalid-option', reason);
    }
    this.reader = new XmlReader(this.encoder, {
      fragment,
      keepEntityReferences: preserve.dtd,
      externalEntities,
      limits,
    });
  }

  write(chunk: string | Uint8Array): Uint8Array {
    this.reader.write(chunk);
    return this.encoder.take();
  }

  end(lastChunk: string | Uint8Array): Uint8Array {
    this.reader.write(lastChunk);
    this.reader.end();
    return this.encoder.take();
  }
}

/** Encodes an XML document as EXI. Bytes may be UTF-8, UTF-16 or ISO-8859-1. */
export function encode(xml: string | Uint8Array, options?: EncodeOptions): Uint8Array {
  return new DocumentEncoder(options).end(xml);
}
