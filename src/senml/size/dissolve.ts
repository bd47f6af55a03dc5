import type { Constraints } from './orders.js';

import type { Frame, Framer } from './frames.js';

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
