/** How commands read SenML. */

import { quote, SenmlError } from '../../common/errors.js';
import type { ReadOptions } from '../../senml/options.js';
import { parse } from '../../senml/formats/parse.js';
import type { OnWarning, Pack, SenmlRecord } from '../../senml/record.js';
import { Selector } from '../../senml/rules/select.js';
import { createRecordReader } from '../../senml/formats/streams.js';
import type { Flags, Invocation } from '../command.js';
import { UsageError } from '../failure.js';
import { collect, openSources, within, type Source } from '../io/input.js';

export const PACK_FLAGS = {
  from: {
    value: 'FORMAT',
    choices: ['json', 'cbor', 'xml', 'exi', 'draft-02'],
    help: 'the input format, if it is not to be detected',
  },
  profile: { value: 'NAME', choices: ['lwm2m'], help: 'allow what a profile allows' },
  select: { value: 'FRAGMENT', help: 'take only some records, such as rec=3-5,10' },
} as const satisfies Flags;

export type PackInvocation = Invocation<typeof PACK_FLAGS>;

export type OnRecord = (record: SenmlRecord) => void;

export interface Reading extends ReadOptions {
  /** Holds the whole pack, within the limit on input size, before any record is passed on. */
  whole?: boolean;
}

export function openPacks({ file, flags, limits }: PackInvocation): Promise<Source[]> {
  return openSources(file, limits, (bytes) => parse(bytes, { format: flags.from, limits }));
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
  { name, chunks }: Source,
  { flags: { from: format, profile }, limits }: PackInvocation,
  { whole, ...reading }: Reading,
  onRecord: OnRecord,
): Promise<void> {
  return within(name, async () => {
    if (whole || format === 'draft-02') {
      const bytes = await collect(chunks, limits);
      for (const record of parse(bytes, { ...reading, format, profile, limits })) onRecord(record);
      return;
    }
    const reader = createRecordReader(onRecord, { ...reading, format, limits });
    for await (const chunk of chunks) reader.write(chunk);
    reader.end();
  });
}

function through(selector: Selector | undefined, onRecord: OnRecord): OnRecord {
  if (selector === undefined) return onRecord;
  return (record) => {
    const selected = selector.select(record);
    if (selected) onRecord(selected);
  };
}

/**
 * Passes on the selected records of the input. Several packs, as lines of hex, are read as one:
 * each record then has its base fields applied, so that none reaches into the next pack.
 */
export async function readRecords(
  invocation: PackInvocation,
  reading: Reading,
  onRecord: OnRecord,
): Promise<void> {
  const fragment = invocation.flags.select;
  const selector = fragment === undefined ? undefined : createSelector(fragment, invocation);
  let count = 0;
  const deliver = through(selector, (record) => {
    count++;
    onRecord(record);
  });
  const sources = await openPacks(invocation);
  for (const source of sources) {
    const everyRecord = sources.length > 1 ? createSelector('rec=1-*', invocation) : undefined;
    await readSource(source, invocation, reading, through(everyRecord, deliver));
  }
  const last = selector?.end();
  if (last) onRecord(last);
  else if (fragment !== undefined && count === 0) throw nothingSelected(fragment);
}

export async function readPack(invocation: PackInvocation, onWarning?: OnWarning): Promise<Pack> {
  const pack: Pack = [];
  await readRecords(invocation, { whole: true, onWarning }, (record) => pack.push(record));
  return pack;
}
