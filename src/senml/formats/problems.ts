import { counted, quote, SenmlError, shorten, type Position } from '../../common/errors.js';
import type { ReadOptions } from '../options.js';
import { typeOfLabel } from '../record.js';
import { roundingWarning, significantDigits, warning } from '../warnings.js';

export function duplicateLabel(label: string, position: Position, options: ReadOptions): void {
  const message = `the label ${quote(label)} appears twice`;
  const code = 'duplicate-label';
  if (!options.tolerate) throw new SenmlError(code, message, { ...position, label });
  options.tolerate({ severity: 'error', code, message, record: position.record, label });
}

/**
 * For a number given as decimal text. A measurement is a double by RFC 8428, and may be rounded.
 * An extension label may hold an identifier, which must come out with the digits that went in.
 * No identifier is written as `6.0221407599999999e+23`.
 */
export function checkPrecision(text: string, position: Position, options: ReadOptions): void {
  const value = Number(text);
  if (!Number.isFinite(value) || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return;
  const { record, label } = position;
  if (label === undefined || typeOfLabel(label) !== undefined || /\.\d*e/i.test(text)) {
    const rounded = roundingWarning(text, record, label);
    if (rounded) options.onWarning?.(rounded);
  } else if (significantDigits(text) !== significantDigits(`${value}`)) {
    const message = `${shorten(text)} under ${quote(label)} is above 2^53, and would become ${value}; send it as a string`;
    const code = 'precision-lost';
    if (!options.tolerate) throw new SenmlError(code, message, position);
    options.tolerate({ severity: 'error', code, message, record, label });
  }
}

export function truncated(records: number, position: Position): SenmlError {
  const whole = counted(records, 'whole record');
  return new SenmlError('truncated', `the input is cut off after ${whole}`, position);
}

export function emptyInput(): SenmlError {
  return new SenmlError('empty-input', 'the input is empty; it must hold a pack');
}

/** `rest` is the text that follows, if the input is text. */
export function trailingInput(position: Position, rest = ''): SenmlError {
  const hint = /^[[{]/.test(rest) ? `; read a pack a line with ${formatFlag('ndjson')}` : '';
  return new SenmlError(
    'trailing-bytes',
    `more input follows the end of the pack${hint}`,
    position,
  );
}

export function formatFlag(format: string): string {
  return `--from ${format} (format: '${format}')`;
}

/** What to add to an error in front of `rest`, if a pack stands further on. */
export function prefixHint(rest: string): string {
  const holdsPack = /\[\s*\{\s*"|<sensml\b/.test(rest.slice(0, 1000));
  return holdsPack ? '; a pack follows, as in a log line, so give that payload alone' : '';
}

/** RFC 8949 section 8. */
export const DIAGNOSTIC_HINT =
  '; this is CBOR diagnostic notation, not JSON: give the bytes that it describes, as hex';

/** What to add to an error in front of `rest`, if a map with an integer key stands further on. */
export function diagnosticHint(rest: string): string {
  return /\{[_\s]*(?:\/[^/]*\/\s*)?-?\d{1,2}\s*:(?!\d\d:)/.test(rest.slice(0, 200))
    ? DIAGNOSTIC_HINT
    : '';
}

/** Tells `validate` of what RFC 8428 forbids to writers, though readers take it. */
export function nonconforming(
  options: ReadOptions,
  message: string,
  record?: number,
  label?: string,
): void {
  options.tolerate?.(warning('nonconforming', message, record, label));
}

export function rootIsObject(position: Position): SenmlError {
  const reason = `a pack must be an array of records, not an object; put a single record in an array, read a record a line with ${formatFlag('ndjson')}, or read the older layout with an "e" list with ${formatFlag('draft-02')}`;
  return new SenmlError('not-a-pack', reason, position);
}

export function draftLayout(position: Position): SenmlError {
  const reason = `a record must be an object, not an array; read the layout of the 2015 draft with ${formatFlag('draft-02')}`;
  return new SenmlError('not-a-record', reason, position);
}
