/** EXI for JSON (https://www.w3.org/TR/exi-for-json/): any JSON value, under the W3C's schema. */

import type { Bytes } from '../common/bytes.js';
import { resolveLimits } from '../common/limits.js';
import { checkExiInput } from '../common/text.js';
import { DEFLATE } from '../exi/compression/deflate.js';
import { EventDecoder } from '../exi/decoder/event-decoder.js';
import { EventEncoder } from '../exi/encoder/event-encoder.js';
import type { DecodeOptions, ExiOptions } from '../exi/options.js';
import { ValueBuilder, type JsonValue } from './builder.js';
import { JSON_CODING } from './schema.js';
import { writeValue } from './writer.js';

export type { JsonValue };

export type EncodeValueOptions = Pick<
  ExiOptions,
  | 'alignment'
  | 'blockSize'
  | 'compression'
  | 'includeCookie'
  | 'includeOptions'
  | 'limits'
  | 'schemaId'
  | 'valueMaxLength'
  | 'valuePartitionCapacity'
>;

export type DecodeValueOptions = EncodeValueOptions & Pick<DecodeOptions, 'trailingBytes'>;

/** Encodes a JSON value. An object's key whose value is undefined is left out. */
export function encode(value: unknown, options: EncodeValueOptions = {}): Bytes {
  const encoder = new EventEncoder({ ...options, ...JSON_CODING }, DEFLATE);
  writeValue(value, encoder);
  return encoder.take();
}

/** Decodes a JSON value. By default zeros may follow the stream, since exificient.js adds some. */
export function decode(bytes: Uint8Array, options: DecodeValueOptions = {}): JsonValue {
  const limits = resolveLimits(options?.limits);
  checkExiInput(bytes, limits);
  const builder = new ValueBuilder(limits);
  const trailingBytes = options?.trailingBytes ?? 'zeros';
  new EventDecoder({ ...options, ...JSON_CODING, trailingBytes }, builder, DEFLATE).end(bytes);
  return builder.value;
}
