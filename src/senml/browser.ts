/** `exiguous/senml` outside Node, where a bundle of `encode` and `decode` leaves DEFLATE out. */
import type { Bytes } from '../common/bytes.js';
import { noDeflate } from '../exi/compression/no-deflate.js';
import { decodePack, encodePack, encodePackInto } from './formats/exi/coder.js';
import { NO_OPTIONS } from './formats/exi/options.js';
import type * as full from './index.js';
import type { Pack, PackInput } from './record.js';

export * from './index.js';

export type EncodeOptions = full.EncodeOptions & { compression?: false };
export type DecodeOptions = full.DecodeOptions & { compression?: false };

const NO_DEFLATE = /* @__PURE__ */ noDeflate("serialize and parse with the format 'exi'");

export function encode(pack: PackInput, options: EncodeOptions = NO_OPTIONS): Bytes {
  return encodePack(pack, options, NO_DEFLATE);
}

export function encodeInto(
  pack: PackInput,
  target: Uint8Array,
  options: EncodeOptions = NO_OPTIONS,
): number {
  return encodePackInto(pack, target, options, NO_DEFLATE);
}

export function decode(bytes: Uint8Array, options: DecodeOptions = NO_OPTIONS): Pack {
  return decodePack(bytes, options, NO_DEFLATE);
}
