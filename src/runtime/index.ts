/** All that generated modules import. It is for them: a program calls the module's own functions. */

import { DEFLATE } from '../exi/compression/deflate.js';
import { createCodec, type Codec, type Module } from './codec.js';

export * from './browser.js';

export function codec(version: number, module: Module): Codec {
  return createCodec(version, module, DEFLATE);
}
