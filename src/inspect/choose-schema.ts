/** Which of several schemas a stream was written with. */

import { ExiError, InputError, type ExiguousError } from '../common/errors.js';
import { checkExiInput } from '../common/text.js';
import { DEFLATE } from '../exi/compression/deflate.js';
import {
  describeChanges,
  faultOf,
  possibleChanges,
  type OptionChanges,
} from '../exi/decoder/trial.js';
import { XSI_NAMESPACE } from '../exi/events.js';
import type { Name } from '../exi/grammar/names.js';
import { Terminal, type Production, type State } from '../exi/grammar/state.js';
import { resolveOptions, type DecodeOptions, type Settings } from '../exi/options.js';
import type { Schema } from '../exi/schema.js';
import type { Trace } from '../exi/trace.js';
import { inspectStream } from './inspect-stream.js';
import { startOf } from './inspection.js';
import { oneLine } from './wording.js';

export interface NamedSchema {
  name: string;
  schema: Schema;
}

export interface SchemaMatch {
  /** One schema for each way in which the stream reads to its end with no undeclared content. */
  fits: NamedSchema[];
  /** If none fits, the one under which the stream reads furthest. */
  closest?: NamedSchema;
  decodesWith?: OptionChanges;
  /** Why there is no one schema to use. */
  error?: ExiError;
}

/** Stops a decoder at the first event that only a deviation from the schema needs. */
class DeclaredOnly implements Trace {
  /** Set once the header has been read. */
  settings: Settings | undefined;
  private depth = 0;
  private expectsXsi = false;

  eventCode(state: State, production: Production | undefined): void {
    if (!this.settings || !production) return;
    const { terminal } = production;
    if (!state.learns && !this.isDeclared(state, production)) this.stop();
    if (terminal <= Terminal.AnyElement) this.depth++;
    if (terminal === Terminal.EndElement || terminal === Terminal.SelfContained) this.depth--;
  }

  name({ uri }: Name): void {
    if (this.expectsXsi && uri !== XSI_NAMESPACE) this.stop();
    this.expectsXsi = false;
  }

  start(): void {}
  field(): void {}
  content(): void {}
  defer(): void {}
  resume(): void {}

  /** What section 8.5.4.4.1 adds to a grammar has a code of several parts. */
  private isDeclared(state: State, { terminal, tail }: Production): boolean {
    const { limits, preserve } = this.settings!;
    if (tail === undefined) return terminal !== Terminal.AnyElement || this.depth > 0;
    switch (terminal) {
      case Terminal.AnyElement:
      case Terminal.UntypedAttribute:
      case Terminal.AnyUntypedAttribute:
        return false;
      case Terminal.AnyAttribute:
        // Any element may have xsi:schemaLocation.
        return (this.expectsXsi = true);
      case Terminal.EndElement:
        // One of the two forms of an empty value.
        return state.shortest[Terminal.Characters]?.datatype?.parse('', limits) !== undefined;
      case Terminal.UntypedCharacters:
        // That option keeps the white space between elements.
        return preserve.lexicalValues;
      default:
        return true;
    }
  }

  private stop(): never {
    throw new ExiError('undeclared-content', 'it has content that the schema does not declare');
  }
}

/** There is no `fault` if the schema fits. It is unused if the header is broken or asks for none. */
function trySchema(stream: Uint8Array, options: DecodeOptions) {
  const trace = new DeclaredOnly();
  const onHeader = (settings: Settings) => void (trace.settings = settings);
  const fault = faultOf(stream, options, { ...DEFLATE, trace, onHeader });
  return { fault, isUnused: trace.settings?.schema !== options.schema?.data };
}

/** Why a stream does not decode to its end with only what the schema of `options` declares. */
export function misfit(stream: Uint8Array, options: DecodeOptions): ExiguousError | undefined {
  const { fault, isUnused } = trySchema(stream, options);
  return isUnused ? undefined : fault;
}

/** Files that import each other give the same grammars, and so one reading. */
function distinctReadings(stream: Uint8Array, fits: NamedSchema[], options: DecodeOptions) {
  const readings = new Map<string, { candidate: NamedSchema; root: string }>();
  for (const candidate of fits) {
    const { events, error } = inspectStream(stream, { ...options, schema: candidate.schema });
    const key = error ? candidate.name : JSON.stringify(events);
    const root = events.find(({ type }) => type === 'SE')?.name ?? '';
    if (!readings.has(key)) readings.set(key, { candidate, root });
  }
  return [...readings.values()];
}

/** It gives neither a fit nor an error if the header is broken, or asks for no schema. */
export function matchSchemas(
  stream: Uint8Array,
  schemas: readonly NamedSchema[],
  options: DecodeOptions,
): SchemaMatch {
  const trials = schemas.map((candidate) => ({
    candidate,
    ...trySchema(stream, { ...options, schema: candidate.schema }),
  }));
  if (trials.every(({ isUnused }) => isUnused)) return { fits: [] };
  const fits = trials.filter(({ fault }) => !fault).map(({ candidate }) => candidate);
  if (fits.length === 1) return { fits };
  if (fits.length > 1) {
    const readings = distinctReadings(stream, fits, options);
    const distinct = readings.map(({ candidate }) => candidate);
    if (readings.length === 1) return { fits: distinct };
    const names = readings.map(({ candidate, root }) => `${candidate.name} (as ${root})`);
    const reason = `several schemas fit, so it is ambiguous: ${names.join(', ')}`;
    return { fits: distinct, error: new ExiError('ambiguous-schema', oneLine(reason)) };
  }

  const lead =
    schemas.length > 1 ? `none of the ${schemas.length} schemas fits` : 'the schema does not fit';
  for (const changes of possibleChanges(stream, options)) {
    const closest = schemas.find(
      ({ schema }) => !trySchema(stream, { ...options, ...changes, schema }).fault,
    );
    if (!closest) continue;
    const reason = `${describeChanges(lead, changes)} under ${oneLine(closest.name)}`;
    return { fits, closest, decodesWith: changes, error: new ExiError('no-schema-fits', reason) };
  }
  const { candidate: closest, fault } = trials.reduce((best, each) =>
    startOf(each.fault!) > startOf(best.fault!) ? each : best,
  );
  const cause = fault!.reason.replace(/; if .*/, '');
  const reason = `${lead}; it reads furthest under ${oneLine(closest.name)}, but ${cause}`;
  return { fits, closest, error: new ExiError('no-schema-fits', reason, fault) };
}

/**
 * The one of `schemas` under which a stream decodes to its end with no undeclared content. Throws
 * if several fit or none does. Undefined if the header asks for no schema, or is broken.
 */
export function chooseSchema(
  stream: Uint8Array,
  schemas: readonly NamedSchema[],
  options: Omit<DecodeOptions, 'schema' | 'schemas' | 'onEnd'> = {},
): NamedSchema | undefined {
  checkExiInput(stream, resolveOptions(options).limits);
  const isNamed = (each: NamedSchema) => typeof each?.name === 'string' && each.schema != null;
  if (!Array.isArray(schemas) || schemas.length === 0 || !schemas.every(isNamed)) {
    throw new InputError('invalid-input', 'chooseSchema takes a list of { name, schema }');
  }
  for (const { schema } of schemas) resolveOptions({ ...options, schema });
  const { fits, error } = matchSchemas(stream, schemas, options);
  if (error) throw error;
  return fits[0];
}
