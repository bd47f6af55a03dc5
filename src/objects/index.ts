/** Objects, and their JSON, to and from bytes. */

import { badOption } from '../common/arguments.js';
import type { Bytes } from '../common/bytes.js';
import { resolveLimits } from '../common/limits.js';
import { checkExiInput, decodeText } from '../common/text.js';
import { EventDecoder } from '../exi/decoder/event-decoder.js';
import { withOtherOptions } from '../exi/decoder/trial.js';
import type { DecodeOptions } from '../exi/options.js';
import { ObjectBuilder } from './builder.js';
import { JsonReader, writeJson } from './json.js';
import { ObjectEncoder, type EncodeObjectOptions } from './writer.js';

export type { EncodeObjectOptions };

/** Only the schema knows its keys, so they are open. A generated module has exact types. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type DocumentObject = Record<string, any>;

function write(document: unknown, options: EncodeObjectOptions, asJson: boolean): Bytes {
  const encoder = new ObjectEncoder(options, asJson);
  encoder.write(document);
  return encoder.take();
}

function read(bytes: Uint8Array, options: DecodeOptions, asJson: boolean): DocumentObject {
  const builder = new ObjectBuilder(asJson);
  const decoder = new EventDecoder(options, builder, builder);
  checkExiInput(bytes, resolveLimits(options.limits));
  try {
    decoder.end(bytes);
  } catch (error) {
    throw withOtherOptions(error, bytes, options);
  }
  return builder.document;
}

/** Checks an object against the schema, and encodes it as EXI. */
export function encodeObject(document: object, options: EncodeObjectOptions = {}): Bytes {
  return write(document, options, false);
}

/** Decodes EXI to an object, without checks. Options in the stream's header win. */
export function decodeObject<Document = DocumentObject>(
  bytes: Uint8Array,
  options: DecodeOptions = {},
): Document {
  return read(bytes, options, false) as Document;
}

/** As `encodeObject`, for the object's JSON. Bytes may be UTF-8 or UTF-16. */
export function encodeJson(json: string | Uint8Array, options: EncodeObjectOptions = {}): Bytes {
  const limits = resolveLimits(options?.limits);
  return write(new JsonReader(decodeText(json, limits), limits).read(), options, true);
}

/** As `decodeObject`, but gives the object's JSON. `indent` counts spaces. */
export function decodeJson(
  bytes: Uint8Array,
  options: DecodeOptions & { indent?: number } = {},
): string {
  const document = read(bytes, options, true);
  const { indent = 0 } = options;
  if (!Number.isInteger(indent) || indent < 0 || indent > 10) {
    throw badOption('indent', 'a whole number from 0 to 10', indent);
  }
  return writeJson(document, indent, resolveLimits(options.limits));
}
