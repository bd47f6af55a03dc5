/** Errors and warnings, each with its place in the input or the stream. */

import { describePosition, type ExiguousError } from '../../src/common/errors.js';
import { toHex } from '../../src/common/hex.js';
import type { Inspection } from '../../src/inspect/inspection.js';
import { printable } from '../../src/inspect/wording.js';
import type { Problem } from '../../src/senml/record.js';
import type { Notice } from '../messages.js';
import { targetOf } from './pages.js';

const CONTEXT_CHARACTERS = 28;
const CONTEXT_BYTES = 8;

function textExcerpt(text: string, line: number, column: number): Notice['excerpt'] {
  const row = (text.split(/\r\n?|\n/, line)[line - 1] ?? '').replaceAll('\t', ' ');
  const at = column - 1;
  const part = (from: number, to: number) => printable(row.slice(Math.max(from, 0), to), Infinity);
  return {
    before: part(at - CONTEXT_CHARACTERS, at).trimStart(),
    at: part(at, at + 1) || ' ',
    after: part(at + 1, at + CONTEXT_CHARACTERS),
  };
}

function byteExcerpt(bytes: Uint8Array, at: number): Notice['excerpt'] {
  const part = (from: number, to: number) => toHex(bytes.subarray(Math.max(from, 0), to));
  return {
    before: part(at - CONTEXT_BYTES, at).replace(/../g, '$& '),
    at: part(at, at + 1) || '  ',
    after: part(at + 1, at + CONTEXT_BYTES).replace(/../g, ' $&'),
  };
}

/** `box` is the text box that shows `content`, if one does. */
export function noticeOfError(
  error: ExiguousError,
  box: 'input' | 'schema' | undefined,
  content: string | Uint8Array,
): Notice {
  const { file, line, column = 1, byte } = error;
  const message = box === 'schema' ? `In the XSD: ${error.message}` : error.message;
  const notice: Notice = { severity: 'error', message };
  if (file !== undefined) return notice;
  if (line !== undefined) {
    const isText = typeof content === 'string';
    notice.excerpt = textExcerpt(
      isText ? content : new TextDecoder().decode(content),
      line,
      column,
    );
    if (box && isText) notice.caret = { box, line, column };
  } else if (byte !== undefined && typeof content !== 'string') {
    notice.excerpt = byteExcerpt(content, byte);
  }
  return notice;
}

export function noticeOfProblem(problem: Problem, inspection: Inspection | undefined): Notice {
  const { severity, record, label } = problem;
  const place = describePosition(problem);
  const notice = { severity, message: place ? `${problem.message} (${place})` : problem.message };
  if (!inspection || record === undefined) return notice;
  const element = record === 0 ? '/sensml/senml' : `/sensml/senml[${record + 1}]`;
  const { fields } = inspection;
  let index = fields.findIndex(({ path }) => path === `${element}/@${label}`);
  if (index < 0) index = fields.findIndex(({ path }) => path === element);
  if (index < 0) return notice;
  return { ...notice, target: targetOf(inspection, index), event: fields[index].event };
}
