/**
 * `exiguous/senml` outside Node. The general EXI coder would multiply the size of a bundle of
 * `encode` and `decode`, so here they leave to `serialize` and `parse` what only that coder can do.
 */
import type { Bytes } from '../common/bytes.js';
import { ExiError, OptionError } from '../common/errors.js';
import { decodeOr, encodeIntoOr, encodeOr } from './formats/exi/dispatch.js';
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

function refuseOptions(): never {
  const reason = "an option is invalid, or outside Node needs serialize with the format 'exi'";
  throw new OptionError('invalid-option', reason);
}

function refuseStream(): never {
  const reason = "the stream is damaged, or outside Node needs parse with the format 'exi'";
  throw new ExiError('unsupported-stream', reason);
}

export function encode(pack: PackInput, options?: EncodeOptions): Bytes {
  return encodeOr(refuseOptions, pack, options);
}

export function encodeInto(pack: PackInput, target: Uint8Array, options?: EncodeOptions): number {
  return encodeIntoOr(refuseOptions, pack, target, options);
}

/** Reads what `encode` writes here. `parse` with the format `exi` reads every stream. */
export function decode(bytes: Uint8Array, options?: DecodeOptions): Pack {
  return decodeOr(refuseStream, bytes, options);
}
