/** Cuts an order of readings into frames. */
import { quote, SenmlError } from '../../common/errors.js';
import { Planner, type Choices, type Effort } from './planner.js';
import type { Order, Reading } from './readings.js';
import { bestOfOrders } from './sampling.js';
import type { Target } from './target.js';

export interface Frame {
  readings: Order;
  bytes: Uint8Array;
}

/** Compacts and encodes readings, so that whether they fit is decided by their real bytes. */
export class Framer {
  private readonly effort: Effort;

  constructor(
    readonly choices: Choices,
    private readonly target: Target,
    readonly maxBytes: number,
    private readonly maxWait = Infinity,
  ) {
    // There is no use in looking much further ahead than a frame is long.
    this.effort = { reach: Math.min(12, Math.ceil(maxBytes / 16)), width: 1, isJoint: false };
  }

  /** Encodes runs of the readings. `start` must not go back from call to call. */
  encoderOf(order: Order): (start: number, count: number) => Uint8Array {
    const planner = new Planner(this.choices, order, this.effort);
    return (start, count) => this.target.encode(planner.pack(start, count));
  }

  /** How many readings from `start` on may share a frame, as far as their times go. */
  timelyCount(order: Order, start: number): number {
    if (this.maxWait === Infinity) return order.length - start;
    // No record takes less than a byte.
    const end = Math.min(order.length, start + this.maxBytes);
    let earliest = Infinity;
    let latest = -Infinity;
    for (let at = start; at < end; at++) {
      const time = this.choices.readings[order[at]].record.t;
      earliest = Math.min(earliest, time);
      latest = Math.max(latest, time);
      if (latest - earliest > this.maxWait) return at - start;
    }
    return end - start;
  }
}

/** Taking the longest run each time gives the fewest frames, as a shorter run never costs more. */
function cutter(order: Order, framer: Framer): (start: number) => Frame {
  const { maxBytes } = framer;
  const encode = framer.encoderOf(order);
  let guess = 1;
  return (start) => {
    const encodeRun = (count: number) => encode(start, count);
    const available = framer.timelyCount(order, start);
    const { count, bytes } = longestRun(encodeRun, guess, available, maxBytes);
    if (count === 0) throw tooLarge(framer.choices.readings[order[start]], bytes.length, maxBytes);
    guess = count;
    return { readings: order.slice(start, start + count), bytes };
  };
}

/** A sample cuts frames until they are in step with the data, and measures the last. */
const SAMPLE_FRAMES = 3;

/** The frames of the order that needs the fewest. */
export function fillFrames(orders: Order[], framer: Framer): Frame[] {
  // A reading takes several bytes, so this many fill a few frames.
  const sampleLength = Math.ceil(framer.maxBytes / 4);
  const sizeOf = (frames: Frame[]) => frames.reduce((sum, { bytes }) => sum + bytes.length, 0);
  return bestOfOrders<{ frames: Frame[] }>(orders, {
    sampleLength,
    sampler(order) {
      const cut = cutter(order, framer);
      let next = 0;
      return (start) => {
        let count = Infinity;
        next = Math.max(next, start);
        for (let frames = 0; frames < SAMPLE_FRAMES && next < order.length; frames++) {
          next += count = cut(next).readings.length;
        }
        return 1 / count;
      };
    },
    run(order) {
      const cut = cutter(order, framer);
      const frames: Frame[] = [];
      for (let start = 0; start < order.length; start += frames.at(-1)!.readings.length) {
        frames.push(cut(start));
      }
      return { frames, cost: frames.length };
    },
    compare: ({ frames: a }, { frames: b }) => a.length - b.length || sizeOf(a) - sizeOf(b),
  }).frames;
}

/**
 * Steps away from the guess in doubling strides, then bisects. If nothing fits, the count is 0
 * and the bytes are those of one reading.
 */
function longestRun(
  encodeRun: (count: number) => Uint8Array,
  guess: number,
  available: number,
  maxBytes: number,
): { count: number; bytes: Uint8Array } {
  let longest: Uint8Array | undefined;
  let fits = 0;
  let overflows = available + 1;
  let count = Math.min(guess, available);
  for (let stride = 1; ; stride *= 2) {
    const bytes = encodeRun(count);
    if (bytes.length <= maxBytes) [fits, longest] = [count, bytes];
    else overflows = count;
    if (overflows === fits + 1) return { count: fits, bytes: longest ?? bytes };
    count += count === fits ? stride : -stride;
    if (count <= fits || count >= overflows) count = (fits + overflows) >>> 1;
  }
}

function tooLarge({ record, indexInPack }: Reading, size: number, maxBytes: number): SenmlError {
  const reason = `${quote(record.n)} needs a frame of ${size} bytes, but the most is ${maxBytes}`;
  return new SenmlError('record-too-large', reason, { record: indexInPack });
}
