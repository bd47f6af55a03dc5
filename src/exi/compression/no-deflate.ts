/** What the coders need of DEFLATE, and its stand-in for bundles that leave it out. */

import { ExiError } from '../../common/errors.js';
import type { Inflater, StreamEndListener } from './inflater.js';

export interface Deflate {
  deflate(bytes: Uint8Array): Uint8Array;
  inflater(onStreamEnd: StreamEndListener): Inflater;
}

/** `instead` names the functions that have it. */
export function noDeflate(instead: string): Deflate {
  const refuse = (): never => {
    throw new ExiError('unsupported-stream', `outside Node, compression needs ${instead}`);
  };
  return { deflate: refuse, inflater: refuse };
}
