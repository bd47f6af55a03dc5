import { ExiError, InputError } from '../../common/errors.js';
import { resolveLimits } from '../../common/limits.js';
import { isBytes } from '../../common/text.js';
import type { BitWriter } from '../../exi/channel/bit-writer.js';
import { checkOptions } from '../options.js';
import { checkPackArray, type Pack } from '../record.js';
import { encodeGeneral } from './general.js';
import { isSpecialised, NO_OPTIONS, type EncodeOptions } from './options.js';
import { writeSpecialised } from './specialised.js';

export type { EncodeOptions };

/** What this leaves, the general coder either writes or explains. */
function trySpecialised(pack: Readonly<Pack>, options: EncodeOptions): BitWriter | undefined {
  if (options !== NO_OPTIONS) checkOptions(options);
  checkPackArray(pack);
  if (!isSpecialised(options)) return undefined;
  const { alignment, includeOptions = true, limits } = options;
  return writeSpecialised(
    pack,
    alignment === 'byte-aligned',
    includeOptions,
    resolveLimits(limits),
  );
}

/**
 * A pack as EXI (RFC 8428 section 8): strict if the schema has all its labels, unless `strict` says
 * otherwise. For `compression`, use `serialize`.
 */
export function encode(pack: Readonly<Pack>, options: EncodeOptions = NO_OPTIONS): Uint8Array {
  return trySpecialised(pack, options)?.take() ?? encodeGeneral(pack, options);
}

/**
 * Like `encode`, but to the start of `target`. Returns the number of bytes written, and changes no
 * others; if the stream does not fit, it throws and changes none.
 */
export function encodeInto(
  pack: Readonly<Pack>,
  target: Uint8Array,
  options: EncodeOptions = NO_OPTIONS,
): number {
  if (!isBytes(target)) throw new InputError('invalid-input', 'the target must be a Uint8Array');
  const writer = trySpecialised(pack, options);
  if (writer !== undefined) {
    checkRoom(writer.bitLength / 8, target);
    return writer.takeInto(target);
  }
  const bytes = encodeGeneral(pack, options);
  checkRoom(bytes.length, target);
  target.set(bytes);
  return bytes.length;
}

function checkRoom(size: number, target: Uint8Array): void {
  if (size <= target.length) return;
  const reason = `the pack takes ${size} bytes, but the target holds ${target.length}`;
  throw new ExiError('target-too-small', reason);
}
