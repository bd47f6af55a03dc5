/** A pack to and from EXI: by the straight path, and else by the general coder. */
import type { Bytes } from '../../../common/bytes.js';
import type { Deflate } from '../../../exi/compression/no-deflate.js';
import { checkTarget, copyInto } from '../../../runtime/target.js';
import type { Pack, PackInput } from '../../record.js';
import { decodeGeneral, encodeGeneral } from './general.js';
import type { DecodeOptions, EncodeOptions } from './options.js';
import { readStraight, writeStraight } from './straight.js';

export function encodePack(pack: PackInput, options: EncodeOptions, deflate: Deflate): Bytes {
  return writeStraight(pack, options)?.take() ?? encodeGeneral(pack, options, deflate);
}

export function encodePackInto(
  pack: PackInput,
  target: Uint8Array,
  options: EncodeOptions,
  deflate: Deflate,
): number {
  checkTarget(target);
  return copyInto(target, writeStraight(pack, options) ?? encodeGeneral(pack, options, deflate));
}

export function decodePack(bytes: Uint8Array, options: DecodeOptions, deflate: Deflate): Pack {
  return readStraight(bytes, options) ?? decodeGeneral(bytes, options, deflate);
}
