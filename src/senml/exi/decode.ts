import { InputError } from '../../common/errors.js';
import { resolveLimits } from '../../common/limits.js';
import { checkInputSize, isBytes } from '../../common/text.js';
import type { Inflater } from '../../exi/compression/inflater.js';
import { checkOptions } from '../options.js';
import { describeValue, type Pack } from '../record.js';
import { decodeGeneral } from './general.js';
import { isSpecialised, NO_OPTIONS, type DecodeOptions } from './options.js';
import { readSpecialised } from './specialised.js';

export type { DecodeOptions };

/** `decode` for the callers that can afford to bundle an inflater. */
export function decodeWith(
  bytes: Uint8Array,
  options: DecodeOptions,
  inflater: (() => Inflater) | undefined,
): Pack {
  if (!isBytes(bytes)) {
    throw new InputError('invalid-input', `EXI must be a Uint8Array, not ${describeValue(bytes)}`);
  }
  if (options !== NO_OPTIONS) checkOptions(options);
  const limits = resolveLimits(options.limits);
  checkInputSize(bytes.length, limits);
  const pack = isSpecialised(options)
    ? readSpecialised(bytes, options.alignment === 'byte-aligned', limits)
    : undefined;
  return pack ?? decodeGeneral(bytes, options, inflater);
}

/**
 * The pack in an EXI stream. Options in its header win; without any it is taken to be strict and
 * bit-packed unless `options` say otherwise. For a compressed stream, use `parse`.
 */
export function decode(bytes: Uint8Array, options: DecodeOptions = NO_OPTIONS): Pack {
  return decodeWith(bytes, options, undefined);
}
