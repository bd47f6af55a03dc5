/** Decoding with the option `validate`, for every function that offers it. */

import { checkFlag } from '../common/arguments.js';
import { SchemaError, ValidationError } from '../common/errors.js';
import { EventDecoder, type DecoderHooks } from '../exi/decoder/event-decoder.js';
import type { DocumentHandler } from '../exi/events.js';
import { lacksPatterns } from '../exi/grammar/schema-data.js';
import type { DecodeOptions, Settings } from '../exi/options.js';
import { needsSchema, Validator } from './validator.js';

export interface CheckedOptions extends DecodeOptions {
  /** Check the result against the schema, and throw a `ValidationError` at the first fault. */
  validate?: boolean;
}

/** The sender writes the header, so it must not be able to switch the checks off. */
function checkHeader({ schema, schemaId, fragment }: Settings, options: DecodeOptions): void {
  const refuse = (reason: string) =>
    new ValidationError('unexpected-content', `${reason}, so it cannot pass the checks`);
  if (!schema || schemaId === '') throw refuse('the stream was written without a schema');
  if (fragment && !options.fragment) throw refuse('the stream is a fragment and no document');
  if (lacksPatterns(schema)) {
    const reason = 'the schema was saved without its patterns; compile the XSD again';
    throw new SchemaError('unsupported-version', reason);
  }
}

export function createDecoder(
  options: CheckedOptions,
  handler: DocumentHandler,
  hooks: DecoderHooks,
): EventDecoder {
  if (!checkFlag('validate', options?.validate)) return new EventDecoder(options, handler, hooks);
  if (!options.schema && !options.schemas) throw needsSchema();
  const validator = new Validator(handler, 'stream');
  return new EventDecoder(options, validator, {
    inflater: hooks.inflater,
    onHeader(settings) {
      checkHeader(settings, options);
      validator.begin(settings);
      hooks.onHeader?.(settings);
    },
  });
}
