/** Encoding into the caller's own bytes. */

import { badInput } from '../common/arguments.js';
import { isBytes } from '../common/bytes.js';
import { ExiError } from '../common/errors.js';
import type { BitWriter } from '../exi/channel/bit-writer.js';

export function checkTarget(target: Uint8Array): void {
  if (!isBytes(target)) throw badInput('the target', 'a Uint8Array', target);
}

/** Copies a whole stream to the start of `target`, or changes nothing. Returns its size. */
export function copyInto(target: Uint8Array, stream: BitWriter | Uint8Array): number {
  const size = 'bitLength' in stream ? stream.bitLength / 8 : stream.length;
  if (size > target.length) {
    const reason = `the stream takes ${size} bytes, but the target holds ${target.length}`;
    throw new ExiError('target-too-small', reason);
  }
  if ('bitLength' in stream) stream.takeInto(target);
  else target.set(stream);
  return size;
}
