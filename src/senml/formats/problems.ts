import { quote, SenmlError, type Position } from '../../common/errors.js';
import { counted } from '../../common/plural.js';
import type { ReadOptions } from '../options.js';

export function duplicateLabel(label: string, position: Position, options: ReadOptions): void {
  const message = `the label ${quote(label)} appears twice`;
  const code = 'duplicate-label';
  if (!options.tolerate) throw new SenmlError(code, message, { ...position, label });
  options.tolerate({ severity: 'error', code, message, record: position.record, label });
}

export function truncated(records: number, position: Position): SenmlError {
  const whole = counted(records, 'whole record');
  return new SenmlError('truncated', `the input is cut off after ${whole}`, position);
}

export function emptyInput(): SenmlError {
  return new SenmlError('empty-input', 'the input is empty; it must hold a pack');
}

export function trailingInput(position: Position): SenmlError {
  return new SenmlError('trailing-bytes', 'more input follows the end of the pack', position);
}

const DRAFT_FLAG = "--from draft-02 (format: 'draft-02')";

export function rootIsObject(position: Position): SenmlError {
  const reason = `a pack must be an array of records, not an object; put a single record in an array, or read the older layout with an "e" list with ${DRAFT_FLAG}`;
  return new SenmlError('not-a-pack', reason, position);
}

export function draftLayout(position: Position): SenmlError {
  const reason = `a record must be an object, not an array; read the layout of the 2015 draft with ${DRAFT_FLAG}`;
  return new SenmlError('not-a-record', reason, position);
}
