/** The public functions for a pack in EXI, with DEFLATE. */
import type { Bytes } from '../../../common/bytes.js';
import { DEFLATE } from '../../../exi/compression/deflate.js';
import type { Pack, PackInput } from '../../record.js';
import { decodePack, encodePack, encodePackInto } from './coder.js';
import { NO_OPTIONS, type DecodeOptions, type EncodeOptions } from './options.js';

export type { DecodeOptions, EncodeOptions };

/**
 * A pack as EXI (RFC 8428 section 8): strict if the schema has all its labels, unless `strict` says
 * otherwise. Outside Node, compression needs `serialize`.
 */
export function encode(pack: PackInput, options: EncodeOptions = NO_OPTIONS): Bytes {
  return encodePack(pack, options, DEFLATE);
}

/**
 * Like `encode`, but to the start of `target`. Returns the number of bytes written, and changes no
 * others; if the stream does not fit, it throws and changes none.
 */
export function encodeInto(
  pack: PackInput,
  target: Uint8Array,
  options: EncodeOptions = NO_OPTIONS,
): number {
  return encodePackInto(pack, target, options, DEFLATE);
}

/**
 * The pack in an EXI stream. Options in its header win; without any it is taken to be strict and
 * bit-packed unless `options` say otherwise. Outside Node, compression needs `parse`.
 */
export function decode(bytes: Uint8Array, options: DecodeOptions = NO_OPTIONS): Pack {
  return decodePack(bytes, options, DEFLATE);
}
