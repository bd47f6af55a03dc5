/** The inspector, told of SenML: the schema that a stream is most likely to have if none is given. */

import { resolveOptions, type DecodeOptions } from './exi/options.js';
import { inspectStream } from './inspect/inspect-stream.js';
import type { Inspection } from './inspect/inspection.js';
import { SENML_SCHEMA_ID } from './senml/formats/exi/options.js';
import { senmlSchema } from './senml/formats/exi/schema.js';

/**
 * Decodes an EXI stream and lists its fields. It takes the options of `decode`; without a schema,
 * the schemaId "a" means SenML. A broken stream gives what decoded, and `error`.
 */
export function inspect(stream: Uint8Array, options: DecodeOptions = {}): Inspection {
  resolveOptions(options);
  if (options.schema || options.schemas) return inspectStream(stream, options);
  return inspectStream(stream, { ...options, schemas: { [SENML_SCHEMA_ID]: senmlSchema() } });
}
