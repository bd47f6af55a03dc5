import { describePosition, ExiguousError } from '../common/errors.js';
import { checkExiInput } from '../common/text.js';
import { EventDecoder, type DecoderHooks } from '../exi/decoder/event-decoder.js';
import type { DocumentHandler } from '../exi/events.js';
import { resolveOptions, type DecodeOptions } from '../exi/options.js';
import { Schema } from '../exi/schema.js';
import { SENML_SCHEMA_ID } from '../senml/formats/exi/options.js';
import { senmlSchemaData } from '../senml/generated/schema.js';
import { optionsInForce } from './header-options.js';
import type { Inspection } from './inspection.js';
import { Recorder } from './recorder.js';
import { RecordingInflater } from './recording-inflater.js';

/** The recorder learns of the events from the trace, which does not wait for a tag or a block. */
const NO_HANDLER: DocumentHandler = {
  startElement() {},
  endElement() {},
  characters() {},
  comment() {},
  processingInstruction() {},
  doctype() {},
  entityReference() {},
  endDocument() {},
};

function withSenmlSchema(options: DecodeOptions): DecodeOptions {
  if (options.schema || options.schemas) return options;
  return { ...options, schemas: { [SENML_SCHEMA_ID]: new Schema(senmlSchemaData) } };
}

function faultOf(decoder: EventDecoder, stream: Uint8Array): ExiguousError | undefined {
  try {
    decoder.end(stream);
    return undefined;
  } catch (error) {
    if (error instanceof ExiguousError) return error;
    throw error;
  }
}

/**
 * Decodes an EXI stream and lists its fields. It takes the options of `decode`; without a schema,
 * the schemaId "a" means SenML. A broken stream gives what decoded, and `error`.
 */
export function inspect(stream: Uint8Array, options: DecodeOptions = {}): Inspection {
  const { limits } = resolveOptions(options);
  checkExiInput(stream, limits);

  const recorder = new Recorder(limits);
  let inflater: RecordingInflater | undefined;
  let inForce: Inspection['options'];
  const hooks: DecoderHooks = {
    trace: recorder,
    inflater: () => (inflater = new RecordingInflater(limits)),
    onHeader(settings) {
      recorder.endHeader();
      inForce = optionsInForce(settings);
    },
  };
  const fault = faultOf(new EventDecoder(withSenmlSchema(options), NO_HANDLER, hooks), stream);

  const bytes = inflater?.inflated(stream) ?? new Uint8Array(stream);
  const inspection: Inspection = { bytes, options: inForce, ...recorder.finish(bytes) };
  if (fault === undefined) return inspection;
  const { code, reason } = (fault.code === 'truncated' && inflater?.fault) || fault;
  const undecoded = recorder.undecoded(bytes);
  // The decoder tells how far it had read; the field at fault starts before that.
  const place = describePosition({ byte: undecoded.byte, bit: undecoded.bit, path: fault.path });
  return { ...inspection, error: { code, message: `${reason} (${place})` }, undecoded };
}
