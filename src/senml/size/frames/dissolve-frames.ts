import { constraintsOf, type Constraint } from '../orders.js';
import type { Reading } from '../readings.js';
import type { Frame, Framer } from './framer.js';

/** The emptiest frames that are looked at for each reading, and how many of them are tried. */
const HOSTS_SEEN = 64;
const HOSTS_TRIED = 4;

/** The readings that may be encoded in trials, beyond one for each reading of the pack. */
const SPARE_WORK = 4096;

/**
 * Where records differ in size, runs leave gaps. This removes each frame whose readings all fit
 * into the gaps of others, within the rules of reordering.
 */
export function dissolveFrames(frames: Frame[], readings: Reading[], framer: Framer): Frame[] {
  if (readings.some(({ unknownBases }) => unknownBases)) return frames;
  return new Dissolver(frames, readings, framer).run();
}

class Dissolver {
  readonly #frames: Frame[];
  readonly #framer: Framer;
  readonly #constraints: Constraint[];
  /** For each reading, its frame's number, and its neighbours within its moment. */
  readonly #homes = new Map<Reading | undefined, number>();
  readonly #earlier = new Map<Reading, Reading>();
  readonly #later = new Map<Reading, Reading>();
  /** The numbers of the frames that remain, the emptiest first. */
  readonly #hosts: number[];
  #workLeft: number;

  constructor(frames: Frame[], readings: Reading[], framer: Framer) {
    this.#frames = [...frames];
    this.#framer = framer;
    this.#constraints = constraintsOf(readings);
    this.#workLeft = readings.length + SPARE_WORK;
    this.#hosts = [...frames.keys()].sort((a, b) => this.#size(a) - this.#size(b));
    frames.forEach((frame, number) => this.#settle(frame, number));

    const latestOfMoment = new Map<number, Reading>();
    for (const reading of readings) {
      const { moment } = this.#constraints[reading.index];
      const before = latestOfMoment.get(moment);
      if (before) {
        this.#earlier.set(reading, before);
        this.#later.set(before, reading);
      }
      latestOfMoment.set(moment, reading);
    }
  }

  run(): Frame[] {
    for (const number of [...this.#hosts]) this.#dissolve(number);
    return this.#hosts.sort((a, b) => a - b).map((number) => this.#frames[number]);
  }

  #dissolve(number: number): void {
    const frame = this.#frames[number];
    const grown = new Map<number, Frame>();
    if (!frame.readings.every((reading) => this.#move(reading, number, grown))) {
      return this.#settle(frame, number);
    }
    const hosts = this.#hosts;
    for (const changed of [number, ...grown.keys()]) hosts.splice(hosts.indexOf(changed), 1);
    for (const [host, grownFrame] of grown) {
      this.#frames[host] = grownFrame;
      const place = hosts.findIndex((other) => this.#size(other) >= this.#size(host));
      hosts.splice(place < 0 ? hosts.length : place, 0, host);
    }
  }

  /** Adds the reading to another frame, which goes into `grown`. Returns whether one had room. */
  #move(reading: Reading, from: number, grown: Map<number, Frame>): boolean {
    const hosts = this.#hosts.slice(0, HOSTS_SEEN).filter((to) => this.#mayMove(reading, from, to));
    for (const to of hosts.slice(0, HOSTS_TRIED)) {
      const host = grown.get(to) ?? this.#frames[to];
      if (this.#workLeft <= 0 || host.bytes.length === this.#framer.maxBytes) continue;
      const readings = to < from ? [...host.readings, reading] : [reading, ...host.readings];
      const bytes = this.#framer.encoderOf(readings)(0, readings.length);
      this.#workLeft -= readings.length;
      if (bytes.length > this.#framer.maxBytes) continue;
      grown.set(to, { readings, bytes });
      this.#homes.set(reading, to);
      return true;
    }
    return false;
  }

  /** A reading joins the end of an earlier frame, or the start of a later one. */
  #mayMove(reading: Reading, from: number, to: number): boolean {
    const { readings } = this.#frames[to];
    const neighbour = readings[to < from ? readings.length - 1 : 0];
    return (
      to !== from &&
      this.#constraints[neighbour.index].section === this.#constraints[reading.index].section &&
      to >= (this.#homes.get(this.#earlier.get(reading)) ?? 0) &&
      to <= (this.#homes.get(this.#later.get(reading)) ?? Infinity)
    );
  }

  #settle(frame: Frame, number: number): void {
    for (const reading of frame.readings) this.#homes.set(reading, number);
  }

  #size(number: number): number {
    return this.#frames[number].bytes.length;
  }
}
