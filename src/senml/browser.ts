/**
 * `exiguous/senml` outside Node. The general EXI coder would multiply the size of a bundle of
 * `encode` and `decode`, so here they leave to `serialize` and `parse` what only that coder can do.
 */
import type { Bytes } from '../common/bytes.js';
import { ExiError, OptionError } from '../common/errors.js';
import { resolveLimits } from '../common/limits.js';
import { checkExiInput } from '../common/text.js';
import type { BitWriter } from '../exi/channel/bit-writer.js';
import { checkTarget, takeInto } from '../runtime/codec.js';
import { checkPackArray } from './checks.js';
import { isSpecialised, NO_OPTIONS } from './formats/exi/options.js';
import { readSpecialised, writeSpecialised } from './formats/exi/specialised.js';
import type * as full from './index.js';
import type { Pack, PackInput } from './record.js';

export * from './index.js';

/** The options without those that need the general coder. */
type Portable<Options> = Omit<
  Options,
  'alignment' | 'compression' | 'blockSize' | 'valueMaxLength' | 'valuePartitionCapacity'
> & {
  alignment?: 'bit-packed' | 'byte-aligned';
  compression?: false;
};

export type EncodeOptions = Portable<full.EncodeOptions>;
export type DecodeOptions = Portable<full.DecodeOptions>;

function write(pack: PackInput, options: EncodeOptions = NO_OPTIONS): BitWriter {
  checkPackArray(pack);
  if (isSpecialised(options)) return writeSpecialised(pack, options, resolveLimits(options.limits));
  const reason = "an option is invalid, or outside Node needs serialize with the format 'exi'";
  throw new OptionError('invalid-option', reason);
}

export function encode(pack: PackInput, options?: EncodeOptions): Bytes {
  return write(pack, options).take();
}

export function encodeInto(pack: PackInput, target: Uint8Array, options?: EncodeOptions): number {
  return takeInto(checkTarget(target), write(pack, options));
}

/** Reads what `encode` writes here. `parse` with the format `exi` reads every stream. */
export function decode(bytes: Uint8Array, options: DecodeOptions = NO_OPTIONS): Pack {
  const isCovered = isSpecialised(options);
  const limits = resolveLimits(options.limits);
  checkExiInput(bytes, limits);
  const pack = isCovered && readSpecialised(bytes, options, limits);
  if (pack) return pack;
  const reason = "the stream is damaged, or outside Node needs parse with the format 'exi'";
  throw new ExiError('unsupported-stream', reason);
}
