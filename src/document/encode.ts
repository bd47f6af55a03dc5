import type { Bytes } from '../common/bytes.js';
import { badOption, checkCallback, checkFlag } from '../common/arguments.js';
import { codingStream } from '../common/transform.js';
import { DEFLATE } from '../exi/compression/deflate.js';
import { EventEncoder } from '../exi/encoder/event-encoder.js';
import type { ExiOptions } from '../exi/options.js';
import { Validator } from '../objects/validator.js';
import type { ExternalEntities, XmlWarning } from '../xml/dtd/entities.js';
import { XmlReader } from '../xml/reader.js';

export interface EncodeOptions extends ExiOptions {
  /** The contents of external entities and DTDs, by system identifier. None is ever fetched. */
  externalEntities?: ExternalEntities;
  /** Told when the document names a DTD that `externalEntities` does not have. */
  onWarning?: (warning: XmlWarning) => void;
  /** Check the document against `schema`, and throw a `ValidationError` at the first fault. */
  validate?: boolean;
}

/** XML in, EXI out, a chunk at a time. Each call returns the bytes that are ready. */
export class DocumentEncoder {
  private readonly encoder: EventEncoder;
  private readonly reader: XmlReader;

  constructor(options: EncodeOptions = {}) {
    this.encoder = new EventEncoder(options, DEFLATE);
    const { fragment, preserve, limits } = this.encoder.settings;
    const { externalEntities = {}, onWarning } = options;
    checkCallback('onWarning', onWarning);
    if (Object(externalEntities) !== externalEntities) {
      throw badOption('externalEntities', 'an object or a function', externalEntities);
    }
    const validate = checkFlag('validate', options.validate);
    const { encoder } = this;
    const handler = validate ? new Validator(encoder, 'document').begin(encoder.settings) : encoder;
    this.reader = new XmlReader(handler, {
      fragment,
      keepEntityReferences: preserve.dtd,
      externalEntities,
      onWarning,
      limits,
    });
  }

  write(chunk: string | Uint8Array): Bytes {
    this.reader.write(chunk);
    return this.encoder.take();
  }

  end(lastChunk: string | Uint8Array): Bytes {
    this.reader.write(lastChunk, true);
    this.reader.end();
    return this.encoder.take();
  }
}

/** Encodes an XML document as EXI. Bytes are UTF-8 unless they name another encoding. */
export function encode(xml: string | Uint8Array, options?: EncodeOptions): Bytes {
  return new DocumentEncoder(options).end(xml);
}

/** Takes one XML document in chunks of text or of bytes, and gives its EXI. */
export function createEncodeStream(
  options?: EncodeOptions,
): TransformStream<string | Uint8Array, Bytes> {
  return codingStream<string | Uint8Array, Bytes>(new DocumentEncoder(options));
}
