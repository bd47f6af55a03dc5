/** The fixed parts of the header (section 5). */

import type { Limits } from '../../common/limits.js';
import { optionsSchemaData } from '../generated/options-schema.js';
import { resolveOptions, type Settings } from '../options.js';

/** `$EXI` */
export const COOKIE = [0x24, 0x45, 0x58, 0x49];
export const DISTINGUISHING_BITS = 0b10;

/** Section 5.4: the options document is a strict EXI body under the schema of appendix C. */
export function optionsDocumentSettings(limits: Readonly<Limits>): Settings {
  return { ...resolveOptions({ strict: true }), schema: optionsSchemaData, limits };
}

export function isByteAligned({ alignment, compression }: Settings): boolean {
  return compression || alignment !== 'bit-packed';
}
