/** What `exi inspect` and the page do with the inspector and SenML together. */

import { decode as decodeCbor } from 'cborg';
import { tally } from './common/collections.js';
import { ExiError, ExiguousError } from './common/errors.js';
import type { Message } from './common/message.js';
import { startsAsMessage } from './common/pasted/framing.js';
import { looseText } from './common/text-encodings.js';
import { encode } from './document/encode.js';
import { COOKIE } from './exi/header/format.js';
import type { DecodeOptions, ExiOptions } from './exi/options.js';
import { matchSchemas, type NamedSchema } from './inspect/choose-schema.js';
import {
  compareStreams,
  documentDifference,
  fieldAt,
  formOf,
  transcode,
  type Comparison,
  type ContentDifference,
} from './inspect/difference.js';
import { Exchange, type ExchangeMatch } from './inspect/exchange.js';
import { inspectStream, type Inspected } from './inspect/inspect-stream.js';
import { JSON_CODING } from './json/schema.js';
import { encodeValueText } from './json/text.js';
import { encodeJson } from './objects/index.js';
import type { Templates } from './senml/device/templates.js';
import { detectFormat, detectPasted } from './senml/formats/detect.js';
import { SENML_SCHEMA_ID } from './senml/formats/exi/options.js';
import { senmlSchema } from './senml/formats/exi/schema.js';
import { parse, type ParseOptions } from './senml/formats/parse.js';
import { serialize } from './senml/formats/serialize.js';
import type { Pack, SenmlRecord } from './senml/record.js';
import { Resolver } from './senml/rules/resolve.js';
import { isLocalName } from './common/xml-names.js';

const SNIFFED_BYTES = 64;

export interface Reading extends Inspected {
  /** What the stream was read as, if neither its header nor the user said. */
  assumed?: 'SenML' | 'schema-less EXI';
  /** The name of the schema that it was read under, and how that was chosen among several. */
  schemaName?: string;
  match?: ExchangeMatch;
  /** Set if it was read as the frame of a device schema. A broken one has no `pack`. */
  frame?: { templates: Templates; pack?: Pack };
}

export function readWith(stream: Uint8Array, options: DecodeOptions): Reading {
  return { stream, options, inspection: inspectStream(stream, options) };
}

/** Without a schema, many runs of bits decode, but few of them to names. */
function hasXmlNames({ inspection: { events } }: Inspected): boolean {
  return events.every(({ type, name }) => (type !== 'SE' && type !== 'AT') || isLocalName(name!));
}

/** Unless its header has a schemaId, it is read as SenML, and as schema-less EXI if only that decodes. */
export function readUnlabelled(stream: Uint8Array, options: DecodeOptions): Reading {
  if (options.schemaId === null || options.schemaId === '') return readWith(stream, options);
  const schema = senmlSchema();
  // SenML is strict by default, but not beside an option that strict excludes.
  const strict = options.strict ?? !(options.preserve || options.selfContained);
  const schemas = { [SENML_SCHEMA_ID]: schema };
  const senml = readWith(stream, { ...options, schema, schemas, strict });
  const { options: inForce, error, events } = senml.inspection;
  if (inForce === undefined || inForce.schemaId !== undefined) return senml;
  if (!error && events[0].name === 'sensml') return { ...senml, assumed: 'SenML' };
  const schemaless = readWith(stream, options);
  const fault = schemaless.inspection.error;
  const isLikelier = fault ? fault.decodesWith && !error?.decodesWith : hasXmlNames(schemaless);
  return isLikelier
    ? { ...schemaless, assumed: 'schema-less EXI' }
    : { ...senml, assumed: 'SenML' };
}

/**
 * `match` is the choice of an `Exchange`. If several schemas fit, it reads under `preferred` or the
 * first; if none, under the closest.
 */
export function readAmong(
  stream: Uint8Array,
  schemas: readonly NamedSchema[],
  options: DecodeOptions,
  preferred?: string,
  match = new Exchange(schemas, options).match({ bytes: stream }),
): Reading {
  const fits = match?.fits ?? schemas;
  const chosen = fits.find(({ name }) => name === preferred) ?? fits.at(0) ?? match?.closest;
  const reading = readWith(stream, { ...options, schema: chosen?.schema });
  return { ...reading, schemaName: chosen?.name, match };
}

/** Reads a frame under the template that it names. Undefined for a stream of SenML's own schema. */
export function readFrame(
  stream: Uint8Array,
  templates: Templates,
  { limits, trailingBytes }: DecodeOptions,
): Reading | undefined {
  let device, pack, error;
  try {
    device = templates.schemaOf(stream, { limits });
    if (!device) return undefined;
    pack = templates.decode(stream, { limits, trailingBytes });
  } catch (cause) {
    if (!(cause instanceof ExiguousError)) throw cause;
    error = { code: cause.code, message: cause.message };
  }
  const reading = readWith(stream, { ...device?.exiOptions(), limits, trailingBytes });
  // The template allows less than its schema, so its verdict counts.
  const inspection = { ...reading.inspection, error };
  return { ...reading, inspection, schemaName: device?.name, frame: { templates, pack } };
}

/** Why a message of a list cannot be shown, in a few words. `chosen` is the user's choice of schema. */
export function problemOf(
  { match, inspection, assumed }: Reading,
  { payloadType }: Pick<Message, 'payloadType'>,
  chosen?: string,
): string | undefined {
  if (match?.error && !match.fits.some(({ name }) => name === chosen)) {
    return match.fits.length > 1 ? 'several schemas fit' : 'no schema fits';
  }
  if (!inspection.error) return undefined;
  return assumed && payloadType !== undefined ? 'needs its schema' : 'broken';
}

export function isSenml({ options, inspection: { events } }: Inspected): boolean {
  const root = events.find(({ type }) => type === 'SE');
  return root ? root.name === 'sensml' : options.schema === senmlSchema();
}

/** By way of SenML's own options, since a stream may have any. */
export function packOf({ stream, options }: Inspected, reading: ParseOptions = {}): Pack {
  const { limits } = options;
  const usual = { schema: senmlSchema(), schemaId: SENML_SCHEMA_ID, limits };
  return parse(transcode(stream, options, usual), { ...reading, format: 'exi', limits });
}

function isOneCborItem(bytes: Uint8Array): boolean {
  try {
    decodeCbor(bytes, { useMaps: true });
    return true;
  } catch {
    return false;
  }
}

/**
 * What bytes are meant as. All that is not clearly text or CBOR is EXI, so that a stream with a
 * broken header is shown as one.
 */
export function kindOf(bytes: Uint8Array): 'exi' | 'cbor' | 'text' {
  const [first] = bytes;
  if (first === 0x80 || first === 0xa0 || first === COOKIE[0]) return 'exi';
  if (first > 0x80 && first < 0xef) {
    const startsAsPack = (first < 0xa0 || first === 0xd9) && startsAsMessage(bytes);
    return startsAsPack || isOneCborItem(bytes) ? 'cbor' : 'exi';
  }
  const head = looseText(bytes.subarray(0, SNIFFED_BYTES));
  // The last character may be cut. A table or a document may also be in a code page.
  const isClean = !/(?!\s)\p{Cc}|\ufffd./u.test(head);
  return isClean || startsAsMessage(bytes) || detectPasted(bytes) ? 'text' : 'exi';
}

export function formatOf(input: string | Uint8Array) {
  const kind = typeof input === 'string' ? 'text' : kindOf(input);
  return kind === 'text' ? (detectPasted(input) ?? detectFormat(input)) : kind;
}

/** Whether what a stream is compared with is a pack or document, and not another stream, however broken. */
export function isIntent(model: Reading, input: Uint8Array): boolean {
  const kind = kindOf(input);
  return kind === 'text' || (kind === 'cbor' && (isSenml(model) || !!model.frame));
}

/** Encodes the pack, document or JSON object that a stream was meant to be, in the form that the stream has. */
export function encodeLike(
  model: Reading,
  input: string | Uint8Array,
  reading: ParseOptions,
): Reading {
  const format = formatOf(input);
  const form = formOf(model);
  if (model.frame) {
    const { templates } = model.frame;
    const framing = { ...reading, includeOptions: form.includeOptions };
    const frame = templates.encode(parse(input, { ...reading, format }), framing);
    return readFrame(frame, templates, model.options)!;
  }
  const write = (form: ExiOptions) => {
    if (format === 'xml') return encode(input, form);
    if (form.schema === JSON_CODING.schema) return encodeValueText(input, form);
    if (!isSenml(model)) return encodeJson(input, { ...form, validate: false });
    const pack = parse(input, { ...reading, format });
    const stream = serialize(pack, { ...reading, format: 'exi' });
    return transcode(stream, { schema: senmlSchema(), limits: form.limits }, form);
  };
  try {
    return readWith(write(form), form);
  } catch (error) {
    if (!form.strict || !(error instanceof ExiError)) throw error;
    // What a strict stream cannot hold is still a difference to show.
    const lenient = { ...form, strict: false };
    return readWith(write(lenient), lenient);
  }
}

/** The `path` of the fields of a record, which counts from 0, or of one of its labels. */
export function recordPath(index: number, label?: string): string {
  return `/sensml/senml${index > 0 ? `[${index + 1}]` : ''}${label ? `/@${label}` : ''}`;
}

interface Resolved {
  index: number;
  record: SenmlRecord;
}

function resolvedRecords(reading: Inspected): Resolved[] {
  // That profile only allows more.
  const resolver = new Resolver({ profile: 'lwm2m', now: 0, limits: reading.options.limits });
  return packOf(reading).flatMap((each, index) => {
    const record = resolver.resolve(each);
    return record ? { index, record } : [];
  });
}

/** The first of `records` that `others` lack. */
function firstUnmatched(records: Resolved[], others: Resolved[]): Resolved | undefined {
  const keyOf = ({ record }: Resolved) => JSON.stringify(record, Object.keys(record).sort());
  const counts = tally(others.map(keyOf));
  return records.find((each) => {
    const key = keyOf(each);
    const count = counts.get(key);
    if (count) counts.set(key, count - 1);
    return !count;
  });
}

/** Base fields and the order of records are form: packs differ only if their resolved records do. */
function packDifference(left: Inspected, right: Inspected): ContentDifference | undefined {
  const literal = documentDifference(left, right);
  if (!literal) return undefined;
  let lists;
  try {
    lists = [left, right].map(resolvedRecords);
  } catch (error) {
    if (error instanceof ExiguousError) return literal;
    throw error;
  }
  const [one, other] = [firstUnmatched(lists[0], lists[1]), firstUnmatched(lists[1], lists[0])];
  if (!one && !other) return undefined;
  const labels = one && other ? Object.keys({ ...one.record, ...other.record }) : [];
  const label = labels.find((each) => one!.record[each] !== other!.record[each]);
  const path = recordPath((one ?? other)!.index, label);
  if (label && [path, recordPath(one!.index, `b${label}`)].includes(literal.path)) return literal;
  const statement = ({ inspection }: Inspected, own: Resolved | undefined) => {
    if (!own) return { says: 'no such record' };
    const value = label ? own.record[label] : own.record;
    return {
      says: value === undefined ? `no ${label}` : `${JSON.stringify(value)} when resolved`,
      field:
        fieldAt(inspection, recordPath(own.index, label), 'AT') ??
        fieldAt(inspection, recordPath(own.index), 'SE'),
    };
  };
  return { path, left: statement(left, one), right: statement(right, other) };
}

export function compare(left: Inspected, right: Inspected): Comparison {
  return compareStreams(left, right, isSenml(left) && isSenml(right) ? packDifference : undefined);
}

function fitsItsSchema({ inspection, match }: Reading): boolean {
  return !inspection.error && match?.fits.length !== 0;
}

/** Reads a stream under the schema that `model` was read under. */
function readLike({ options, schemaName: name }: Reading, stream: Uint8Array): Reading {
  const { schema } = options;
  const match = name && schema ? matchSchemas(stream, [{ name, schema }], options) : undefined;
  return { ...readWith(stream, options), schemaName: name, match };
}

/**
 * A stream that is damaged says little about its schema, and under two schemas even equal bits
 * differ. So each keeps its own only if it fits that, and the right one does not fit the left's.
 */
function underOneSchema(left: Reading, right: Reading): [Reading, Reading] {
  const { schema } = left.options;
  if (schema === right.options.schema || left.frame || right.frame) return [left, right];
  if (!fitsItsSchema(right) || right.match?.fits.some((each) => each.schema === schema)) {
    return [left, readLike(left, right.stream)];
  }
  return [fitsItsSchema(left) ? left : readLike(right, left.stream), right];
}

export interface Pair {
  left: Reading;
  right: Reading;
  /** The right one was given as a pack or document, and encoded as the left one is. */
  isMeant: boolean;
  comparison: Comparison;
}

/** Compares a stream with another, which `read` reads, or with the pack or document that was meant. */
export function compareWith(
  model: Reading,
  other: string | Uint8Array,
  read: (stream: Uint8Array) => Reading,
  parsing: ParseOptions,
): Pair {
  const isMeant = typeof other === 'string' || isIntent(model, other);
  const [left, right] = isMeant
    ? [model, encodeLike(model, other, parsing)]
    : underOneSchema(model, read(other));
  return { left, right, isMeant, comparison: compare(left, right) };
}
