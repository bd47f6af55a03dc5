import type { Bytes } from '../../../common/bytes.js';
import type { PackInput } from '../../record.js';
import { encodeIntoOr, encodeOr } from './dispatch.js';
import { encodeGeneral } from './general.js';
import type { EncodeOptions } from './options.js';

export type { EncodeOptions };

/**
 * A pack as EXI (RFC 8428 section 8): strict if the schema has all its labels, unless `strict` says
 * otherwise. Outside Node, compression, pre-compression and bounded tables need `serialize`.
 */
export function encode(pack: PackInput, options?: EncodeOptions): Bytes {
  return encodeOr(encodeGeneral, pack, options);
}

/**
 * Like `encode`, but to the start of `target`. Returns the number of bytes written, and changes no
 * others; if the stream does not fit, it throws and changes none.
 */
export function encodeInto(pack: PackInput, target: Uint8Array, options?: EncodeOptions): number {
  return encodeIntoOr(encodeGeneral, pack, target, options);
}
