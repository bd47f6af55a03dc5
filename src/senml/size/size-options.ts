import type { EncodeOptions } from '../formats/exi/options.js';
import { checkChoice, checkOptions, type ProfileOptions } from '../options.js';

/** For EXI, the options of `encode` say how the result is, or will be, encoded. */
export interface SizeOptions extends EncodeOptions, ProfileOptions {
  /** The format whose size counts. The default is `exi`. */
  format?: 'exi' | 'cbor' | 'json';
  /** Allows records to change places, as long as `resolve` puts them back. */
  reorder?: boolean;
}

export function checkSizeOptions(options: SizeOptions): void {
  checkOptions(options);
  checkChoice('format', options.format, ['exi', 'cbor', 'json']);
  checkChoice('reorder', options.reorder, [true, false]);
}
