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
export { decode, type DecodeOptions } from './document/decode.js';
export { encode, type EncodeOptions } from './document/encode.js';
export { createDecodeStream, createEncodeStream } from './document/streams.js';
export type { ExiOptions } from './exi/options.js';
export { restoreSchema } from './exi/saved-schema/restore.js';
export type { Schema } from './exi/schema.js';
export { compileSchema, type CompileOptions, type SchemaImports } from './schema/compile.js';
export { firstDifference, type Difference } from './inspect/difference.js';
export { inspect } from './inspect/inspect.js';
export type { Field, InspectedEvent, Inspection } from './inspect/inspection.js';
