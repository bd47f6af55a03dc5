/** Checks the arguments, tries the specialised codec, and leaves the rest to a fallback. */
import type { Bytes } from '../../../common/bytes.js';
import { resolveLimits } from '../../../common/limits.js';
import { checkExiInput } from '../../../common/text.js';
import type { BitWriter } from '../../../exi/channel/bit-writer.js';
import { checkRoom, checkTarget, takeInto } from '../../../runtime/codec.js';
import { checkPackArray } from '../../checks.js';
import { checkOptions } from '../../options.js';
import type { Pack, PackInput } from '../../record.js';
import { isSpecialised, type DecodeOptions, type EncodeOptions } from './options.js';
import { readSpecialised, writeSpecialised } from './specialised.js';

type Encode = (pack: PackInput, options: EncodeOptions) => Bytes;
type Decode = (bytes: Uint8Array, options: DecodeOptions) => Pack;

const NO_OPTIONS: EncodeOptions & DecodeOptions = {};

function suitsSpecialised(options: EncodeOptions): boolean {
  if (options === NO_OPTIONS) return true;
  checkOptions(options);
  return isSpecialised(options);
}

function tryWriting(pack: PackInput, options: EncodeOptions): BitWriter | undefined {
  checkPackArray(pack);
  if (!suitsSpecialised(options)) return undefined;
  return writeSpecialised(pack, options, resolveLimits(options.limits));
}

export function encodeOr(fallback: Encode, pack: PackInput, options = NO_OPTIONS): Bytes {
  return tryWriting(pack, options)?.take() ?? fallback(pack, options);
}

export function encodeIntoOr(
  fallback: Encode,
  pack: PackInput,
  target: Uint8Array,
  options = NO_OPTIONS,
): number {
  checkTarget(target);
  const writer = tryWriting(pack, options);
  if (writer !== undefined) return takeInto(target, writer);
  const bytes = fallback(pack, options);
  checkRoom(bytes.length, target);
  target.set(bytes);
  return bytes.length;
}

export function decodeOr(fallback: Decode, bytes: Uint8Array, options = NO_OPTIONS): Pack {
  const isSuited = suitsSpecialised(options);
  const limits = resolveLimits(options.limits);
  checkExiInput(bytes, limits);
  const pack = isSuited ? readSpecialised(bytes, options, limits) : undefined;
  return pack ?? fallback(bytes, options);
}
