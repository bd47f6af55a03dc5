import { badOption } from './arguments.js';
import { LimitError, OptionError, quote, type Position } from './errors.js';

/** Bounds on the work that input can cause. `Infinity` switches one off. */
export interface Limits {
  /** Bytes (or characters) held at once: a whole input, or one record or event of a stream. */
  inputSize: number;
  /** Nesting of elements, arrays, maps and schema components. */
  depth: number;
  /** Characters in one string, or bytes in one binary value. */
  stringLength: number;
  /** Items in one list value. */
  listLength: number;
  /** Decimal digits in one number. */
  digits: number;
  /** Entries in the string tables of one EXI stream. */
  stringTableSize: number;
  /** Bytes inflated for one EXI block or one SenML data value. */
  inflatedSize: number;
  /** Characters that the entity references of one XML document expand to. */
  entityExpansion: number;
  /** Bytes in all the files of one schema. */
  schemaSize: number;
  /** Characters of decoded output held at once. */
  outputSize: number;
  /** Characters of output for each byte of input, once output has passed `AMPLIFICATION_GRACE`. */
  amplification: number;
}

const MEBI = 2 ** 20;

/** Output below this size is never counted as amplification. */
export const AMPLIFICATION_GRACE = 16 * MEBI;

export const DEFAULT_LIMITS: Readonly<Limits> = {
  inputSize: 256 * MEBI,
  depth: 1024,
  stringLength: 64 * MEBI,
  listLength: 4 * MEBI,
  digits: 10_000,
  stringTableSize: 4 * MEBI,
  inflatedSize: 128 * MEBI,
  entityExpansion: 8 * MEBI,
  schemaSize: 64 * MEBI,
  outputSize: 256 * MEBI,
  amplification: 1000,
};

export interface LimitOptions {
  limits?: Partial<Limits>;
}

/** Layers hand resolved limits on to each other, and need not check them again. */
const resolved = /* @__PURE__ */ new WeakSet<object>();

export function resolveLimits(given: Partial<Limits> | undefined): Readonly<Limits> {
  if (given === undefined || given === DEFAULT_LIMITS) return DEFAULT_LIMITS;
  if (resolved.has(given)) return given as Limits;
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(given ?? {})) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name)) {
      const known = Object.keys(DEFAULT_LIMITS).join(', ');
      throw new OptionError('invalid-option', `unknown limit ${quote(name)}; use one of ${known}`);
    }
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 0)) {
      throw badOption(`limits.${name}`, '0 or more', value);
    }
    limits[name as keyof Limits] = value;
  }
  resolved.add(Object.freeze(limits));
  return limits;
}

/** The refusal for `what` (such as "a string of 9000 characters"), with how to raise the limit. */
export function limitExceeded(
  limits: Readonly<Limits>,
  name: keyof Limits,
  what: string,
  position?: Position,
): LimitError {
  const remedy = `raise it with the option limits.${name} or the flag --limit ${name}=N`;
  return new LimitError(
    name,
    `${what} exceeds the ${name} limit of ${limits[name]}; ${remedy}`,
    position,
  );
}

/** What decoded things count toward the limits on output, besides their text: about their bytes. */
export const VALUE_SIZE = 16;
export const OBJECT_SIZE = 32;
/** An event or an object that is held in a list. */
export const NODE_SIZE = 64;

/** Holds output to the limits `outputSize` and `amplification`. Add a position with `locate`. */
export class OutputMeter {
  private held = 0;
  private total = 0;
  /** `total` need not be set against the input before it passes this. */
  private allowed = AMPLIFICATION_GRACE;

  /** `inputSize` gives the bytes read so far. Without it, amplification is not checked. */
  constructor(
    private readonly limits: Readonly<Limits>,
    private readonly what: string,
    private readonly inputSize: () => number = unknownSize,
  ) {}

  /** Counts output that stays in memory until `release`. */
  hold(size: number): void {
    if ((this.held += size) > this.limits.outputSize) throw this.exceeded('outputSize');
    this.pass(size);
  }

  /** Counts output that is handed on at once, which only `amplification` bounds. */
  pass(size: number): void {
    if ((this.total += size) > this.allowed) this.checkAmplification();
  }

  /** What was held has been handed on. */
  release(): void {
    this.held = 0;
  }

  private checkAmplification(): void {
    this.allowed = this.limits.amplification * this.inputSize();
    if (this.total > this.allowed) throw this.exceeded('amplification');
  }

  private exceeded(limit: 'outputSize' | 'amplification'): LimitError {
    return limitExceeded(this.limits, limit, this.what);
  }
}

function unknownSize(): number {
  return Infinity;
}
