export {
  ExiError,
  ExiguousError,
  InputError,
  LimitError,
  OptionError,
  SchemaError,
  SenmlError,
  ValidationError,
  XmlError,
} from './common/errors.js';
export type {
  ErrorCode,
  ExiErrorCode,
  InputErrorCode,
  OptionErrorCode,
  SchemaErrorCode,
  SenmlErrorCode,
  ValidationErrorCode,
  XmlErrorCode,
} from './common/error-codes.js';
export type { Limits } from './common/limits.js';
export { createV2gtpStream, decodeV2gtp, encodeV2gtp, type V2gtpFrame } from './common/v2gtp.js';
export { createDecodeStream, decode, type DecodeOptions } from './document/decode.js';
export { createEncodeStream, encode, type EncodeOptions } from './document/encode.js';
export type { ExiOptions } from './exi/options.js';
export { restoreSchema } from './exi/saved-schema/restore.js';
export type { Schema } from './exi/schema.js';
export { compileSchema, type CompileOptions, type SchemaImports } from './schema/compile.js';
export { firstDifference, type Difference } from './inspect/difference.js';
export { inspect } from './inspect.js';
export { chooseSchema, type NamedSchema } from './inspect/choose-schema.js';
export type { Field, InspectedEvent, Inspection } from './inspect/inspection.js';
