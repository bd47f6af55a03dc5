import type { DecodeOptions } from '../exi/options.js';
import { Schema } from '../exi/schema.js';
import { SENML_SCHEMA_ID } from '../senml/formats/exi/options.js';
import { senmlSchemaData } from '../senml/generated/schema.js';
import { inspect } from './inspect.js';
import type { Inspection } from './inspection.js';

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
