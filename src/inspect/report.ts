/** Inspections and their differences as lines of text or JSON. */

import { toHex } from '../common/bytes.js';
import { counted, quote } from '../common/errors.js';
import { describeVerdict, type Comparison, type Statement } from './difference.js';
import type { Inspected } from './inspect-stream.js';
import { bitText, spanAt, startOf, type Field, type Inspection, type Span } from './inspection.js';
import {
  describeMeaning,
  describeOffset,
  describeOptions,
  describeUndecoded,
  inOctets,
  oneLine,
} from './wording.js';

/** A long field wraps at each offset that is a multiple of this. */
const ROW_BYTES = 4;
const ROW_BITS = ROW_BYTES * 8;
const MAX_ROWS = 16;
const UNDECODED_ROWS = 4;
const MAX_TEXT = 200;
const OFFSET_WIDTH = 9;
const BITS_WIDTH = ROW_BITS + ROW_BYTES + 1;
const KIND_WIDTH = 20;
const LINE_WIDTH = 118;
const MAX_PATH = 200;
/** The fields that are shown before a difference. */
const CONTEXT_FIELDS = 3;

function row(offset: string, bits: string, kind: string, meaning: string): string {
  const cells = [offset.padEnd(OFFSET_WIDTH - 1), bits.padEnd(BITS_WIDTH - 1)];
  return [...cells, kind.padEnd(KIND_WIDTH - 1), meaning].join(' ').trimEnd();
}

const TABLE_HEAD = row('offset', 'bits', 'field', 'meaning');

/** The pieces of a span that each get a row. Characters of 8 bits are kept whole. */
function wrap(span: Span, maxRows: number): Span[] {
  if (span.length <= ROW_BITS) return [span];
  const end = startOf(span) + span.length;
  const pieces: Span[] = [];
  for (let at = startOf(span); at < end && pieces.length < maxRows;) {
    const length = Math.min(end - at, ROW_BITS - (Math.floor(at / 8) % ROW_BYTES) * 8);
    pieces.push(spanAt(at, length));
    at += length;
  }
  return pieces;
}

function* spanRows(
  bytes: Uint8Array,
  span: Span,
  maxRows: number,
  kind: string,
  meaningOf: (from: number, length: number) => string,
): Generator<string> {
  let shown = 0;
  for (const piece of wrap(span, maxRows)) {
    const bits = inOctets(bitText(bytes, startOf(piece), piece.length)) || '-';
    const meaning = meaningOf(shown, piece.length);
    yield row(describeOffset(piece), bits, shown === 0 ? kind : '', meaning);
    shown += piece.length;
  }
  if (shown < span.length) yield row('', counted(span.length - shown, 'more bit'), '', '');
}

/** In as many rows as it takes. */
function* alternativeRows(alternatives: readonly string[]): Generator<string> {
  const room = LINE_WIDTH - OFFSET_WIDTH - BITS_WIDTH;
  const lead = '  choices:';
  let line = lead;
  for (const [index, alternative] of alternatives.entries()) {
    const text = oneLine(alternative, MAX_TEXT) + (index < alternatives.length - 1 ? ',' : '');
    if (index > 0 && line.length + text.length >= room) {
      yield row('', '', line, '');
      line = ' '.repeat(lead.length);
    }
    line += ` ${text}`;
  }
  yield row('', '', line, '');
}

function* fieldRows(bytes: Uint8Array, field: Field): Generator<string> {
  const { kind, meaning, length, alternatives = [] } = field;
  const whole = oneLine(describeMeaning(field), MAX_TEXT);
  const isOctets = kind === 'characters' && length === meaning.length * 8 && length > ROW_BITS;
  const isAscii = isOctets && !/[^\0-\x7f]/.test(meaning);
  yield* spanRows(bytes, field, MAX_ROWS, kind, (from, bits) => {
    if (!isAscii) return from === 0 ? whole : '';
    const part = quote(meaning.slice(from / 8, (from + bits) / 8));
    return from === 0 ? `${part} of ${whole}` : part;
  });
  if (alternatives.length > 1) yield* alternativeRows(alternatives);
}

/** The place where a stream broke; nothing for one that did not. */
function* undecodedRows({ bytes, undecoded }: Inspection): Generator<string> {
  if (!undecoded) return;
  const first = (from: number) => (from === 0 ? describeUndecoded(undecoded) : '');
  yield* spanRows(bytes, undecoded, UNDECODED_ROWS, 'UNDECODED', first);
  if (undecoded.alternatives) yield* alternativeRows(undecoded.alternatives);
}

/** Keeps the end of a long path, which says the most. */
function placeOf({ category, path }: Field): string {
  if (path === undefined) return category === 'header' ? 'header' : 'document';
  return oneLine(path.length > MAX_PATH ? `...${path.slice(3 - MAX_PATH)}` : path, MAX_PATH);
}

/** Under a heading for each element and attribute. */
function* fieldLines(bytes: Uint8Array, fields: readonly Field[]): Generator<string> {
  let heading: string | undefined;
  for (const field of fields) {
    const place = field.kind === 'padding' ? (heading ?? placeOf(field)) : placeOf(field);
    if (place !== heading) yield `# ${(heading = place)}`;
    yield* fieldRows(bytes, field);
  }
}

function* totalLines({ bytes, totals, undecoded }: Inspection): Generator<string> {
  const all = bytes.length * 8;
  const line = (name: string, bits: number) =>
    `${name.padEnd(10)}${String(bits).padStart(String(all).length)} bits` +
    `${((100 * bits) / (all || 1)).toFixed(1).padStart(7)}%`;
  for (const [category, bits] of Object.entries(totals)) yield line(category, bits);
  if (undecoded) yield line('undecoded', undecoded.length);
  yield line('total', all);
}

export function* inspectionLines({ stream, inspection }: Inspected): Generator<string> {
  const { bytes, options, fields } = inspection;
  const size = counted(stream.length, 'byte');
  yield options ? `${size}: ${oneLine(describeOptions(options))}` : size;
  if (options?.compression) yield `Offsets refer to the ${bytes.length} bytes after inflating.`;
  yield* ['', TABLE_HEAD];
  yield* fieldLines(bytes, fields);
  yield* undecodedRows(inspection);
  yield '';
  yield* totalLines(inspection);
}

interface NamedInspection extends Inspected {
  name: string;
}

function* sideLines({ name, inspection }: NamedInspection, field?: Field): Generator<string> {
  const { bytes, error } = inspection;
  yield* ['', `${oneLine(name)}:`];
  if (field) yield* fieldLines(bytes, [field]);
  else if (error) yield* undecodedRows(inspection);
  else yield 'ends here';
}

function statementLine({ name, inspection }: NamedInspection, { says, field }: Statement): string {
  const place = field === undefined ? '' : ` at ${describeOffset(inspection.fields[field])}`;
  return oneLine(`  ${name}${place}: ${says}`);
}

export function* comparisonLines(
  left: NamedInspection,
  right: NamedInspection,
  comparison: Comparison,
): Generator<string> {
  const { verdict, difference, content } = comparison;
  const { bytes, fields, options } = left.inspection;
  yield describeVerdict(comparison, left.stream.length, right.stream.length);
  if (content) yield* [statementLine(left, content.left), statementLine(right, content.right)];
  if (verdict === 'same-bytes') return;
  if (difference === undefined) {
    const when = options?.compression ? ' after inflating' : '';
    yield `The streams are the same${when}: ${counted(bytes.length, 'byte')}.`;
    return;
  }
  const { index, byte, bit } = difference;
  const place = `${describeOffset(difference)} (byte ${byte}, bit ${bit})`;
  yield* ['', `The streams part at ${place}, after ${counted(index, 'field')} in common.`];
  yield* ['', TABLE_HEAD];
  yield* fieldLines(bytes, fields.slice(Math.max(0, index - CONTEXT_FIELDS), index));
  yield* sideLines(left, difference.left);
  yield* sideLines(right, difference.right);
}

function* listLines(name: string, items: readonly object[], end: string): Generator<string> {
  yield `"${name}":[`;
  for (const [index, item] of items.entries()) {
    yield JSON.stringify(item) + (index < items.length - 1 ? ',' : '');
  }
  yield `]${end}`;
}

/** One JSON object, with `bytes` as hex, in lines: the whole may be too long for one string. */
export function* jsonLines(inspection: Inspection, extras: object): Generator<string> {
  const { bytes, fields, events, ...rest } = inspection;
  yield `${JSON.stringify({ ...extras, ...rest }).slice(0, -1)},`;
  yield `"bytes":"${toHex(bytes)}",`;
  yield* listLines('fields', fields, ',');
  yield* listLines('events', events, '}');
}
