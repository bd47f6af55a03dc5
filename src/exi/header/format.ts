/** The fixed parts of the header (section 5). */

import { ExiError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import type { BitReader } from '../channel/bit-reader.js';
import { optionsSchemaData } from '../generated/options-schema.js';
import { resolveOptions, type Settings } from '../options.js';

/** `$EXI` */
export const COOKIE = [0x24, 0x45, 0x58, 0x49];
export const DISTINGUISHING_BITS = 0b10;
/** The distinguishing bits, no options, and version 1. */
export const BARE_HEADER = 0x80;

/** 0 without a cookie. A stream that ends within one counts as having it. */
export function cookieLength(stream: Uint8Array): number {
  for (let at = 0; at < COOKIE.length && at < stream.length; at++) {
    if (stream[at] !== COOKIE[at]) return 0;
  }
  return COOKIE.length;
}

/** From the start of the stream, past any cookie. Throws if it is not EXI. */
export function readDistinguishingBits(reader: BitReader): void {
  let bits = reader.readBits(2);
  if (bits === COOKIE[0] >> 6) {
    reader.position = 0;
    if (COOKIE.every((byte) => reader.readBits(8) === byte)) {
      reader.trace?.field('header', 'cookie', '$EXI');
      bits = reader.readBits(2);
    }
  }
  if (bits === DISTINGUISHING_BITS) return;
  const reason = 'this is not an EXI stream: it starts with neither the bits 10 nor "$EXI"';
  throw new ExiError('not-exi', reason, { byte: 0, bit: 0 });
}

/** Section 5.4: the options document is a strict EXI body under the schema of appendix C. */
export function optionsDocumentSettings(limits: Readonly<Limits>): Settings {
  return { ...resolveOptions({ strict: true }), schema: optionsSchemaData, limits };
}

export function isByteAligned({ alignment, compression }: Settings): boolean {
  return compression || alignment !== 'bit-packed';
}
