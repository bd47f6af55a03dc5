export {
  ExiError,
  ExiguousError,
  InputError,
  LimitError,
  OptionError,
  SchemaError,
  SenmlError,
  XmlError,
} from './common/errors.js';
export type { Limits } from './common/limits.js';
export { decode } from './document/decode.js';
export { encode, type EncodeOptions } from './document/encode.js';
export { createDecodeStream, createEncodeStream } from './document/streams.js';
export type { ExiOptions } from './exi/options.js';
export type { Schema } from './exi/schema.js';
export { compileSchema } from './schema/compile.js';
