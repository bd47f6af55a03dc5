/** Inspections and their differences as lines of text or JSON. */

import { toHex } from '../common/bytes.js';
import { counted } from '../common/errors.js';
import { describeVerdict, type Comparison, type Statement } from './difference.js';
import type { Inspected } from './inspect-stream.js';
import type { Field, Inspection } from './inspection.js';
import { fieldRows, TABLE_HEAD, undecodedRows } from './table.js';
import { describeOffset, describeOptions, printable } from './wording.js';

const MAX_PATH = 200;
/** The fields that are shown before a difference. */
const CONTEXT_FIELDS = 3;

/** Keeps the end of a long path, which says the most. */
function placeOf({ category, path }: Field): string {
  if (path === undefined) return category === 'header' ? 'header' : 'document';
  return printable(path.length > MAX_PATH ? `...${path.slice(3 - MAX_PATH)}` : path, MAX_PATH);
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
  yield options ? `${size}: ${printable(describeOptions(options), Infinity)}` : size;
  if (options?.compression) yield `Offsets refer to the ${bytes.length} bytes after inflating.`;
  yield* ['', TABLE_HEAD];
  yield* fieldLines(bytes, fields);
  yield* undecodedRows(inspection);
  yield '';
  yield* totalLines(inspection);
}

export interface NamedInspection extends Inspected {
  name: string;
}

function* sideLines({ name, inspection }: NamedInspection, field?: Field): Generator<string> {
  const { bytes, error } = inspection;
  yield* ['', `${printable(name, Infinity)}:`];
  if (field) yield* fieldLines(bytes, [field]);
  else if (error) yield* undecodedRows(inspection);
  else yield 'ends here';
}

function statementLine({ name, inspection }: NamedInspection, { says, field }: Statement): string {
  const place = field === undefined ? '' : ` at ${describeOffset(inspection.fields[field])}`;
  return printable(`  ${name}${place}: ${says}`, Infinity);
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
