export { decode, type DecodeOptions } from './exi/decode.js';
export { encode, encodeInto, type EncodeOptions } from './exi/encode.js';
export { parse, type ParseOptions } from './parse.js';
export { serialize, type SerializeOptions } from './serialize.js';
export { validate, type ValidateOptions } from './validate.js';
export { validateInput } from './validate-input.js';
export { resolve, type ResolvedRecord, type ResolveOptions } from './resolve.js';
export { select } from './select.js';
export { compact } from './size/compact.js';
export type { SizeOptions } from './size/size-options.js';
export { fit, type FitOptions } from './size/fit.js';
export {
  createParseStream,
  createResolveStream,
  createSerializeStream,
  type ParseStreamOptions,
} from './streams.js';
export { parseContentFormat, type ContentFormat } from './data/content-format.js';
export { readData, type Data, type DataOptions } from './data/read-data.js';
export { findMediaType, MEDIA_TYPES, type MediaType } from './media-types.js';
export { PRIMARY_UNITS, SECONDARY_UNITS, type SecondaryUnit } from './units.js';
export type { Format, Pack, Problem, SenmlRecord } from './record.js';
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
