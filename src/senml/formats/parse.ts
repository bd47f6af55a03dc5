import { checkChoice } from '../../common/arguments.js';
import { resolveLimits } from '../../common/limits.js';
import { checkOptions, type ProfileOptions, type ReadOptions } from '../options.js';
import type { Pack } from '../record.js';
import { validate } from '../rules/validate.js';
import type { Problem } from '../warnings.js';
import { toBytes, wholeInput, type Input } from './bytes.js';
import { parseCbor } from './cbor/read.js';
import { checkStart, detectFormat, INPUT_FORMATS, type InputFormat } from './detect.js';
import { parseDraft02 } from './draft-02/read.js';
import { decode } from './exi/codec.js';
import type { DecodeOptions } from './exi/options.js';
import { JsonLinesReader, parseJson } from './json/read.js';
import { parseCsv } from './tables/csv.js';
import { parseXml } from './xml/read.js';

/** EXI takes the options of `decode`. */
export interface ParseOptions extends ReadOptions, DecodeOptions, ProfileOptions {
  /**
   * The four representations are detected if this is left out. `ndjson` reads a record or a pack
   * on each line, and `draft-02` any representation of the 2015 draft.
   */
  format?: InputFormat;
}

/** Reads a pack. It checks structure and types, and keeps the pack as it is. */
export function parse(input: Input, options: ParseOptions = {}): Pack {
  checkOptions(options);
  checkChoice('format', options.format, INPUT_FORMATS);
  const whole = wholeInput(input, resolveLimits(options.limits));
  const format = options.format ?? detectFormat(whole);
  if (typeof whole !== 'string') checkStart(format, whole, options);
  switch (format) {
    case 'json':
      return parseJson(whole, options);
    case 'xml':
      return parseXml(whole, options);
    case 'cbor':
      return parseCbor(toBytes(whole), options);
    case 'exi':
      return decode(toBytes(whole), options);
    case 'ndjson':
      return parseJson(whole, options, JsonLinesReader);
    case 'csv':
      return parseCsv(whole, options);
    case 'draft-02':
      return parseDraft02(whole, options);
  }
}

/**
 * Like `validate(parse(input))`, but it lists duplicate labels and wrong types with the other
 * problems. Input that cannot be read as records at all still throws.
 */
export function validateInput(
  input: Input,
  options: Omit<ParseOptions, 'onWarning'> = {},
): Problem[] {
  checkOptions(options);
  const found: Problem[] = [];
  const report = (problem: Problem) => void found.push(problem);
  const pack = parse(input, { ...options, onWarning: report, tolerate: report });
  const last = pack.length;
  return found
    .concat(validate(pack, { ...options, joined: options.format === 'ndjson' }))
    .sort((a, b) => (a.record ?? last) - (b.record ?? last));
}
