/** Cuts an order of readings into frames, and does away with those that the others have room for. */
import { sum } from '../../common/collections.js';
import { quote, SenmlError } from '../../common/errors.js';
import { bestOfOrders, type Constraints } from './orders.js';
import { Planner, type Choices, type Effort } from './planner.js';
import type { Order, Reading } from './readings.js';
import type { Target } from './target.js';

interface Frame {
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
  const sizeOf = (frames: Frame[]) => sum(frames.map(({ bytes }) => bytes.length));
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

/** The emptiest frames that are looked at for each reading, and how many of them are tried. */
const HOSTS_SEEN = 64;
const HOSTS_TRIED = 4;

/** The readings that may be encoded in trials, beyond one for each reading of the pack. */
const SPARE_WORK = 4096;

/**
 * Where records differ in size, runs leave gaps. This removes each frame whose readings all fit
 * into the gaps of others, within the rules of reordering.
 */
export function dissolveFrames(frames: Frame[], constraints: Constraints, framer: Framer): Frame[] {
  return new Dissolver(frames, constraints, framer).run();
}

class Dissolver {
  /** For each reading, its frame's number, and its neighbours within its moment. */
  private readonly homes: Int32Array;
  private readonly earlier: Int32Array;
  private readonly later: Int32Array;
  /** The numbers of the frames that remain, the emptiest first. */
  private readonly hosts: number[];
  private workLeft: number;

  constructor(
    private readonly frames: Frame[],
    private readonly constraints: Constraints,
    private readonly framer: Framer,
  ) {
    const count = constraints.moments.length;
    this.workLeft = count + SPARE_WORK;
    this.hosts = [...frames.keys()].sort((a, b) => this.size(a) - this.size(b));
    this.homes = new Int32Array(count);
    frames.forEach((frame, number) => this.settle(frame, number));

    this.earlier = new Int32Array(count).fill(-1);
    this.later = new Int32Array(count).fill(-1);
    const latestOfMoment = new Int32Array(count + 1).fill(-1);
    constraints.moments.forEach((moment, index) => {
      const before = (this.earlier[index] = latestOfMoment[moment]);
      if (before >= 0) this.later[before] = index;
      latestOfMoment[moment] = index;
    });
  }

  run(): Frame[] {
    for (const number of [...this.hosts]) if (this.workLeft > 0) this.dissolve(number);
    return this.hosts.sort((a, b) => a - b).map((number) => this.frames[number]);
  }

  private dissolve(number: number): void {
    const frame = this.frames[number];
    const grown = new Map<number, Frame>();
    if (!frame.readings.every((reading) => this.move(reading, number, grown))) {
      return this.settle(frame, number);
    }
    const hosts = this.hosts;
    for (const changed of [number, ...grown.keys()]) hosts.splice(hosts.indexOf(changed), 1);
    for (const [host, grownFrame] of grown) {
      this.frames[host] = grownFrame;
      const place = hosts.findIndex((other) => this.size(other) >= this.size(host));
      hosts.splice(place < 0 ? hosts.length : place, 0, host);
    }
  }

  /** Adds the reading to another frame, which goes into `grown`. Returns whether one had room. */
  private move(reading: number, from: number, grown: Map<number, Frame>): boolean {
    const { hosts, framer } = this;
    for (let seen = 0, tried = 0; seen < Math.min(hosts.length, HOSTS_SEEN); seen++) {
      const to = hosts[seen];
      if (!this.mayMove(reading, from, to)) continue;
      if (tried++ === HOSTS_TRIED) break;
      const host = grown.get(to) ?? this.frames[to];
      if (this.workLeft <= 0 || host.bytes.length === framer.maxBytes) continue;
      const readings = to < from ? [...host.readings, reading] : [reading, ...host.readings];
      this.workLeft -= readings.length;
      if (framer.timelyCount(readings, 0) < readings.length) continue;
      const bytes = framer.encoderOf(readings)(0, readings.length);
      if (bytes.length > framer.maxBytes) continue;
      grown.set(to, { readings, bytes });
      this.homes[reading] = to;
      return true;
    }
    return false;
  }

  /** A reading joins the end of an earlier frame, or the start of a later one. */
  private mayMove(index: number, from: number, to: number): boolean {
    const { homes, constraints } = this;
    const earlier = this.earlier[index];
    const later = this.later[index];
    if (to === from || (earlier >= 0 && to < homes[earlier])) return false;
    if (later >= 0 && to > homes[later]) return false;
    const { readings } = this.frames[to];
    const neighbour = readings[to < from ? readings.length - 1 : 0];
    return constraints.sections[neighbour] === constraints.sections[index];
  }

  private settle(frame: Frame, number: number): void {
    for (const index of frame.readings) this.homes[index] = number;
  }

  private size(number: number): number {
    return this.frames[number].bytes.length;
  }
}
