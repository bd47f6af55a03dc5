/** How commands read SenML. */

import {
  counted,
  ExiError,
  ExiguousError,
  InputError,
  LimitError,
  quote,
  SenmlError,
} from '../../common/errors.js';
import type { Message } from '../../common/message.js';
import { hasLaterMessage, isBare, startsAsJson } from '../../common/messages.js';
import type { Templates } from '../../senml/device/templates.js';
import {
  detectPasted,
  headOf,
  INPUT_FORMATS,
  type InputFormat,
} from '../../senml/formats/detect.js';
import type { DecodeOptions } from '../../senml/formats/exi/options.js';
import { senmlSchema } from '../../senml/formats/exi/schema.js';
import { JsonRecordReader } from '../../senml/formats/json/read.js';
import { parse } from '../../senml/formats/parse.js';
import { PackCollector, type RecordReader } from '../../senml/formats/reader.js';
import { DetectingReader } from '../../senml/formats/streams.js';
import type { ReadOptions } from '../../senml/options.js';
import type { Pack, SenmlRecord } from '../../senml/record.js';
import {
  DEFAULT_VERSION,
  expansionMeter,
  FIRST_ABSOLUTE_TIME,
  PackJoiner,
} from '../../senml/rules/base-fields.js';
import { Selector } from '../../senml/rules/select.js';
import type { OnWarning } from '../../senml/warnings.js';
import type { Flags, Invocation } from '../command.js';
import { DEFAULT_TRAILING_BYTES, PROFILE_FLAG, withFlagsHint } from '../exi-flags.js';
import { UsageError, withHint } from '../failure.js';
import { collect, type Source } from '../io/input.js';
import { asList, CAPTURE_FLAGS, forEachSource, openSources, type Sources } from '../io/sources.js';
import { say } from '../io/messages.js';
import { CSV_FLAGS, csvOptions, givenFormat } from './csv-flags.js';
import { isFrame, readFrame } from './templates.js';

export const PACK_FLAGS = {
  from: {
    value: 'FORMAT',
    choices: INPUT_FORMATS,
    help: 'the input format, if it is not to be detected',
  },
  ...PROFILE_FLAG,
  select: { value: 'FRAGMENT', help: 'take only some records, such as rec=3-5,10' },
  ...CSV_FLAGS,
  ...CAPTURE_FLAGS,
} as const satisfies Flags;

export type PackInvocation = Invocation<typeof PACK_FLAGS>;

export type OnRecord = (record: SenmlRecord) => void;

export interface ReadPlan extends ReadOptions, DecodeOptions {
  /** Holds the whole pack, within the limit on input size, before any record is passed on. */
  whole?: boolean;
  /** No record may wait for those after it. */
  stream?: boolean;
  /** The records are going to be resolved. */
  resolves?: boolean;
  /** The format of input that is no capture, unless a flag names another. */
  defaultFormat?: InputFormat;
  /** EXI that does not name SenML's own schema is a frame of one of these. */
  templates?: Templates;
  /** What to add to the error of a pack. */
  hintFor?: (error: ExiguousError) => string | undefined;
}

export interface Packs {
  readonly sources: Sources;
  /** There may be more than one pack. */
  readonly areSeveral: boolean;
  readonly areCaptured: boolean;
  /** The input is ndjson by its flag, or starts with a record that has no pack around it. */
  readonly areRecords: boolean;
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

function formatGiven({ flags }: PackInvocation, plan: ReadPlan, isCaptured = false) {
  return givenFormat(flags) ?? (isCaptured ? undefined : plan.defaultFormat);
}

/** Undefined if the reader is to detect it. */
export function formatOf(source: Source, invocation: PackInvocation, plan: ReadPlan) {
  const given = formatGiven(invocation, plan, !!source.message?.packet);
  if (!source.place) return given ?? detectPasted(source.head, { tolerate: plan.tolerate });
  // The end of this one is known, so it need not be read as a line among others.
  return source.isRecord ? (given ?? 'ndjson') : given === 'ndjson' ? 'json' : given;
}

function withoutFrames(messages: Message[]): Message[] {
  const packs = messages.filter(({ payloadType }) => payloadType === undefined);
  if (packs.length === messages.length) return packs;
  const frames = counted(messages.length - packs.length, 'V2GTP frame');
  const remedy = 'which exi decode and exi inspect read with --schema';
  if (packs.every(({ fault }) => fault)) {
    throw new InputError('empty-input', `the capture has no SenML, but ${frames}, ${remedy}`);
  }
  say(`exi: warning: the capture also has ${frames}, ${remedy}`);
  return packs;
}

export async function openPacks(invocation: PackInvocation, plan: ReadPlan): Promise<Packs> {
  const from = formatGiven(invocation, plan);
  const { whole, stream, resolves, tolerate, templates } = plan;
  const isWhole = (bytes: Uint8Array) => {
    try {
      const options = { ...readOptions(invocation, plan), onWarning() {}, tolerate() {} };
      if (templates && isFrame(bytes, templates)) templates.decode(bytes, options);
      else parse(bytes, { ...options, format: from });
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
  let areRecords = from === 'ndjson';
  const isSequence = (head: Uint8Array) => {
    if (from === 'draft-02' || from === 'csv') return false;
    const text =
      head[0] === 0x3c || (isBare(head) && head[0] < 0x80) ? headOf(head).trimStart() : '';
    areRecords ||= text.startsWith('{');
    // What may follow a stream is for this flag to say, if it is given.
    if (stream) return plan.trailingBytes === undefined || head[0] >> 6 !== 2;
    // Records without a pack share their base fields, so they are validated together.
    if (!/^[[{<]/.test(text) || (tolerate && areRecords)) return false;
    if (from) return from === 'ndjson';
    const { limits } = invocation;
    return detectPasted(head) === 'ndjson' || hasLaterMessage(head, { limits, isWhole });
  };
  const options = { isWhole, isTable, needsMore, isSequence, pick: withoutFrames };
  const sources = await openSources(invocation, options);
  const [first, second] = asList(sources) ?? [];
  const areSeveral = !first || !!second || formatOf(first, invocation, plan) === 'ndjson';
  return { sources, areSeveral, areCaptured: !!first?.message?.packet, areRecords };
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

/** Reads a pack that others may follow within its chunks, and tells the source where it ends. */
async function readToEnd(
  source: Source,
  createReader: (onRecord: OnRecord) => RecordReader,
  onRecord: OnRecord,
) {
  // A record that is refused must not hide the end of its pack.
  let refusal: unknown;
  const reader = createReader((record) => {
    try {
      if (!refusal) onRecord(record);
    } catch (error) {
      refusal = error;
    }
  });
  for await (const chunk of source.chunks) {
    try {
      reader.write(chunk);
    } catch (error) {
      if (reader.length === undefined) throw refusal ?? error;
    }
    if (reader.length !== undefined) source.endAt!(reader.length);
    if (refusal) throw refusal;
    if (reader.length !== undefined) return;
  }
  reader.end();
}

const SEQUENCE_HINT = 'for packs that follow one another, use exi convert --stream';

/** Passes on the records of one pack as they are. */
export async function readSource(
  source: Source,
  invocation: PackInvocation,
  plan: ReadPlan,
  onRecord: OnRecord,
): Promise<void> {
  const format = formatOf(source, invocation, plan);
  const options = readOptions(invocation, plan);
  const { templates } = plan;
  if (templates && (format ?? 'exi') === 'exi' && isFrame(source.head, templates)) {
    for (const record of await readFrame(source, templates, options)) onRecord(record);
    return;
  }
  const isRecord = source.isRecord && format === 'ndjson';
  const readWhole = async () => {
    const bytes = await collect(source.chunks, options.limits);
    for (const record of parse(bytes, { ...options, format })) onRecord(record);
  };
  try {
    if (format === 'draft-02' || format === 'csv') return await readWhole();
    // A record's base fields count for the records on the next lines, so they are left as they are.
    const createReader = (emit: OnRecord) =>
      isRecord
        ? new JsonRecordReader(emit, options, () => {})
        : new DetectingReader(emit, { ...options, format });
    if (source.endAt) return await readToEnd(source, createReader, onRecord);
    if (plan.whole && !isRecord) return await readWhole();
    const reader = createReader(onRecord);
    for await (const chunk of source.chunks) reader.write(chunk);
    reader.end();
  } catch (error) {
    const coding = { schema: senmlSchema(), strict: true, ...options };
    const explained = error instanceof ExiError ? withFlagsHint(error, source.head, coding) : error;
    const mayBeSeveral = !plan.stream && !source.message;
    withHint(
      (error) =>
        plan.hintFor?.(error) ??
        (mayBeSeveral && error.code === 'trailing-bytes' ? SEQUENCE_HINT : undefined),
    )(explained);
  }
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

/** Once packs are joined, nothing else can tell that one of them changes its version. */
function checkVersion({ bver }: SenmlRecord, version: number): void {
  if (bver === undefined || bver === version) return;
  const reason = `bver is ${bver}, but earlier records have version ${version}; a pack has one version`;
  throw new SenmlError('mixed-versions', reason, { label: 'bver' });
}

/** The time of a captured record counts from its packet. One with a `bn` has no reading. */
function dated(record: SenmlRecord, now: number | undefined): SenmlRecord {
  const { t = 0, bn } = record;
  return now === undefined || bn !== undefined || t >= FIRST_ABSOLUTE_TIME
    ? record
    : { ...record, t: t + now };
}

/**
 * Passes on the selected records of the input. Several packs are read as one, and it resolves as
 * `forEachSource` does.
 */
export async function readRecords(
  { sources, areSeveral, areCaptured }: Packs,
  invocation: PackInvocation,
  plan: ReadPlan & { now?: number },
  onRecord: OnRecord,
): Promise<ExiguousError | undefined> {
  const fragment = invocation.flags.select;
  const selector = fragment === undefined ? undefined : createSelector(fragment, invocation);
  let count = 0;
  const emit = areSeveral && !plan.resolves ? ofOneVersion(onRecord) : onRecord;
  let deliver: OnRecord = (record) => {
    count++;
    emit(record);
  };
  if (selector) deliver = through((record) => selector.select(record), deliver);
  const joiner = new PackJoiner(invocation.flags);
  let wasRecord = false;
  const readJoined = (source: Source) => {
    const { isRecord = false, message } = source;
    if (!isRecord || !wasRecord) joiner.nextPack();
    wasRecord = isRecord;
    const now = message?.packet && (plan.now ?? message.packet.time);
    let [index, version] = [0, DEFAULT_VERSION];
    return readSource(source, invocation, plan, (record) => {
      try {
        if (index === 0) version = record.bver ?? version;
        else if (plan.stream && !message) checkVersion(record, version);
        const joined = joiner.join(record);
        if (joined) deliver(dated(joined, now));
        index++;
      } catch (error) {
        // Those further on count the records of all packs.
        throw error instanceof SenmlError ? Object.assign(error, { record: index }) : error;
      }
    });
  };
  const isJoined = asList(sources)?.length !== 1 || areCaptured;
  const isFull = (error: ExiguousError) =>
    !!plan.whole && error instanceof LimitError && error.limit === 'outputSize';
  const read = isJoined
    ? readJoined
    : (source: Source) => readSource(source, invocation, plan, deliver);
  const failure = await forEachSource(sources, read, isFull);
  const last = selector?.end();
  if (last) emit(last);
  else if (count === 0 && failure) throw failure;
  else if (fragment !== undefined && count === 0) throw nothingSelected(fragment);
  return failure;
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
  const failure = await readRecords(await openPacks(invocation, plan), invocation, plan, add);
  if (failure) throw failure;
  return pack;
}
