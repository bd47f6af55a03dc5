import type { Bytes } from '../../../common/bytes.js';
import { checkTarget, takeInto } from '../../../runtime/codec.js';
import type { Pack, PackInput } from '../../record.js';
import { decodeOr, encodeIntoOr, encodeOr } from './dispatch.js';
import { decodeGeneral, encodeGeneral } from './general.js';
import type { DecodeOptions, EncodeOptions } from './options.js';
import { readWholePack, writeWholePack } from './whole-pack.js';

export type { DecodeOptions, EncodeOptions };

/**
 * A pack as EXI (RFC 8428 section 8): strict if the schema has all its labels, unless `strict` says
 * otherwise. Outside Node, compression, pre-compression and bounded tables need `serialize`.
 */
export function encode(pack: PackInput, options?: EncodeOptions): Bytes {
  const writer = options === undefined ? writeWholePack(pack) : undefined;
  return writer?.take() ?? encodeOr(encodeGeneral, pack, options);
}

/**
 * Like `encode`, but to the start of `target`. Returns the number of bytes written, and changes no
 * others; if the stream does not fit, it throws and changes none.
 */
export function encodeInto(pack: PackInput, target: Uint8Array, options?: EncodeOptions): number {
  const writer = options === undefined ? writeWholePack(pack) : undefined;
  if (writer) return takeInto(checkTarget(target), writer);
  return encodeIntoOr(encodeGeneral, pack, target, options);
}

/**
 * The pack in an EXI stream. Options in its header win; without any it is taken to be strict and
 * bit-packed unless `options` say otherwise. Outside Node, EXI options other than `strict` and byte
 * alignment need `parse`.
 */
export function decode(bytes: Uint8Array, options?: DecodeOptions): Pack {
  const pack = options === undefined ? readWholePack(bytes) : undefined;
  return pack ?? decodeOr(decodeGeneral, bytes, options);
}
