/** `exiguous/runtime` outside Node, where it leaves DEFLATE out of a bundle. */

import { noDeflate } from '../exi/compression/no-deflate.js';
import { createCodec, type Codec, type Module } from './codec.js';

export type { Bytes } from '../common/bytes.js';
export { setKey } from '../common/javascript.js';
export { createPattern as pattern } from '../exi/pattern.js';
export { lacksArray } from '../objects/keys.js';
export type { DecodeOptions, EncodeOptions, JsonOptions } from './codec.js';
export type { Reader } from './reader.js';
export type * from './types.js';
export {
  atMost,
  characters,
  giveUp,
  isNormal,
  isPlain,
  lexical,
  NONE,
  onlyKey,
  type Facets,
} from './values.js';
export type { Writer } from './writer.js';

export function codec(version: number, module: Module): Codec {
  return createCodec(version, module, noDeflate('exiguous/objects'));
}
