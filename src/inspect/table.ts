/** Fields as the rows of a table in a terminal. */

import { counted, quote } from '../common/errors.js';
import { bitText, spanAt, startOf, type Field, type Inspection, type Span } from './inspection.js';
import { describeMeaning, describeOffset, describeUndecoded, printable } from './wording.js';

/** A long field wraps at each offset that is a multiple of this. */
const ROW_BYTES = 4;
const ROW_BITS = ROW_BYTES * 8;
const MAX_ROWS = 16;
const MAX_TEXT = 200;
const OFFSET_WIDTH = 9;
const BITS_WIDTH = ROW_BITS + ROW_BYTES + 1;
const KIND_WIDTH = 20;
const LINE_WIDTH = 118;

function row(offset: string, bits: string, kind: string, meaning: string): string {
  const cells = [offset.padEnd(OFFSET_WIDTH - 1), bits.padEnd(BITS_WIDTH - 1)];
  return [...cells, kind.padEnd(KIND_WIDTH - 1), meaning].join(' ').trimEnd();
}

export const TABLE_HEAD = row('offset', 'bits', 'field', 'meaning');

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
    const bits = bitText(bytes, startOf(piece), piece.length).replace(/.{8}(?=.)/g, '$& ') || '-';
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
    const text = printable(alternative, MAX_TEXT) + (index < alternatives.length - 1 ? ',' : '');
    if (index > 0 && line.length + text.length >= room) {
      yield row('', '', line, '');
      line = ' '.repeat(lead.length);
    }
    line += ` ${text}`;
  }
  yield row('', '', line, '');
}

export function* fieldRows(bytes: Uint8Array, field: Field): Generator<string> {
  const { kind, meaning, length, alternatives = [] } = field;
  const whole = printable(describeMeaning(field), MAX_TEXT);
  const isOctets = kind === 'characters' && length === meaning.length * 8 && length > ROW_BITS;
  const isAscii = isOctets && !/[^\0-\x7f]/.test(meaning);
  yield* spanRows(bytes, field, MAX_ROWS, kind, (from, bits) => {
    if (!isAscii) return from === 0 ? whole : '';
    const part = quote(meaning.slice(from / 8, (from + bits) / 8));
    return from === 0 ? `${part} of ${whole}` : part;
  });
  if (alternatives.length > 1) yield* alternativeRows(alternatives);
}

const UNDECODED_ROWS = 4;

/** The place where a stream broke; nothing for one that did not. */
export function* undecodedRows({ bytes, undecoded }: Inspection): Generator<string> {
  if (!undecoded) return;
  const first = (from: number) => (from === 0 ? describeUndecoded(undecoded) : '');
  yield* spanRows(bytes, undecoded, UNDECODED_ROWS, 'UNDECODED', first);
  if (undecoded.alternatives) yield* alternativeRows(undecoded.alternatives);
}
