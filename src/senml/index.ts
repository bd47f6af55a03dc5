export {
  decode,
  encode,
  encodeInto,
  type DecodeOptions,
  type EncodeOptions,
} from './formats/exi/codec.js';
export { parse, validateInput, type ParseOptions } from './formats/parse.js';
export { serialize, type SerializeOptions } from './formats/serialize.js';
export { validate, type ValidateOptions } from './rules/validate.js';
export { resolve, type ResolvedRecord, type ResolveOptions } from './rules/resolve.js';
export { select } from './rules/select.js';
export { compact } from './size/compact.js';
export type { SizeOptions } from './size/target.js';
export { fit, type FitOptions } from './size/fit.js';
export {
  createParseStream,
  createResolveStream,
  createSerializeStream,
  type ParseStreamOptions,
} from './formats/streams.js';
export { parseContentFormat, type ContentFormat } from './data/content-format.js';
export { readData, type Data, type DataOptions } from './data/read-data.js';
export { findMediaType, MEDIA_TYPES, type MediaType } from './formats/media-types.js';
export { PRIMARY_UNITS, SECONDARY_UNITS, type SecondaryUnit } from './rules/units.js';
export type { Format, Pack, PackInput, SenmlRecord } from './record.js';
export type { Problem } from './warnings.js';
export type { ErrorCode, SenmlErrorCode } from '../common/error-codes.js';
export type { Limits } from '../common/limits.js';
export {
  ExiError,
  ExiguousError,
  InputError,
  LimitError,
  OptionError,
  SenmlError,
  XmlError,
} from '../common/errors.js';
