import { OptionError, quote } from '../../common/errors.js';
import type { BitReader } from '../channel/bit-reader.js';
import { BodyDecoder } from '../decoder/body-decoder.js';
import { EventOutput } from '../decoder/event-output.js';
import { resolveOptions, type DecodeOptions, type ExiOptions, type Settings } from '../options.js';
import type { Schema } from '../schema.js';
import type { Trace } from '../trace.js';
import { isByteAligned, optionsDocumentSettings, readDistinguishingBits } from './format.js';
import { OptionsCollector } from './options-collector.js';

/** Section 5.3 leaves previews to the processor. The W3C suite has a stream of this one. */
const LAST_PREVIEW = 3;

function readVersion(reader: BitReader): void {
  const isPreview = reader.readBoolean();
  const version = reader.readBits(4) + 1;
  if (version !== (isPreview ? LAST_PREVIEW : 1)) {
    const name = `${isPreview ? 'preview ' : ''}version ${version}${version === 16 ? ' or later' : ''}`;
    throw reader.error(
      'unsupported-version',
      `the stream is of EXI ${name}; only version 1 is read`,
    );
  }
  reader.trace?.field('header', 'version', `${isPreview ? 'preview' : 'final'} version ${version}`);
}

function chooseSchema(
  schemaId: string | null | undefined,
  { schema, schemas, schemaId: expectedId }: DecodeOptions,
  reader: BitReader,
): Pick<ExiOptions, 'schema' | 'schemaId'> {
  if (schemaId === undefined) return { schema, schemaId: expectedId };
  if (schemaId === null || schemaId === '') return { schemaId };
  let chosen: Schema | null | undefined;
  if (typeof schemas === 'function') chosen = schemas(schemaId);
  else if (schemas) chosen = Object.hasOwn(schemas, schemaId) ? schemas[schemaId] : undefined;
  else if (expectedId === undefined || expectedId === schemaId) chosen = schema;
  if (chosen) return { schema: chosen, schemaId };
  const reason = `the stream has the schemaId ${quote(schemaId)}, and no schema was given for it`;
  throw reader.error('unknown-schema-id', reason);
}

function settingsFromHeader(reader: BitReader, given: DecodeOptions, trace?: Trace): Settings {
  const collector = new OptionsCollector();
  const settings = optionsDocumentSettings(reader.limits);
  new BodyDecoder(
    reader,
    settings,
    new EventOutput(collector, reader, settings, trace),
    trace,
  ).run();
  const { options, hasSelfContained } = collector;
  const schema = chooseSchema(options.schemaId, given, reader);
  // The header does not name the self-contained elements, and a decoder need not know them.
  const selfContained = hasSelfContained ? ['*'] : [];
  try {
    return resolveOptions({ ...options, ...schema, selfContained, limits: given.limits });
  } catch (error) {
    if (!(error instanceof OptionError)) throw error;
    throw reader.error('invalid-header', `the stream's header is invalid: ${error.reason}`);
  }
}

/** Section 5. Options in the header replace `outOfBand`. Leaves the reader at the body. */
export function readHeader(
  reader: BitReader,
  given: DecodeOptions,
  outOfBand: Settings,
  trace?: Trace,
): Settings {
  readDistinguishingBits(reader);
  reader.trace?.field('header', 'distinguishing-bits', 'an EXI stream');
  const hasOptions = reader.readBoolean();
  reader.trace?.field('header', 'options-presence', hasOptions ? 'options follow' : 'no options');
  readVersion(reader);
  const settings = hasOptions ? settingsFromHeader(reader, given, trace) : outOfBand;
  if (isByteAligned(settings)) {
    reader.align();
    reader.byteAligned = true;
    reader.trace?.field('header', 'padding', 'to the next byte');
  }
  return settings;
}
