import { ExiguousError } from '../../src/common/errors.js';
import { counted } from '../../src/common/plural.js';
import type { Inspection } from '../../src/inspect/inspection.js';
import { describeOptions, printable } from '../../src/inspect/wording.js';
import type { Problem } from '../../src/senml/record.js';
import { resolve } from '../../src/senml/rules/resolve.js';
import { serialize } from '../../src/senml/formats/serialize.js';
import { compact } from '../../src/senml/size/compact.js';
import { validate } from '../../src/senml/rules/validate.js';
import type { Analysis, Job, Notice, Readings, Size, StreamView } from '../messages.js';
import { noticeOfError, noticeOfProblem } from './notices.js';
import { firstTarget, pageOf } from './pages.js';
import { readingsOf } from './readings.js';
import { byteLength, compileFiles, profileOf, readSource, type Source } from './source.js';

const MAX_NOTICES = 8;

/** Gives undefined where the library refuses. */
function attempt<Result>(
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

function summaryOf({ format, pack, xmlLength, assumed }: Source, hasSchema: boolean): string {
  const name = format?.toUpperCase() ?? '';
  if (pack) {
    const unused = hasSchema ? '; the XSD is for XML and EXI input' : '';
    return `SenML in ${name}, ${counted(pack.length, 'record')}${unused}`;
  }
  if (xmlLength !== undefined) return `${name} ${hasSchema ? 'with the XSD' : 'without a schema'}`;
  return assumed ? `EXI that names no schema, read as ${assumed}` : name;
}

function sizesOf({ pack, xmlLength, stream }: Source): Size[] {
  const exi = { label: 'EXI', bytes: stream?.length };
  if (!pack) return xmlLength === undefined ? [] : [{ label: 'XML', bytes: xmlLength }, exi];
  const others = (['xml', 'json', 'cbor'] as const).map((format) => ({
    label: format.toUpperCase(),
    bytes: attempt(() => byteLength(serialize(pack, { format }))),
  }));
  return [...others, exi];
}

function viewOf(inspection: Inspection, length: number): StreamView {
  const { bytes, options, totals, undecoded } = inspection;
  const { page, field } = firstTarget(inspection);
  const inflated = options?.compression ? `, shown inflated to ${bytes.length}` : '';
  return {
    description: counted(length, 'byte') + inflated,
    options: options ? printable(describeOptions(options), 200) : '',
    totals: undecoded ? { ...totals, undecoded: undecoded.length } : totals,
    page: pageOf(inspection, page),
    field,
  };
}

export function analyse(job: Job, keep: (inspection: Inspection) => void): Analysis {
  const notices: Notice[] = [];
  const source: Source = { warnings: [] };
  const schema = attempt(
    () => compileFiles(job.schemas),
    (error) => notices.push(noticeOfError(error, 'schema', job.schemas[0].content)),
  );
  const report = (error: ExiguousError) => {
    const isOwnText = source.content === undefined || source.content === job.input;
    notices.push(
      noticeOfError(error, isOwnText ? 'input' : undefined, source.content ?? job.input),
    );
  };
  if (notices.length === 0) attempt(() => readSource(job, schema, source), report);

  const { pack, inspection, stream } = source;
  const problems: Problem[] = [...source.warnings, ...(pack ? validate(pack, profileOf(job)) : [])];
  const errors = problems.filter(({ severity }) => severity === 'error');
  const ordered = [...errors, ...problems.filter(({ severity }) => severity !== 'error')];
  if (inspection) keep(inspection);
  if (inspection?.error) {
    const { message } = inspection.error;
    notices.push({ severity: 'error', message, target: firstTarget(inspection) });
  }
  const listed = ordered.slice(0, MAX_NOTICES);
  notices.push(...listed.map((problem) => noticeOfProblem(problem, inspection)));

  let readings: Readings | undefined;
  if (pack && errors.length === 0) {
    readings = attempt(() => readingsOf(resolve(pack, profileOf(job))), report);
  }
  return {
    summary: summaryOf(source, schema !== undefined),
    notices,
    omittedNotices: ordered.length - listed.length,
    sizes: sizesOf(source),
    canCompact: readings !== undefined && inspection !== undefined,
    readings,
    stream: inspection && viewOf(inspection, stream!.length),
  };
}

/** For a job whose analysis says `canCompact`. It is a search, and may take much longer. */
export function compactedSize(job: Job): number | undefined {
  return attempt(() => {
    const source: Source = { warnings: [] };
    readSource(job, undefined, source);
    // A stream's header wins over the job, and the two sizes are to be of one layout.
    const { alignment, compression } = source.inspection!.options!;
    const options = { strict: job.strict, alignment, compression, ...profileOf(job) };
    return serialize(compact(source.pack!, options), { ...options, format: 'exi' }).length;
  });
}
