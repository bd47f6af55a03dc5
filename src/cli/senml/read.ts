/** How commands read SenML. */

import { ExiError, ExiguousError, quote, SenmlError } from '../../common/errors.js';
import { startsAsJson } from '../../common/messages.js';
import {
  detectPasted,
  headOf,
  INPUT_FORMATS,
  type InputFormat,
} from '../../senml/formats/detect.js';
import type { DecodeOptions } from '../../senml/formats/exi/options.js';
import { senmlSchema } from '../../senml/formats/exi/schema.js';
import { parse } from '../../senml/formats/parse.js';
import { PackCollector } from '../../senml/formats/reader.js';
import { DetectingReader } from '../../senml/formats/streams.js';
import type { ReadOptions } from '../../senml/options.js';
import type { Pack, SenmlRecord } from '../../senml/record.js';
import { DEFAULT_VERSION, expansionMeter, PackJoiner } from '../../senml/rules/base-fields.js';
import { Selector } from '../../senml/rules/select.js';
import type { OnWarning } from '../../senml/warnings.js';
import type { Flags, Invocation } from '../command.js';
import { DEFAULT_TRAILING_BYTES, PROFILE_FLAG, withFlagsHint } from '../exi-flags.js';
import { UsageError } from '../failure.js';
import { collect, inFile, openSources, type Source } from '../io/input.js';
import { CSV_FLAGS, csvOptions, givenFormat } from './csv-flags.js';

export const PACK_FLAGS = {
  from: {
    value: 'FORMAT',
    choices: INPUT_FORMATS,
    help: 'the input format, if it is not to be detected',
  },
  ...PROFILE_FLAG,
  select: { value: 'FRAGMENT', help: 'take only some records, such as rec=3-5,10' },
  ...CSV_FLAGS,
} as const satisfies Flags;

export type PackInvocation = Invocation<typeof PACK_FLAGS>;

export type OnRecord = (record: SenmlRecord) => void;

interface ReadPlan extends ReadOptions, DecodeOptions {
  /** Holds the whole pack, within the limit on input size, before any record is passed on. */
  whole?: boolean;
  /** No record may wait for those after it. */
  stream?: boolean;
  /** The records are going to be resolved. */
  resolves?: boolean;
}

export interface PackSource extends Source {
  /** Undefined if the reader is to detect it. */
  readonly format?: InputFormat;
}

/** The most that is waited for on a pipe, to learn whether a second pack follows the first. */
const FIRST_LINE_LENGTH = 2 ** 18;

/** How far the start of a pipe has come, if it is a JSON pack. */
function jsonProgress(head: Uint8Array): 'first-line' | 'after-pack' | undefined {
  const text = startsAsJson(head) ? headOf(head).trim() : '';
  if (!text.startsWith('[')) return undefined;
  if (text.endsWith(']')) return 'after-pack';
  return head.length < FIRST_LINE_LENGTH && !text.includes('\n') ? 'first-line' : undefined;
}

function readOptions({ flags, limits }: PackInvocation, plan: ReadPlan) {
  const { trailingBytes = DEFAULT_TRAILING_BYTES } = plan;
  return { ...plan, ...csvOptions(flags), trailingBytes, profile: flags.profile, limits };
}

export async function openPacks(invocation: PackInvocation, plan: ReadPlan): Promise<PackSource[]> {
  const { file, flags, limits } = invocation;
  const { select } = flags;
  const from = givenFormat(flags);
  const { whole, stream, resolves, tolerate } = plan;
  const isWhole = (bytes: Uint8Array) => {
    try {
      parse(bytes, {
        ...readOptions(invocation, plan),
        format: from,
        onWarning() {},
        tolerate() {},
      });
      return true;
    } catch (error) {
      if (error instanceof ExiguousError) return false;
      throw error;
    }
  };
  const needsMore = (head: Uint8Array) => {
    if (whole) return true;
    const progress = stream || from ? undefined : jsonProgress(head);
    return progress === 'after-pack' || (progress === 'first-line' && !resolves);
  };
  const isTable = (bytes: Uint8Array) => from === 'csv' || detectPasted(bytes) === 'csv';
  return (await openSources(file, limits, { isWhole, isTable, needsMore })).map((source) => {
    const { head, mayGoOn } = source;
    // A live source cannot be waited for, and to resolved records one pack or many is all the same.
    const isFeed = stream && resolves && !select && mayGoOn && jsonProgress(head) === 'after-pack';
    return { ...source, format: from ?? (isFeed ? 'ndjson' : detectPasted(head, { tolerate })) };
  });
}

export function createSelector(fragment: string, { flags, limits }: PackInvocation): Selector {
  try {
    return new Selector(fragment, { profile: flags.profile, limits });
  } catch (error) {
    throw error instanceof SenmlError ? new UsageError(`--select: ${error.reason}`) : error;
  }
}

export function nothingSelected(fragment: string): SenmlError {
  return new SenmlError('empty-selection', `--select ${quote(fragment)} matches no record`);
}

/** Passes on the records of one pack as they are. */
export function readSource(
  { name, head, chunks, format }: PackSource,
  invocation: PackInvocation,
  plan: ReadPlan,
  onRecord: OnRecord,
): Promise<void> {
  const options = readOptions(invocation, plan);
  return inFile(name, async () => {
    try {
      if (plan.whole || format === 'draft-02' || format === 'csv') {
        const bytes = await collect(chunks, options.limits);
        for (const record of parse(bytes, { ...options, format })) onRecord(record);
        return;
      }
      const reader = new DetectingReader(onRecord, { ...options, format });
      for await (const chunk of chunks) reader.write(chunk);
      reader.end();
    } catch (error) {
      if (!(error instanceof ExiError)) throw error;
      throw withFlagsHint(error, head, { schema: senmlSchema(), strict: true, ...options });
    }
  });
}

function through(
  change: (record: SenmlRecord) => SenmlRecord | undefined,
  onRecord: OnRecord,
): OnRecord {
  return (record) => {
    const changed = change(record);
    if (changed) onRecord(changed);
  };
}

export function areSeveral(sources: readonly PackSource[]): boolean {
  return sources.length > 1 || sources[0].format === 'ndjson';
}

/** For records that stand alone. In one pack, those without `bver` would take on an earlier one. */
function ofOneVersion(onRecord: OnRecord): OnRecord {
  let first: number | undefined;
  return (record) => {
    const version = record.bver ?? DEFAULT_VERSION;
    if (version === (first ??= version)) return onRecord(record);
    const reason = `the packs have the versions (bver) ${first} and ${version}, so they cannot be joined into one; give them one by one, or use exi resolve`;
    throw new SenmlError('mixed-versions', reason);
  };
}

/** Passes on the selected records of the input. Several packs are read as one. */
export async function readRecords(
  sources: readonly PackSource[],
  invocation: PackInvocation,
  plan: ReadPlan,
  onRecord: OnRecord,
): Promise<void> {
  const fragment = invocation.flags.select;
  const selector = fragment === undefined ? undefined : createSelector(fragment, invocation);
  let count = 0;
  const emit = areSeveral(sources) && !plan.resolves ? ofOneVersion(onRecord) : onRecord;
  let deliver: OnRecord = (record) => {
    count++;
    emit(record);
  };
  if (selector) deliver = through((record) => selector.select(record), deliver);
  const joiner = new PackJoiner(invocation.flags);
  if (sources.length > 1) deliver = through((record) => joiner.join(record), deliver);
  for (const source of sources) {
    await readSource(source, invocation, plan, deliver);
    joiner.nextPack();
  }
  const last = selector?.end();
  if (last) emit(last);
  else if (fragment !== undefined && count === 0) throw nothingSelected(fragment);
}

/** Resolving and selecting repeat base fields, which count as in `resolve` and `select`. */
export function collectPack(invocation: PackInvocation, resolves = false) {
  const { pack, add } = new PackCollector(Infinity, invocation);
  if (!resolves && invocation.flags.select === undefined) return { pack, add };
  const count = expansionMeter(invocation.limits);
  return { pack, add: (record: SenmlRecord) => (count(record), add(record)) };
}

export async function readPack(invocation: PackInvocation, onWarning?: OnWarning): Promise<Pack> {
  const { pack, add } = collectPack(invocation);
  const plan = { whole: true, onWarning };
  await readRecords(await openPacks(invocation, plan), invocation, plan, add);
  return pack;
}
