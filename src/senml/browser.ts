/** `exiguous/senml` outside Node, where a bundle of `encode` and `decode` leaves DEFLATE out. */
import type { Bytes } from '../common/bytes.js';
import { noDeflate } from '../exi/compression/no-deflate.js';
import { checkTarget, copyInto } from '../runtime/target.js';
import { decodeGeneral, encodeGeneral } from './formats/exi/general.js';
import { NO_OPTIONS } from './formats/exi/options.js';
import { readStraight, writeStraight } from './formats/exi/straight.js';
import type * as full from './index.js';
import type { Pack, PackInput } from './record.js';

export * from './index.js';

export type EncodeOptions = full.EncodeOptions & { compression?: false };
export type DecodeOptions = full.DecodeOptions & { compression?: false };

const NO_DEFLATE = /* @__PURE__ */ noDeflate("serialize and parse with the format 'exi'");

export function encode(pack: PackInput, options: EncodeOptions = NO_OPTIONS): Bytes {
  return writeStraight(pack, options)?.take() ?? encodeGeneral(pack, options, NO_DEFLATE);
}

export function encodeInto(
  pack: PackInput,
  target: Uint8Array,
  options: EncodeOptions = NO_OPTIONS,
): number {
  checkTarget(target);
  return copyInto(target, writeStraight(pack, options) ?? encodeGeneral(pack, options, NO_DEFLATE));
}

export function decode(bytes: Uint8Array, options: DecodeOptions = NO_OPTIONS): Pack {
  return readStraight(bytes, options) ?? decodeGeneral(bytes, options, NO_DEFLATE);
}
