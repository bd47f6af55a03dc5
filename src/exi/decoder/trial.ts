/** Decoding only to learn whether a stream decodes. */

import { ExiError, ExiguousError } from '../../common/errors.js';
import type { Deflate } from '../compression/no-deflate.js';
import type { DocumentHandler } from '../events.js';
import { BARE_HEADER, cookieLength } from '../header/format.js';
import { resolveOptions, type DecodeOptions, type ExiOptions } from '../options.js';
import { EventDecoder, type DecoderHooks } from './event-decoder.js';

export type OptionChanges = Pick<ExiOptions, 'alignment' | 'compression' | 'strict'>;

const LAYOUTS = ['bit-packed', 'byte-aligned', 'pre-compression', 'compression'] as const;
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

/** Undefined if the stream decodes. Options that exclude each other are a fault too. */
export function faultOf(
  stream: Uint8Array,
  options: DecodeOptions,
  hooks: DecoderHooks,
): ExiguousError | undefined {
  try {
    new EventDecoder(options, NO_HANDLER, hooks).end(stream);
    return undefined;
  } catch (error) {
    if (error instanceof ExiguousError) return error;
    throw error;
  }
}

/** The other layouts and strictness that a stream may have, with the fewest changes first. */
export function possibleChanges(stream: Uint8Array, options: DecodeOptions): OptionChanges[] {
  if (stream[cookieLength(stream)] !== BARE_HEADER) return [];
  const { alignment, compression, strict } = resolveOptions(options);
  const layouts = LAYOUTS.filter((name) => name !== (compression ? 'compression' : alignment)).map(
    (name): OptionChanges =>
      name === 'compression'
        ? { alignment: 'bit-packed', compression: true }
        : { alignment: name, ...(compression && { compression: false }) },
  );
  return [...layouts, ...[{}, ...layouts].map((layout) => ({ ...layout, strict: !strict }))];
}

/** For a stream that failed: the changes to `options` under which it decodes. */
export function otherOptions(
  stream: Uint8Array,
  options: DecodeOptions,
  deflate: Deflate,
): OptionChanges | undefined {
  return possibleChanges(stream, options).find(
    (changes) => !faultOf(stream, { ...options, ...changes, onEnd: undefined }, deflate),
  );
}

/** A fault's reason, with its guess at the cause replaced by what was found. */
export function describeChanges(reason: string, changes: OptionChanges): string {
  const { alignment, compression, strict } = changes;
  const words = [];
  if (compression) words.push('with compression');
  else if (alignment) words.push(`with the alignment ${alignment}`);
  if (strict !== undefined) words.push(strict ? 'as strict' : 'as non-strict');
  const found = `its header has no options, and it decodes ${words.join(' and ')}`;
  return `${reason.replace(/; (?:if |its header has no options).*/, '')}; ${found}`;
}

/** To throw where a whole stream did not decode. `advise` adds how to make the changes. */
export function withOtherOptions(
  error: unknown,
  stream: Uint8Array,
  options: DecodeOptions = {},
  deflate: Deflate,
  advise?: (changes: OptionChanges) => string,
): unknown {
  const changes = error instanceof ExiError && otherOptions(stream, options, deflate);
  if (!changes) return error;
  const reason = describeChanges(error.reason, changes) + (advise?.(changes) ?? '');
  return new ExiError(error.code, reason, error);
}
