import { resolveLimits } from '../../common/limits.js';
import { toBytes, wholeInput, type Input } from './bytes.js';
import { parseCbor } from './cbor/read.js';
import { detectFormat } from './detect.js';
import { parseDraft02 } from './draft-02/read.js';
import { decode } from './exi/decode.js';
import type { DecodeOptions } from './exi/options.js';
import { parseJson } from './json/read.js';
import { checkChoice, checkOptions, type ProfileOptions, type ReadOptions } from '../options.js';
import type { Format, Pack } from '../record.js';
import { parseXml } from './xml/read.js';

/** EXI takes the options of `decode`. */
export interface ParseOptions extends ReadOptions, DecodeOptions, ProfileOptions {
  /** Detected if left out. `draft-02` reads any representation of the 2015 draft. */
  format?: Format | 'draft-02';
}

/** Reads a pack. It checks structure and types, and keeps the pack as it is. */
export function parse(input: Input, options: ParseOptions = {}): Pack {
  checkOptions(options);
  checkChoice('format', options.format, ['json', 'cbor', 'xml', 'exi', 'draft-02']);
  const whole = wholeInput(input, resolveLimits(options.limits));
  switch (options.format ?? detectFormat(whole)) {
    case 'json':
      return parseJson(whole, options);
    case 'xml':
      return parseXml(whole, options);
    case 'cbor':
      return parseCbor(toBytes(whole), options);
    case 'exi':
      return decode(toBytes(whole), options);
    case 'draft-02':
      return parseDraft02(whole, options);
  }
}
