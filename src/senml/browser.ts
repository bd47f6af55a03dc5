/**
 * `exiguous/senml` outside Node. The general EXI coder would multiply the size of a bundle of
 * `encode` and `decode`, so here they leave to `serialize` and `parse` what only that coder can do.
 */
import { ExiError, OptionError } from '../common/errors.js';
import { decodeOr, encodeIntoOr, encodeOr } from './formats/exi/dispatch.js';
import type * as full from './index.js';

export * from './index.js';

function refuseOptions(): never {
  const reason =
    'outside Node, encode takes the alignment bit-packed or byte-aligned, and true or false for ' +
    "strict, includeOptions and includeCookie; for more, use serialize with the format 'exi'";
  throw new OptionError('invalid-option', reason);
}

function refuseStream(): never {
  const reason =
    'the stream is damaged, has another schemaId, or uses EXI options that decode reads only on Node; ' +
    "parse with the format 'exi' reads it or says what is wrong";
  throw new ExiError('unsupported-stream', reason);
}

export const encode: typeof full.encode = (pack, options) => encodeOr(refuseOptions, pack, options);

export const encodeInto: typeof full.encodeInto = (pack, target, options) =>
  encodeIntoOr(refuseOptions, pack, target, options);

export const decode: typeof full.decode = (bytes, options) =>
  decodeOr(refuseStream, bytes, options);
