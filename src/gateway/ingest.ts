import { describePosition, ExiguousError, LimitError } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import type { Templates } from '../senml/device/templates.js';
import {
  DEVICE_FRAME,
  findMediaType,
  isDeviceFrame,
  MEDIA_TYPES,
} from '../senml/formats/media-types.js';
import type { ProfileOptions } from '../senml/options.js';
import type { ResolvedRecord } from '../senml/rules/resolve.js';
import type { WarningOptions } from '../senml/warnings.js';
import { readRecords, type Body, type BodyType } from './body.js';
import { uniqueNow } from './clock.js';
import type { Log } from './log.js';
import { Metrics } from './metrics.js';
import type { NamePrefix, Origin, Template } from './origin.js';
import { ConnectionError, OutputError, type Delivery, type Output } from './outputs/output.js';
import { CAUSES, describeRefusal, internalError, type Cause, type Refusal } from './refusal.js';

/** As much as CoAP's Block1 option can number. */
const MAX_BODY_BYTES = 2 ** 30;
const MAX_QUEUED_BYTES = 32 * 2 ** 20;
/** About the memory of a waiting pack beside its data, and of an object or one of its fields. */
const [WRITE_BYTES, FIELD_BYTES] = [4096, 32];
const MIN_RETRY_SECONDS = 5;
const MAX_RETRY_SECONDS = 300;
/** A failed write counts against health only so long, as a load balancer then sends no more. */
const UNHEALTHY_MS = 30_000;
const STUCK_MS = 10_000;
const SHUTTING_DOWN = 'the gateway is shutting down';
const QUEUE_FULL = 'the queue is full';
const NOT_STORED = 'the records could not be stored';

interface IngestSettings extends ProfileOptions, WarningOptions {
  limits: Readonly<Limits>;
  primaryUnits?: boolean;
  namePrefix: NamePrefix;
  /** Those of the output. A request must be able to fill them too. */
  templates: Template[];
  maxQueue: number;
  queueTimeout: number;
}

/** Nothing if the records are written. */
export type Outcome = Refusal | undefined;

/** A pack that the output has not settled. */
class Write implements Delivery {
  readonly start = performance.now();
  onAbort: Delivery['onAbort'];
  heldBytes: number | undefined;
  /** What it counts for in the queue. */
  bytes = 0;
  private controller: AbortController | undefined;

  constructor(
    readonly origin: Origin,
    readonly answer: (outcome: Outcome) => void,
  ) {}

  get signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  get isAborted(): boolean {
    return this.controller?.signal.aborted ?? false;
  }

  abort(reason: string): void {
    (this.controller ??= new AbortController()).abort(new Error(reason));
    this.onAbort?.(this.signal.reason);
  }
}

/** Turns the packs of every input into resolved records, and sees them through the output. */
export class Ingest {
  readonly metrics = new Metrics();
  readonly maxBytes: number;
  /** Whether there are resources below `/senml`. */
  readonly takesPath: boolean;
  /** The templates of the devices that send frames. A reload replaces them. */
  devices: Templates | undefined;
  private readonly templates: Template[];
  private readonly writes = new Set<Write>();
  private queuedBytes = 0;
  /** When writes began to fail, and when the last failed that `isReady` does not account for. */
  private outage: { start: number; latest: number } | undefined;
  private expiry: NodeJS.Timeout | undefined;
  private isClosing = false;
  private onIdle: (() => void) | undefined;

  constructor(
    private readonly output: Output,
    private readonly settings: IngestSettings,
    private readonly log: Log,
  ) {
    this.maxBytes = Math.floor(Math.min(settings.limits.inputSize, MAX_BODY_BYTES));
    this.templates = [settings.namePrefix, ...settings.templates];
    this.takesPath = this.templates.some(({ parts }) => parts.includes('path'));
  }

  get queueDepth(): number {
    return this.writes.size;
  }

  get contentFormats(): number[] {
    return [...(this.devices ? [DEVICE_FRAME] : []), ...MEDIA_TYPES].map((it) => it.contentFormat);
  }

  /** Why packs are not getting through. */
  get trouble(): string | undefined {
    if (this.isClosing) return SHUTTING_DOWN;
    if (this.isFull) return QUEUE_FULL;
    const now = performance.now();
    const [oldest] = this.writes;
    if (oldest && now - oldest.start > STUCK_MS) return 'the output is blocked';
    if (this.output.isReady === false) return 'the output is not connected';
    const hasFailed = this.outage !== undefined && now - this.outage.latest < UNHEALTHY_MS;
    return hasFailed ? 'the last write failed' : undefined;
  }

  /** How to read a body of this Content-Format or Content-Type; undefined if it is not taken. */
  typeOf(key: number | string): BodyType | undefined {
    return isDeviceFrame(key) ? this.devices : findMediaType(key);
  }

  /** An input asks this before it reads a body. */
  admit(origin: Origin): Refusal | undefined {
    for (const template of this.templates) {
      const reason = template.problemWith(origin);
      if (reason !== undefined) return { cause: 'missing-part', reason };
    }
    return undefined;
  }

  /**
   * Takes a pack from an admitted origin. The result is a promise only if a write has begun.
   * `hangUp` aborts if the sender stops waiting for it.
   */
  accept(
    body: Body,
    type: BodyType,
    origin: Origin,
    hangUp?: AbortSignal,
  ): Outcome | Promise<Outcome> {
    if (this.isClosing) return this.unavailable('shutting-down', SHUTTING_DOWN);
    if (this.isFull) return this.unavailable('queue-full', QUEUE_FULL);
    const { limits, profile, onWarning, primaryUnits } = this.settings;
    let records: ResolvedRecord[];
    try {
      const [namePrefix, now] = [this.settings.namePrefix.fill(origin), uniqueNow()];
      records = readRecords(body, type, {
        limits,
        profile,
        onWarning,
        primaryUnits,
        namePrefix,
        now,
      });
    } catch (error) {
      return error instanceof ExiguousError ? refusalOfPack(error) : internalError(error);
    }
    if (records.length === 0) return void this.metrics.packs++;
    return new Promise((answer) => {
      this.begin(records, new Write(origin, answer), hangUp);
    });
  }

  /** Counts and logs a refusal. Inputs report each that they answer with. */
  report(refusal: Refusal, { address, sender }: Pick<Origin, 'address' | 'sender'>): void {
    const { cause, reason, detail } = refusal;
    this.metrics.countRefusal(cause);
    const from = sender === undefined ? address : `${sender} at ${address}`;
    const what = CAUSES[cause][1] > 501 ? 'a pack was not stored' : 'a request was refused';
    const line = `${what} (${cause}, from ${from}): ${detail ?? describeRefusal(refusal)}`;
    // What a sender wrote does not make a new cause, but the status of a target does.
    const gist = detail?.replace(/".*/s, '') ?? reason.replace(/".*"|\d+/gs, '');
    this.log.report(line, `${cause} ${gist}`);
  }

  /** Refuses further packs, and gives those under way `seconds` to be written. */
  async close(seconds: number): Promise<void> {
    this.isClosing = true;
    if (this.writes.size === 0) return;
    await new Promise<void>((resolve) => {
      const deadline = setTimeout(resolve, seconds * 1000);
      this.onIdle = () => resolve(clearTimeout(deadline));
    });
    for (const write of this.writes) {
      write.answer(this.unavailable('shutting-down', SHUTTING_DOWN));
      write.abort(SHUTTING_DOWN);
    }
  }

  private get isFull(): boolean {
    return this.writes.size >= this.settings.maxQueue || this.queuedBytes >= MAX_QUEUED_BYTES;
  }

  private begin(records: ResolvedRecord[], write: Write, hangUp?: AbortSignal): void {
    hangUp?.addEventListener('abort', () => write.abort('its sender hung up'));
    this.writes.add(write);
    this.expiry ??= setTimeout(() => this.expire(), this.settings.queueTimeout * 1000).unref();
    try {
      this.follow(write, this.output.write(records, write), records.length);
      write.bytes =
        WRITE_BYTES + memoryOfOrigin(write.origin) + (write.heldBytes ?? memoryOf(records));
      this.queuedBytes += write.bytes;
    } catch (error) {
      this.end(write, this.refusalOfWrite(error, write));
    }
  }

  private follow(write: Write, written: Promise<void> | void, records: number): void {
    Promise.resolve(written).then(
      () => {
        this.outage = undefined;
        this.metrics.packs++;
        this.metrics.records += records;
        this.end(write, undefined);
      },
      (error) => this.end(write, this.refusalOfWrite(error, write)),
    );
  }

  /** One timer serves all writes, as they expire in the order in which they began. */
  private expire(): void {
    const { queueTimeout } = this.settings;
    this.expiry = undefined;
    for (const write of this.writes) {
      const left = write.start + queueTimeout * 1000 - performance.now();
      if (left > 0) return void (this.expiry = setTimeout(() => this.expire(), left).unref());
      if (!write.isAborted) write.abort(`it waited ${queueTimeout} s for the output`);
    }
  }

  private end(write: Write, outcome: Outcome): void {
    write.answer(outcome);
    // A set's old tables keep its entries until a full collection, so let go of the output's data.
    write.onAbort = undefined;
    this.metrics.countWrite((performance.now() - write.start) / 1000);
    this.queuedBytes -= write.bytes;
    this.writes.delete(write);
    if (this.writes.size === 0) this.onIdle?.();
  }

  private refusalOfWrite(error: unknown, write: Write): Refusal {
    // The output's format cannot hold the pack.
    if (error instanceof ExiguousError) return refusalOfPack(error);
    const { message, code } = Object(error) as NodeJS.ErrnoException;
    const detail = message || code || String(error);
    const known = error instanceof OutputError ? error : undefined;
    if (known?.code === 'pack-refused' || known?.code === 'too-large') {
      return { cause: known.code, reason: 'the target refused the pack', detail };
    }
    const refusal: Refusal =
      known?.code === 'gateway-refused'
        ? { cause: known.code, reason: 'the target refuses this gateway' }
        : this.unavailable(write.isAborted ? 'expired' : 'output-failed', NOT_STORED, known);
    const now = performance.now();
    const { start = now, latest = -Infinity } = this.outage ?? {};
    this.outage = { start, latest: error instanceof ConnectionError ? latest : now };
    return { ...refusal, detail };
  }

  /** The wait grows with an outage, and is spread out so that sensors do not return at once. */
  private unavailable(cause: Cause, reason: string, error?: OutputError): Refusal {
    const lasted = this.outage ? (performance.now() - this.outage.start) / 1000 : 0;
    const wanted = Math.max(MIN_RETRY_SECONDS + lasted, error?.retryAfter ?? 0);
    const wait = Math.min(wanted, MAX_RETRY_SECONDS);
    const isLoneFailure = cause === 'output-failed' && this.outage === undefined;
    const retryAfter = Math.round(isLoneFailure ? wait : wait * (1 + Math.random()));
    return { cause, reason, retryAfter };
  }
}

function refusalOfPack(error: ExiguousError): Refusal {
  const place = describePosition(error);
  if (!(error instanceof LimitError)) return { cause: 'invalid-pack', reason: error.reason, place };
  const reason = `the pack is past the ${error.limit} limit`;
  return {
    cause: 'too-large',
    reason,
    detail: `${reason}; raise it with --limit ${error.limit}=N`,
  };
}

/** About the bytes that a value takes on the heap, if it shares none of its text. */
function memoryOf(value: unknown): number {
  let bytes = FIELD_BYTES;
  if (typeof value === 'string') return bytes + 2 * value.length;
  if (typeof value !== 'object') return bytes;
  for (const label in value) bytes += 2 * label.length + memoryOf(value[label as keyof object]);
  return bytes + FIELD_BYTES;
}

function memoryOfOrigin({ path, query }: Origin): number {
  let bytes = memoryOf(path);
  for (const [name, value] of query) bytes += memoryOf(name) + memoryOf(value);
  return bytes;
}
