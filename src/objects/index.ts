/** Objects, and their JSON, to and from bytes. */

import type { Bytes } from '../common/bytes.js';
import { DEFLATE } from '../exi/compression/deflate.js';
import type { CheckedOptions as DecodeObjectOptions } from './checked-decoder.js';
import { ObjectCoder } from './coder.js';
import type { EncodeObjectOptions } from './writer.js';

export type { DecodeObjectOptions, EncodeObjectOptions };

/** Only the schema knows its keys, so they are open. A generated module has exact types. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type DocumentObject = Record<string, any>;

const coder = /* @__PURE__ */ new ObjectCoder(DEFLATE);

/** Checks an object against the schema, and encodes it as EXI. */
export function encodeObject(document: object, options: EncodeObjectOptions = {}): Bytes {
  return coder.encode(document, options);
}

/** Decodes EXI to an object, with checks only if `validate` asks. Options in the stream's header win. */
export function decodeObject<Document = DocumentObject>(
  bytes: Uint8Array,
  options: DecodeObjectOptions = {},
): Document {
  return coder.decode(bytes, options) as Document;
}

/** As `encodeObject`, for the object's JSON. Bytes may be UTF-8 or UTF-16. */
export function encodeJson(json: string | Uint8Array, options: EncodeObjectOptions = {}): Bytes {
  return coder.encodeJson(json, options);
}

/** As `decodeObject`, but gives the object's JSON. `indent` counts spaces. */
export function decodeJson(
  bytes: Uint8Array,
  options: DecodeObjectOptions & { indent?: number } = {},
): string {
  return coder.decodeJson(bytes, options);
}
