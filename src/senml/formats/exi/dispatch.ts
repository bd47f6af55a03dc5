/** Checks the arguments, tries the specialised codec, and leaves the rest to a fallback. */
import { ExiError, InputError } from '../../../common/errors.js';
import { resolveLimits } from '../../../common/limits.js';
import { checkInputSize, isBytes } from '../../../common/text.js';
import type { BitWriter } from '../../../exi/channel/bit-writer.js';
import { checkOptions } from '../../options.js';
import { checkPackArray, describeValue, type Pack } from '../../record.js';
import { isSpecialised, type DecodeOptions, type EncodeOptions } from './options.js';
import { readSpecialised, writeSpecialised } from './specialised.js';

type Encode = (pack: Readonly<Pack>, options: EncodeOptions) => Uint8Array;
type Decode = (bytes: Uint8Array, options: DecodeOptions) => Pack;

const NO_OPTIONS: EncodeOptions = {};

function suitsSpecialised(options: EncodeOptions): boolean {
  if (options === NO_OPTIONS) return true;
  checkOptions(options);
  return isSpecialised(options);
}

function tryWriting(pack: Readonly<Pack>, options: EncodeOptions): BitWriter | undefined {
  checkPackArray(pack);
  if (!suitsSpecialised(options)) return undefined;
  return writeSpecialised(pack, options, resolveLimits(options.limits));
}

function checkRoom(size: number, target: Uint8Array): void {
  if (size <= target.length) return;
  const reason = `the pack takes ${size} bytes, but the target holds ${target.length}`;
  throw new ExiError('target-too-small', reason);
}

export function encodeOr(fallback: Encode, pack: Readonly<Pack>, options = NO_OPTIONS): Uint8Array {
  return tryWriting(pack, options)?.take() ?? fallback(pack, options);
}

export function encodeIntoOr(
  fallback: Encode,
  pack: Readonly<Pack>,
  target: Uint8Array,
  options = NO_OPTIONS,
): number {
  if (!isBytes(target)) throw new InputError('invalid-input', 'the target must be a Uint8Array');
  const writer = tryWriting(pack, options);
  if (writer !== undefined) {
    checkRoom(writer.bitLength / 8, target);
    return writer.takeInto(target);
  }
  const bytes = fallback(pack, options);
  checkRoom(bytes.length, target);
  target.set(bytes);
  return bytes.length;
}

export function decodeOr(fallback: Decode, bytes: Uint8Array, options = NO_OPTIONS): Pack {
  if (!isBytes(bytes)) {
    throw new InputError('invalid-input', `EXI must be a Uint8Array, not ${describeValue(bytes)}`);
  }
  const isSuited = suitsSpecialised(options);
  const limits = resolveLimits(options.limits);
  checkInputSize(bytes.length, limits);
  const pack = isSuited ? readSpecialised(bytes, options, limits) : undefined;
  return pack ?? fallback(bytes, options);
}
