/** Records from the input to the output: the job that encode, decode, convert and resolve share. */

import type { ExiguousError } from '../../common/errors.js';
import { describePacket } from '../../common/message.js';
import { isTableFormat } from '../../senml/formats/tables/writers.js';
import { SIZED_FORMATS, type Pack } from '../../senml/record.js';
import { byTime, Resolver, type ResolveOptions } from '../../senml/rules/resolve.js';
import { Validator } from '../../senml/rules/validate.js';
import type { OnWarning, Problem } from '../../senml/warnings.js';
import { numberFlag, refuseFlags } from '../arguments.js';
import type { Flags, Invocation } from '../command.js';
import { PRIMARY_UNITS_FLAG } from '../exi-flags.js';
import { ignoreClosedPipe, UsageError } from '../failure.js';
import { inFile } from '../io/input.js';
import { createWarner, say } from '../io/messages.js';
import { BINARY_OUTPUT_FLAGS, withOutput, type Output } from '../io/output.js';
import { forEachSource } from '../io/sources.js';
import {
  collectPack,
  openPacks,
  PACK_FLAGS,
  readRecords,
  readSource,
  type OnRecord,
  type Packs,
  type ReadPlan,
} from './read.js';
import { isBinary, RecordBatcher, writePack, type WriteOptions } from './write.js';

export const TRANSFER_FLAGS = {
  ...BINARY_OUTPUT_FLAGS,
  ...PACK_FLAGS,
  stream: { help: 'answer each line, pack or record as it arrives' },
} as const satisfies Flags;

export const RESOLVE_FLAGS = {
  now: { value: 'SECONDS', help: 'what relative times count from, in seconds since 1970' },
  ...PRIMARY_UNITS_FLAG,
} as const satisfies Flags;

export const COMPACT_FLAGS = {
  compact: { help: 'choose the base fields that give the fewest bytes' },
  reorder: { help: 'with --compact, also regroup the records' },
} as const satisfies Flags;

type TransferInvocation = Invocation<typeof TRANSFER_FLAGS & typeof RESOLVE_FLAGS>;

interface Job {
  /** What the writer is to do, beyond what the flags above say. */
  readonly options: WriteOptions;
  /** What the reader is to do, such as the options of EXI input whose header has none. */
  readonly coding?: ReadPlan;
  readonly resolves?: boolean;
  readonly warnsIfInvalid?: boolean;
  /** Changes the pack before it is written. It cannot be used with `--stream`. */
  readonly transform?: (pack: Pack) => Pack;
  /** Makes one binary message of a whole pack, in place of the format's writer. */
  readonly toFrame?: (pack: Pack) => Uint8Array;
}

/** What happens to each record between reading and writing. */
interface Stage {
  readonly add: OnRecord;
  end(): void;
}

function ruleOptions({ flags, limits }: TransferInvocation, onWarning: OnWarning) {
  const clock = flags.stream ? undefined : Date.now() / 1000;
  const now = numberFlag('now', flags.now) ?? clock;
  return { now, primaryUnits: flags['primary-units'], profile: flags.profile, limits, onWarning };
}

function createStage(job: Job, options: ResolveOptions, next: OnRecord): Stage {
  // The writers of the tables resolve records themselves.
  const isTable = isTableFormat(job.options.format);
  if (job.resolves && !isTable) {
    const resolver = new Resolver(options);
    const add: OnRecord = (record) => {
      const resolved = resolver.resolve(record);
      if (resolved) next(resolved);
    };
    return { add, end: () => resolver.end() };
  }
  if (!job.warnsIfInvalid || isTable) return { add: next, end() {} };
  const validator = new Validator(options, (problem: Problem) => {
    if (problem.severity !== 'error') return;
    options.onWarning?.({ ...problem, message: `invalid SenML: ${problem.message}` });
  });
  const add: OnRecord = (record) => {
    validator.check(record);
    next(record);
  };
  return { add, end: () => validator.end() };
}

/** The job of writing a pack as it is, or compacted if the flags say so. */
export async function conversion(
  { flags, limits }: Invocation<typeof COMPACT_FLAGS & typeof PACK_FLAGS>,
  options: WriteOptions,
): Promise<Job> {
  if (!flags.compact) {
    refuseFlags(flags, ['reorder'], 'needs --compact');
    return { options, warnsIfInvalid: true };
  }
  refuseFlags(flags, ['stream'], 'cannot be used with --compact, which needs the whole pack');
  const format = SIZED_FORMATS.find((each) => each === options.format);
  if (!format) {
    throw new UsageError(`--compact needs exi, cbor or json as output, not ${options.format}`);
  }
  const { compact } = await import('../../senml/size/compact.js');
  const { profile, reorder } = flags;
  const transform = (pack: Pack) => compact(pack, { ...options, format, profile, reorder, limits });
  return { options, transform };
}

/** One pack of the output. */
class PackOutput {
  readonly add: OnRecord;
  private readonly stage: Stage;
  private readonly batcher: RecordBatcher | undefined;
  private readonly held: Pack;
  private readonly options: WriteOptions;

  /** If `isWhole`, nothing is written before `end`. */
  constructor(
    invocation: TransferInvocation,
    private readonly job: Job,
    private readonly output: Output,
    rules: ResolveOptions,
    isWhole: boolean,
  ) {
    this.options = { ...rules, ...job.options };
    const { pack, add } = collectPack(invocation, this.isSorted);
    if (!isWhole && !job.toFrame) this.batcher = new RecordBatcher(output, this.options);
    const { batcher } = this;
    this.held = pack;
    this.stage = createStage(job, rules, batcher ? (record) => batcher.write(record) : add);
    this.add = this.stage.add;
  }

  /** The writers of the tables sort by themselves. */
  private get isSorted(): boolean {
    return !!this.job.resolves && !isTableFormat(this.options.format);
  }

  /** The whole records of a stream that is cut off are still of use. */
  flush(): Promise<void> {
    return ignoreClosedPipe(() => this.batcher?.flush());
  }

  /** Closes what a failure has left open, so that another pack can follow. */
  abandon(): void {
    if (this.batcher?.hasRecords) this.batcher.end();
  }

  end(): void {
    const { held, job } = this;
    this.stage.end();
    if (this.batcher) return this.batcher.end();
    if (job.toFrame) return this.output.endStream(job.toFrame(held));
    if (this.isSorted) held.sort(byTime);
    writePack(this.output, job.transform?.(held) ?? held, this.options);
  }
}

/** Writes a pack for each pack of the input. */
function answerEach(
  { sources }: Packs,
  invocation: TransferInvocation,
  plan: ReadPlan,
  open: (isAtHand: boolean) => PackOutput,
): Promise<ExiguousError | undefined> {
  let failed: PackOutput | undefined;
  return forEachSource(sources, async (source) => {
    failed?.abandon();
    failed = undefined;
    const pack = open(!source.mayGoOn);
    if (source.message?.packet) say(`exi: ${describePacket(source.message.packet)}`);
    try {
      await readSource(source, invocation, plan, pack.add);
      pack.end();
    } catch (error) {
      await (failed = pack).flush();
      throw error;
    }
  });
}

export function transfer(invocation: TransferInvocation, job: Job): Promise<void> {
  const { flags, file } = invocation;
  const { format } = job.options;
  const isTable = isTableFormat(format);
  const resolves = job.resolves || isTable;
  if (!isBinary(format)) refuseFlags(flags, ['hex'], `needs exi or cbor as output, not ${format}`);
  if (!resolves) {
    refuseFlags(flags, Object.keys(RESOLVE_FLAGS), 'needs ndjson, csv or influx as output');
  }
  const onWarning = createWarner();
  const settings = ruleOptions(invocation, onWarning);
  // Sorting and compacting need every record, and so do the shortest forms of EXI and CBOR.
  const whole = !flags.stream && (job.resolves || job.transform !== undefined || isBinary(format));
  return withOutput(flags, async (output) => {
    const plan = { ...job.coding, whole, stream: flags.stream, resolves, onWarning };
    const packs = await openPacks(invocation, plan);
    const isAnswered = packs.areCaptured || (flags.stream && !packs.areRecords);
    if (isAnswered && !resolves && flags.select === undefined) {
      // Text that is written whole takes one line.
      const open = (isAtHand: boolean) =>
        new PackOutput(invocation, job, output, settings, whole || (isAtHand && !isBinary(format)));
      const failure = await answerEach(packs, invocation, plan, open);
      if (failure) throw failure;
      return;
    }
    // Packs of different versions can be resolved together, but do not make one valid pack.
    const joined = resolves && packs.areSeveral;
    // Captured records come with their times made absolute, by a clock that may not have been set.
    const rules = { ...settings, joined, ...(packs.areCaptured && { now: 0 }) };
    const pack = new PackOutput(invocation, job, output, rules, whole);
    const now = numberFlag('now', flags.now);
    const failure = await readRecords(packs, invocation, { ...plan, now }, pack.add).catch(
      async (error) => {
        if (flags.stream || isTable) await pack.flush();
        throw error;
      },
    );
    await inFile(file, () => pack.end()).catch((error) => Promise.reject(failure ?? error));
    if (failure) throw failure;
  });
}
