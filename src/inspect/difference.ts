/** Where two streams part, in their bits and in what they say. */

import { isBytes } from '../common/bytes.js';
import { counted, ExiguousError, InputError } from '../common/errors.js';
import { decode } from '../document/decode.js';
import { encode } from '../document/encode.js';
import { DEFLATE } from '../exi/compression/deflate.js';
import { EventDecoder } from '../exi/decoder/event-decoder.js';
import { EventEncoder } from '../exi/encoder/event-encoder.js';
import type { DecodeOptions, ExiOptions } from '../exi/options.js';
import { inspectStream, type Inspected } from './inspect-stream.js';
import {
  bitAt,
  spanAt,
  startOf,
  type Field,
  type InspectedEvent,
  type Inspection,
} from './inspection.js';
import { describeEvent, describeValue, oneLine } from './wording.js';

export interface Difference {
  /** The first bit that differs; or the start of the fields, if only their meaning does. */
  byte: number;
  bit: number;
  /** How many fields the streams have in common before it. */
  index: number;
  /** What each stream has there; absent for one that has ended or broken. */
  left?: Field;
  right?: Field;
}

/** What one stream says where its content differs from another's. */
export interface Statement {
  says: string;
  /** An index into the stream's fields. */
  field?: number;
}

export interface ContentDifference {
  path: string;
  left: Statement;
  right: Statement;
}

export interface Comparison {
  verdict: 'same-bytes' | 'same-content' | 'different-content';
  /** Absent also where only compressed data or the bytes after the streams differ. */
  difference?: Difference;
  /** For different content, unless a stream is broken. */
  content?: ContentDifference;
}

function isSame(left: Field | undefined, right: Field | undefined): boolean {
  if (!left || !right) return false;
  return left.bits === right.bits && left.kind === right.kind && left.meaning === right.meaning;
}

/** Undefined if both have the same bits from `start` on. */
function firstDifferentBit(left: Uint8Array, right: Uint8Array, start: number): number | undefined {
  const end = Math.min(left.length, right.length) * 8;
  for (let at = start; at < end; at++) if (bitAt(left, at) !== bitAt(right, at)) return at;
  return left.length === right.length ? undefined : end;
}

/** The first field where two inspected streams part; undefined if they are the same. */
export function firstDifference(left: Inspection, right: Inspection): Difference | undefined {
  if (![left, right].every((each) => Array.isArray(each?.fields) && isBytes(each.bytes))) {
    throw new InputError('invalid-input', 'firstDifference takes two results of inspect');
  }
  let index = 0;
  while (isSame(left.fields[index], right.fields[index])) index++;
  const last = index > 0 ? left.fields[index - 1] : spanAt(0, 0);
  const start = startOf(last) + last.length;
  const fields = { left: left.fields.at(index), right: right.fields.at(index) };
  const position = firstDifferentBit(left.bytes, right.bytes, start);
  if (position === undefined && !fields.left && !fields.right) return undefined;
  const reach = fields.left && fields.right && Math.max(fields.left.length, fields.right.length);
  const isWithin = position !== undefined && position - start < (reach ?? Infinity);
  const { byte, bit } = spanAt(isWithin ? position : start, 0);
  return { byte, bit, index, ...fields };
}

/** The same document under other options. */
export function transcode(stream: Uint8Array, from: DecodeOptions, to: ExiOptions): Uint8Array {
  const encoder = new EventEncoder(to, DEFLATE);
  new EventDecoder(from, encoder, DEFLATE).end(stream);
  return encoder.take();
}

/** The options that write a document in the form that a stream has. */
export function formOf({
  options,
  inspection: { fields, options: inForce },
}: Inspected): ExiOptions {
  const has = (wanted: string) => fields.slice(0, 3).find(({ kind }) => kind === wanted);
  const includeOptions = has('options-presence')?.bits === '1';
  const { schema, limits, emptyValues, canonical, utcTime } = options;
  const own = includeOptions && inForce ? { limits, emptyValues, utcTime, ...inForce } : options;
  const isUnused = own.schemaId === null || own.schemaId === '';
  return {
    ...own,
    schema: isUnused ? undefined : schema,
    // The stream's writer has lost those namespaces already.
    preserve: { prefixes: false, ...own.preserve },
    whiteSpace: options.whiteSpace,
    includeOptions,
    includeCookie: !!has('cookie'),
    // That would write pre-compression instead.
    canonical: canonical && !own.compression,
  };
}

/** Canonical EXI leaves one way to write each content. Markup counts only if both streams keep it. */
function canonicalForms(left: Inspected, right: Inspected): Inspection[] {
  const [one, other] = [left, right].map(formOf);
  const both = (name: 'comments' | 'pis' | 'dtd') =>
    !!(one.preserve?.[name] && other.preserve?.[name]);
  const schema = one.schema ?? other.schema;
  const form: ExiOptions = {
    schema,
    schemaId: !schema && (one.schemaId === '' || other.schemaId === '') ? '' : undefined,
    fragment: one.fragment || other.fragment,
    preserve: { comments: both('comments'), pis: both('pis'), dtd: both('dtd'), prefixes: false },
    canonical: true,
    limits: one.limits,
  };
  const rewrite = ({ stream, options, inspection }: Inspected) =>
    // With lexical values, xsi:type is text, whose prefix only an XML reader resolves.
    inspection.options?.preserve?.lexicalValues
      ? encode(decode(stream, options), form)
      : transcode(stream, options, form);
  try {
    const forms = [left, right].map((each) => inspectStream(rewrite(each), form));
    if (forms.every(({ error }) => !error)) return forms;
  } catch (error) {
    if (!(error instanceof ExiguousError)) throw error;
  }
  // A stream may hold what no encoder writes. Its events are then compared as they are.
  return [left.inspection, right.inspection];
}

/** The field that holds the value at a path, or else the first one there. */
export function fieldAt({ fields, events }: Inspection, path: string, type: string) {
  const first = fields.findIndex(
    ({ event, path: at }) => at === path && events[event!].type === type,
  );
  if (first < 0) return undefined;
  let index = first;
  const isValue = ({ category, kind }: Field) =>
    category === 'values' && !/sign|-length/.test(kind);
  while (fields[index]?.event === fields[first].event && !isValue(fields[index])) index++;
  return fields[index]?.event === fields[first].event ? index : first;
}

/** The first part of the document that two whole streams disagree on. */
export function documentDifference(
  left: Inspected,
  right: Inspected,
): ContentDifference | undefined {
  const forms = canonicalForms(left, right);
  const isAlike = (one: InspectedEvent, other: InspectedEvent) =>
    one.type === other.type && one.uri === other.uri && one.name === other.name;
  const index = forms[0].events.findIndex((event, at) => {
    const other = forms[1].events[at];
    return !isAlike(event, other) || event.value !== other.value;
  });
  if (index < 0) return undefined;
  const events = forms.map((form) => form.events[index]);
  const paths = forms.map(({ fields }) => fields.find(({ event }) => event === index)?.path ?? '');
  const isValue = isAlike(events[0], events[1]);
  const statement = ({ inspection }: Inspected, side: number): Statement => ({
    says: isValue ? describeValue(events[side]) : describeEvent(events[side], events[1 - side]),
    field: fieldAt(inspection, paths[side], events[side].type),
  });
  const isChild = !isValue && (events[0].type === 'SE' || events[0].type === 'AT');
  const path = (isChild ? paths[0].replace(/\/[^/]*$/, '') : paths[0]) || '/';
  return { path, left: statement(left, 0), right: statement(right, 1) };
}

/** `contentDifference` can be replaced where an application knows of more ways to say one thing. */
export function compareStreams(
  left: Inspected,
  right: Inspected,
  contentDifference = documentDifference,
): Comparison {
  const difference = firstDifference(left.inspection, right.inspection);
  if (!difference && firstDifferentBit(left.stream, right.stream, 0) === undefined) {
    return { verdict: 'same-bytes' };
  }
  if (left.inspection.error || right.inspection.error) {
    return { verdict: 'different-content', difference };
  }
  const content = contentDifference(left, right);
  return { verdict: content ? 'different-content' : 'same-content', difference, content };
}

/** The sizes are those of the two streams, in bytes. */
export function describeVerdict({ verdict, content }: Comparison, left: number, right: number) {
  const sizes = left === right ? counted(left, 'byte') : `${left} and ${counted(right, 'byte')}`;
  if (verdict === 'same-bytes') return `The streams are the same bytes (${sizes}).`;
  if (verdict === 'same-content') {
    return `The streams have the same content, in another legal form (${sizes}).`;
  }
  const cause = content ? `first in ${oneLine(content.path, 200)}` : 'since not both decode';
  return `The streams have different content (${sizes}), ${cause}.`;
}
