/** Errors and warnings, each with its place in the input or the stream. */

import { ExiguousError, withPlace } from '../../src/common/errors.js';
import { toHex } from '../../src/common/bytes.js';
import type { OptionChanges } from '../../src/exi/decoder/trial.js';
import type { Inspection } from '../../src/inspect/inspection.js';
import { describeOffset, oneLine } from '../../src/inspect/wording.js';
import type { Problem } from '../../src/senml/warnings.js';
import { recordPath, type Reading } from '../../src/workbench.js';
import { textOf, type Box, type Content, type Notice } from '../messages.js';
import { firstTarget, targetOf } from './pages.js';

const CONTEXT_CHARACTERS = 28;
const CONTEXT_BYTES = 8;

/** The library's advice is for programs and the command; here there are controls, or nothing to be done. */
const PAGE_TERMS: [RegExp, string][] = [
  [
    /raise it with the option limits\.\w+ or the flag --limit \w+=N/,
    'the exi command can raise it',
  ],
  [/with --from draft-02 \(.*?\)/, 'by choosing "LwM2M 1.0" or "2015 draft" under SenML'],
  [/[,;] read [\w ]+ with --from \w+ \(.*?\)/, ''],
  [/unless the profile is lwm2m/, 'unless LwM2M is chosen under SenML'],
  [/unless the profile is riot \(.*?\)/, 'unless RIOT is chosen under SenML'],
  [/with the profile lwm2m/, 'if LwM2M is chosen under SenML'],
  [
    /with the option externalEntities or the flag --entity, or preserve the DTD/,
    'to the exi command, or preserve the DTD under More options',
  ],
  [/(?<=a packet capture), which .*/, '; the command exi web FILE opens this page on its messages'],
  [/^the option (\S+)/, '$1, under More options,'],
];

/** Gives undefined where the library refuses. */
export function attempt<Result>(
  work: () => Result,
  onError?: (error: ExiguousError) => void,
): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ExiguousError)) throw error;
    onError?.(error);
    return undefined;
  }
}

/** Offsets become those of the hexdump. */
export function inPageTerms(message: string): string {
  const worded = PAGE_TERMS.reduce((text, [terms, own]) => text.replace(terms, own), message);
  return worded.replace(
    /\(byte (\d+)(?:, bit (\d))?(?=[,)])/,
    (_, byte, bit = 0) => `(at ${describeOffset({ byte: Number(byte), bit: Number(bit) })}`,
  );
}

function textExcerpt(text: string, line: number, column: number): Notice['excerpt'] {
  const row = (text.split(/\r\n?|\n/, line)[line - 1] ?? '').replaceAll('\t', ' ');
  const at = column - 1;
  const part = (from: number, to: number) => oneLine(row.slice(Math.max(from, 0), to));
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
  box: Box | undefined,
  content: Content,
): Notice {
  const { line, column = 1, byte } = error;
  const notice: Notice = { severity: 'error', message: inPageTerms(error.message) };
  if (box === 'other') notice.side = box;
  if (line !== undefined) {
    notice.excerpt = textExcerpt(textOf(content), line, column);
    if (box && typeof content === 'string') notice.caret = { box, line, column };
  } else if (byte !== undefined && typeof content !== 'string') {
    notice.excerpt = byteExcerpt(content, byte);
  }
  return notice;
}

function remediesOf(changes: OptionChanges | undefined): Notice['remedies'] {
  if (!changes) return undefined;
  const layout = changes.compression ? 'compression' : changes.alignment;
  const strict = changes.strict ? 'on' : 'off';
  const settings = { ...(layout && { layout }), ...(changes.strict !== undefined && { strict }) };
  const label = [layout && 'Layout', 'strict' in settings && 'Strict']
    .filter(Boolean)
    .join(' and ');
  return [{ label: `Set ${label} so`, settings }];
}

/** Where a stream broke, and what stood in the way of choosing its schema. */
export function noticesOfReading({
  inspection,
  match,
  schemaName,
  assumed,
  frame,
}: Reading): Notice[] {
  const { error } = inspection;
  if (match && match.fits.length > 1) {
    const names = match.fits.map(({ name }) => name);
    const cause = match.error?.message ?? `several schemas fit: ${names.join(', ')}`;
    const remedies = names.map((schema) => ({
      label: `Use ${schema}`,
      schema,
      isInForce: schema === schemaName,
    }));
    return [
      { severity: 'warning', message: `${cause}. It is shown under ${schemaName}.`, remedies },
    ];
  }
  const fault = match?.error ?? error;
  if (!fault) return match?.warning ? [{ severity: 'warning', message: match.warning }] : [];
  const remedies = remediesOf(match?.decodesWith ?? error?.decodesWith);
  const needsSchema = (assumed && !remedies) || fault.code === 'unknown-schema-id';
  const wanted = fault.code === 'unknown-schema-id' ? 'its XSD, or its template,' : 'its XSD';
  const advice = needsSchema && !frame ? `. For XML other than SenML, drop ${wanted} here.` : '';
  const target = error && firstTarget(inspection);
  return [{ severity: 'error', message: inPageTerms(fault.message) + advice, target, remedies }];
}

export function noticeOfProblem(problem: Problem, inspection: Inspection | undefined): Notice {
  const { severity, record, label } = problem;
  const notice = { severity, message: inPageTerms(withPlace(problem.message, problem)) };
  if (!inspection || record === undefined) return notice;
  const { fields } = inspection;
  const indexOf = (wanted: string) => fields.findIndex(({ path }) => path === wanted);
  let index = label ? indexOf(recordPath(record, label)) : -1;
  if (index < 0) index = indexOf(recordPath(record));
  if (index < 0) return notice;
  return { ...notice, target: targetOf(inspection, index), event: fields[index].event };
}
