/** The page shows a long stream a part at a time. */

import { counted } from '../../src/common/errors.js';
import type { Inspected } from '../../src/inspect/inspect-stream.js';
import { bitText, startOf, type Inspection } from '../../src/inspect/inspection.js';
import {
  attributeName,
  describeMeaning,
  describeOptions,
  describeUndecoded,
  oneLine,
} from '../../src/inspect/wording.js';
import type { Page, ShownEvent, ShownField, StreamView, Target } from '../messages.js';

const PAGE_BYTES = 512;
/** Fields that take no bits have no bound of their own. */
const MAX_EMPTY_FIELDS = 2048;
const MAX_BITS = 24;
const MAX_TEXT = 160;

function pageCount({ bytes }: Inspection): number {
  return Math.max(1, Math.ceil(bytes.length / PAGE_BYTES));
}

/** The undecoded rest has the index after the last field. */
export function targetOf(inspection: Inspection, field: number): Target {
  const { fields, undecoded } = inspection;
  if (field >= fields.length && !undecoded) return targetOf(inspection, fields.length - 1);
  const { byte } = fields.at(field) ?? undecoded!;
  return { field, page: Math.min(Math.floor(byte / PAGE_BYTES), pageCount(inspection) - 1) };
}

/** The place where the stream broke; or a value near the start, to show what a selection is. */
export function firstTarget(inspection: Inspection): Target {
  const { fields, undecoded } = inspection;
  if (undecoded) return targetOf(inspection, fields.length);
  const early = fields.slice(0, 64).filter(({ byte }) => byte < PAGE_BYTES);
  const chosen =
    early.find(({ kind }) => kind === 'mantissa') ??
    early.find(({ category }) => category === 'values');
  return targetOf(inspection, chosen ? fields.indexOf(chosen) : 0);
}

function showField({ fields }: Inspection, index: number): ShownField {
  const field = fields[index];
  return {
    ...field,
    index,
    bits: field.bits.slice(0, MAX_BITS),
    meaning: oneLine(describeMeaning(field), MAX_TEXT),
    path: field.path && oneLine(field.path.slice(-MAX_TEXT), MAX_TEXT),
    alternatives: field.alternatives?.map((text) => oneLine(text, MAX_TEXT)),
  };
}

function showUndecoded({ bytes, fields, undecoded }: Inspection): ShownField {
  return {
    ...undecoded!,
    index: fields.length,
    bits: bitText(bytes, startOf(undecoded!), Math.min(undecoded!.length, MAX_BITS)),
    category: 'undecoded',
    kind: 'undecoded',
    meaning: describeUndecoded(undecoded!),
    alternatives: undecoded!.alternatives?.map((text) => oneLine(text, MAX_TEXT)),
  };
}

function showEvent({ events }: Inspection, index: number): ShownEvent {
  const { type, depth, value, number } = events[index];
  const name = type === 'AT' ? attributeName(events[index]) : events[index].name;
  const shorten = (text?: string) => text && oneLine(text, MAX_TEXT);
  return {
    index,
    type,
    depth,
    name: shorten(name),
    value: shorten(value),
    number: shorten(number),
  };
}

export function pageOf(inspection: Inspection, number: number): Page {
  const count = pageCount(inspection);
  const start = number * PAGE_BYTES;
  const end = number === count - 1 ? Infinity : start + PAGE_BYTES;
  const fields: ShownField[] = [];
  let emptyFields = 0;
  for (const [index, field] of inspection.fields.entries()) {
    if (field.byte >= end) break;
    if (field.byte < start && startOf(field) + field.length <= start * 8) continue;
    if (field.length > 0 || emptyFields++ < MAX_EMPTY_FIELDS) {
      fields.push(showField(inspection, index));
    }
  }
  if (inspection.undecoded && inspection.undecoded.byte < end) {
    fields.push(showUndecoded(inspection));
  }
  const eventIndexes = new Set(fields.flatMap(({ event }) => event ?? []));
  const events = [...eventIndexes].sort((a, b) => a - b).map((at) => showEvent(inspection, at));
  const bytes = Uint8Array.from(inspection.bytes.subarray(start, start + PAGE_BYTES));
  return { number, count, start, bytes, fields, events };
}

/** It opens at the user's mark, or else at the field with the index `at`. */
export function viewOf({ stream, inspection }: Inspected, mark?: Target, at?: number): StreamView {
  const { bytes, options, totals, undecoded } = inspection;
  const { page, field } =
    mark && mark.page < pageCount(inspection)
      ? mark
      : at === undefined
        ? firstTarget(inspection)
        : targetOf(inspection, at);
  const inflated = options?.compression ? `, shown inflated to ${bytes.length}` : '';
  return {
    description: counted(stream.length, 'byte') + inflated,
    options: options ? oneLine(describeOptions(options), 200) : '',
    totals: undecoded ? { ...totals, undecoded: undecoded.length } : totals,
    page: pageOf(inspection, page),
    field,
  };
}
