import type { Pack } from '../../record.js';
import { decodeOr } from './dispatch.js';
import { decodeGeneral } from './general.js';
import type { DecodeOptions } from './options.js';

export type { DecodeOptions };

/**
 * The pack in an EXI stream. Options in its header win; without any it is taken to be strict and
 * bit-packed unless `options` say otherwise. Outside Node, EXI options other than `strict` and byte
 * alignment need `parse`.
 */
export function decode(bytes: Uint8Array, options?: DecodeOptions): Pack {
  return decodeOr(decodeGeneral, bytes, options);
}
