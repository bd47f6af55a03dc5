/** The inspector, told of SenML: the schema that a stream is most likely to have if none is given. */

import type { DecodeOptions } from './exi/options.js';
import { Schema } from './exi/schema.js';
import { inspectStream } from './inspect/inspect-stream.js';
import type { Inspection } from './inspect/inspection.js';
import { SENML_SCHEMA_ID } from './senml/formats/exi/options.js';
import { senmlSchemaData } from './senml/generated/schema.js';

function withSenmlSchema(options: DecodeOptions): DecodeOptions {
  if (options?.schema || options?.schemas || typeof options !== 'object' || !options)
    return options;
  return { ...options, schemas: { [SENML_SCHEMA_ID]: new Schema(senmlSchemaData) } };
}

/**
 * Decodes an EXI stream and lists its fields. It takes the options of `decode`; without a schema,
 * the schemaId "a" means SenML. A broken stream gives what decoded, and `error`.
 */
export function inspect(stream: Uint8Array, options: DecodeOptions = {}): Inspection {
  return inspectStream(stream, withSenmlSchema(options));
}

export interface Reading {
  inspection: Inspection;
  /** What the stream was read as, if its header did not say. */
  assumed?: 'SenML' | 'schema-less EXI';
}

/**
 * For a stream that comes without a schema. Unless its header has a schemaId, it is read as SenML,
 * and as schema-less EXI if only that decodes.
 */
export function inspectUnlabelled(stream: Uint8Array, options: DecodeOptions): Reading {
  if (options.schemaId === null || options.schemaId === '') {
    return { inspection: inspect(stream, options) };
  }
  const schema = new Schema(senmlSchemaData);
  // SenML is strict by default, but not beside an option that strict excludes.
  const strict = options.strict ?? !(options.preserve || options.selfContained);
  const schemas = { [SENML_SCHEMA_ID]: schema };
  const inspection = inspect(stream, { ...options, schema, schemas, strict });
  if (inspection.options === undefined || inspection.options.schemaId !== undefined) {
    return { inspection };
  }
  if (!inspection.error && inspection.events[0].name === 'sensml') {
    return { inspection, assumed: 'SenML' };
  }
  const schemaless = inspect(stream, options);
  return schemaless.error
    ? { inspection, assumed: 'SenML' }
    : { inspection: schemaless, assumed: 'schema-less EXI' };
}
