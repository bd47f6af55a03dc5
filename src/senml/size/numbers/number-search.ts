import type { Pack } from '../../record.js';
import type { Reading } from '../readings.js';
import { oldestFirst, type Change, type Search } from '../search.js';
import type { Decimal } from './decimal.js';
import type { NumberBase, NumberChannel } from './number-channel.js';

/** Beyond this many live bases, those that no nearby reading suggests are given up. */
const MAX_LIVE_BASES = 256;

/** The cheapest way found to arrive at the current reading with `base` in force. */
interface Path {
  readonly base: NumberBase;
  bits: number;
  /** Where the base was set, and the changes before that. */
  position: number;
  previous: Change<Decimal> | undefined;
  /** The last position at which the base is tried afresh. */
  until: number;
}

/**
 * A Viterbi search whose state is the base in force. Setting a base costs the same whatever it
 * replaces, so each step is linear in the live bases: those suggested within `reach` readings,
 * and those that are still paying off.
 */
export class NumberSearch implements Search {
  readonly #channel: NumberChannel;
  readonly #readings: Reading[];
  readonly #reach: number;
  readonly #pathsByBase = new Map<NumberBase, Path>();
  #paths: Path[] = [];
  #start = 0;
  /** The cost without any base, which differs from a base of zero: it cannot be returned to. */
  #unsetBits = 0;
  #bestBits = 0;
  /** For each length of the pack, its best changes. */
  #best: (Change<Decimal> | undefined)[] = [];

  constructor(channel: NumberChannel, readings: Reading[], reach: number) {
    this.#channel = channel;
    this.#readings = readings;
    this.#reach = reach;
  }

  restart(start: number): void {
    this.#pathsByBase.clear();
    this.#paths = [];
    this.#start = start;
    this.#unsetBits = this.#bestBits = 0;
    this.#best = [undefined];
    this.#admit(this.#channel.zero, Infinity);
    for (let ahead = 0; ahead < this.#reach; ahead++) this.#admitSuggestions(start + ahead);
  }

  advance(position: number): void {
    this.#admitSuggestions(position + this.#reach);
    const channel = this.#channel;
    const reading = this.#readings[position];
    const target = channel.fields[reading.index]?.decimal;
    const previous = this.#best.at(-1);
    if (target) this.#unsetBits += channel.offsetBits(target, undefined);

    const bound = target ? this.#bestBits + channel.offsetBits(target, previous?.base) : Infinity;

    let best: Path | undefined;
    let bestBits = this.#unsetBits;
    for (const path of this.#paths) {
      const { base } = path;
      if (this.#bestBits + base.bits < path.bits) {
        path.bits = this.#bestBits + base.bits;
        path.position = position;
        path.previous = previous;
      }
      if (target) {
        // A path that falls behind by the price of its base is no better than setting that later.
        const least = path.bits + channel.leastOffsetBits(target, base.decimal);
        if (least >= Math.min(bound, bestBits) + base.bits) path.bits = Infinity;
        else path.bits += channel.offsetBits(target, base.decimal);
      } else if (!this.#isHarmless(base, reading)) path.bits = Infinity;
      if (path.bits < bestBits) {
        best = path;
        bestBits = path.bits;
      }
    }
    this.#bestBits = bestBits;
    this.#best.push(
      best && { position: best.position, base: best.base.decimal, previous: best.previous },
    );
    this.#retire(position, best);
  }

  write(records: Pack): void {
    const channel = this.#channel;
    const changes = oldestFirst(this.#best[records.length]);
    let base: Decimal | undefined;
    let next = 0;
    records.forEach((record, index) => {
      const position = this.#start + index;
      if (changes[next]?.position === position) {
        base = changes[next++].base;
        record[channel.baseLabel] = base.value;
      }
      const target = channel.fields[this.#readings[position].index]?.decimal;
      const offset = target && channel.offset(target, base);
      if (offset) record[channel.label] = channel.isOmitted(offset) ? undefined : offset.value;
    });
  }

  /**
   * Whether a base may be in force at a reading that lacks the label. Any base sum gives it a sum,
   * and some readers give it the base value if it has no other value (RFC 8428 section 4.5.4).
   */
  #isHarmless(base: NumberBase, reading: Reading): boolean {
    return this.#channel.label === 'v' && (reading.hasValue || base.decimal.value === 0);
  }

  #admitSuggestions(position: number): void {
    if (position >= this.#readings.length) return;
    const bases = this.#channel.fields[this.#readings[position].index]?.bases ?? [];
    for (const base of bases) this.#admit(base, position + this.#reach / 4);
  }

  #admit(base: NumberBase, until: number): void {
    let path = this.#pathsByBase.get(base);
    if (!path) {
      path = { base, bits: Infinity, position: 0, previous: undefined, until };
      this.#pathsByBase.set(base, path);
      this.#paths.push(path);
    }
    path.until = Math.max(path.until, until);
  }

  #retire(position: number, best: Path | undefined): void {
    const paths = this.#paths;
    const isCrowded = paths.length > MAX_LIVE_BASES;
    let kept = 0;
    for (const path of paths) {
      const isPaying = !isCrowded && path.bits < this.#bestBits + path.base.bits;
      if (path.until > position || isPaying || path === best) paths[kept++] = path;
      else this.#pathsByBase.delete(path.base);
    }
    paths.length = kept;
  }
}
