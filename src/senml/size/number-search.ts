import type { Pack } from '../record.js';
import { NONE, type NumberChannel } from './number-channel.js';
import type { Order, Reading } from './readings.js';

/** Beyond this many live bases, those that no nearby reading suggests are given up. */
const MAX_LIVE_BASES = 256;

/**
 * A Viterbi search whose state is the base in force. Setting a base costs the same whatever it
 * replaces, so each step is linear in the live bases: those suggested within `reach` readings,
 * and those that are still paying off. For each of them, `channel.paths` holds the cheapest way
 * found to arrive with it in force, where that way sets it, and until where it is tried afresh.
 */
export class NumberSearch {
  private start = 0;
  /** The cost without any base, which differs from a base of zero: it cannot be returned to. */
  private unsetBits = 0;
  private bestBits = 0;
  /** For each length of the pack, the last base of its best path, and where that is set. */
  private readonly bestBases: number[] = [NONE];
  private readonly bestSetAt: number[] = [0];

  constructor(
    private readonly channel: NumberChannel,
    private readonly readings: Reading[],
    private readonly order: Order,
    private readonly reach: number,
  ) {}

  restart(start: number): void {
    const { live, until } = this.channel.paths;
    while (live.length > 0) until[live.pop()!] = NONE;
    this.start = start;
    this.unsetBits = this.bestBits = 0;
    this.admit(this.channel.zero, Infinity);
    for (let ahead = 0; ahead < this.reach; ahead++) this.admitSuggestions(start + ahead);
  }

  advance(position: number): void {
    this.admitSuggestions(position + this.reach);
    const { channel, bestBits: bitsBefore } = this;
    const { baseBits, leastFieldBits, values } = channel;
    const { bits, setAt, live } = channel.paths;
    const index = this.order[position];
    const length = position - this.start;
    const target = channel.targets[index];
    let bound = Infinity;
    if (target !== NONE) {
      this.unsetBits += channel.offsetBits(target, NONE);
      bound = bitsBefore + channel.offsetBits(target, this.bestBases[length]);
    }

    let best = NONE;
    let bestBits = this.unsetBits;
    for (let at = 0; at < live.length; at++) {
      const base = live[at];
      const price = baseBits[base];
      let pathBits = bits[base];
      if (bitsBefore + price < pathBits) {
        pathBits = bitsBefore + price;
        setAt[base] = length;
      }
      if (target !== NONE) {
        // A path that falls behind by the price of its base is no better than setting that later.
        const least = pathBits + (values[base] === values[target] ? 0 : leastFieldBits);
        if (least >= (bound < bestBits ? bound : bestBits) + price) pathBits = Infinity;
        else pathBits += channel.offsetBits(target, base);
      } else if (!this.isHarmless(base, this.readings[index])) pathBits = Infinity;
      bits[base] = pathBits;
      if (pathBits < bestBits) {
        best = base;
        bestBits = pathBits;
      }
    }
    this.bestBits = bestBits;
    this.bestBases[length + 1] = best;
    this.bestSetAt[length + 1] = best === NONE ? 0 : setAt[best];
    this.retire(position, best);
  }

  least(): number {
    return this.bestBits;
  }

  write(records: Pack): void {
    const { channel, order } = this;
    const { label, targets } = channel;
    for (let end = records.length; end > 0; end = this.bestSetAt[end]) {
      const base = this.bestBases[end];
      const first = this.bestSetAt[end];
      if (base !== NONE) records[first][channel.baseLabel] = channel.values[base];
      for (let at = first; at < end; at++) {
        const target = targets[order[this.start + at]];
        if (target === NONE) continue;
        const value = channel.written(target, base);
        if (label === 't') records[at].t = value;
        else if (label === 'v') records[at].v = value;
        else records[at].s = value;
      }
    }
  }

  /**
   * Whether a base may be in force at a reading that lacks the label. Any base sum gives it a sum,
   * and some readers give it the base value if it has no other value (RFC 8428 section 4.5.4).
   */
  private isHarmless(base: number, reading: Reading): boolean {
    return this.channel.label === 'v' && (reading.hasValue || this.channel.values[base] === 0);
  }

  private admitSuggestions(position: number): void {
    if (position >= this.order.length) return;
    const { targets, givenBases, suggestions, suggestionStarts } = this.channel;
    const index = this.order[position];
    const target = targets[index];
    if (target === NONE) return;
    const until = position + this.reach / 4;
    for (let at = suggestionStarts[target]; at < suggestionStarts[target + 1]; at++) {
      this.admit(suggestions[at], until);
    }
    if (givenBases[index] !== NONE) this.admit(givenBases[index], until);
  }

  private admit(base: number, last: number): void {
    const { bits, until, live } = this.channel.paths;
    if (until[base] === NONE) {
      bits[base] = Infinity;
      live.push(base);
    }
    if (last > until[base]) until[base] = last;
  }

  private retire(position: number, best: number): void {
    const { baseBits } = this.channel;
    const { bits, until, live } = this.channel.paths;
    const payingBits = live.length > MAX_LIVE_BASES ? -Infinity : this.bestBits;
    let kept = 0;
    for (let at = 0; at < live.length; at++) {
      const base = live[at];
      if (until[base] > position || bits[base] < payingBits + baseBits[base] || base === best) {
        live[kept++] = base;
      } else until[base] = NONE;
    }
    while (live.length > kept) live.pop();
  }
}
