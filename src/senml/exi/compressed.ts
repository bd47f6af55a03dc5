/** `encode` and `decode` with DEFLATE, which is too large for a bundle of those two alone. */
import { deflate } from '../../exi/compression/deflate.js';
import { createInflater } from '../../exi/compression/inflater.js';
import type { Pack } from '../record.js';
import { decodeWith } from './decode.js';
import { encode } from './encode.js';
import { encodeGeneral } from './general.js';
import type { DecodeOptions, EncodeOptions } from './options.js';

export function parseExi(bytes: Uint8Array, options: DecodeOptions): Pack {
  return decodeWith(bytes, options, createInflater);
}

export function serializeExi(pack: Readonly<Pack>, options: EncodeOptions): Uint8Array {
  return options.compression ? encodeGeneral(pack, options, deflate) : encode(pack, options);
}
