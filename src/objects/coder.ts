/** The general coder of objects and their JSON. */

import { badOption } from '../common/arguments.js';
import type { Bytes } from '../common/bytes.js';
import { resolveLimits } from '../common/limits.js';
import { checkExiInput, decodeText } from '../common/text.js';
import type { Deflate } from '../exi/compression/no-deflate.js';
import { withOtherOptions } from '../exi/decoder/trial.js';
import { ObjectBuilder } from './builder.js';
import { createDecoder, type CheckedOptions } from './checked-decoder.js';
import { JsonReader, writeJson } from './json.js';
import { ObjectEncoder, type EncodeObjectOptions } from './writer.js';

export class ObjectCoder {
  constructor(private readonly deflate: Deflate) {}

  encode(document: unknown, options: EncodeObjectOptions, asJson = false): Bytes {
    const encoder = new ObjectEncoder(options, asJson, this.deflate);
    encoder.write(document);
    return encoder.take();
  }

  decode(bytes: Uint8Array, options: CheckedOptions, asJson = false): object {
    const builder = new ObjectBuilder(asJson);
    const decoder = createDecoder(options, builder, {
      inflater: this.deflate.inflater,
      onHeader: (settings) => builder.onHeader(settings),
    });
    checkExiInput(bytes, resolveLimits(options.limits));
    try {
      decoder.end(bytes);
    } catch (error) {
      throw withOtherOptions(error, bytes, options, this.deflate);
    }
    return builder.document;
  }

  encodeJson(json: string | Uint8Array, options: EncodeObjectOptions): Bytes {
    const limits = resolveLimits(options?.limits);
    return this.encode(new JsonReader(decodeText(json, limits), limits).read(), options, true);
  }

  decodeJson(bytes: Uint8Array, options: CheckedOptions & { indent?: number }): string {
    const document = this.decode(bytes, options, true);
    const { indent = 0 } = options;
    if (!Number.isInteger(indent) || indent < 0 || indent > 10) {
      throw badOption('indent', 'a whole number from 0 to 10', indent);
    }
    return writeJson(document, indent, resolveLimits(options.limits));
  }
}
