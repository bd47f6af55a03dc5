/** Finds the cheapest bases for a time, a value or a sum. */
import { MAX_EXACT_POWER, type Decimal } from '../../exi/datatype/double.js';
import type { Pack } from '../record.js';
import { FIRST_ABSOLUTE_TIME } from '../rules/base-fields.js';
import { decimalOf, findOffset, timesTenTo } from '../rules/decimal.js';
import { distinctSorted, indexIn, type Order, type Reading } from './readings.js';
import type { CostModel } from './target.js';

type NumberLabel = 't' | 'v' | 's';

/** In place of a number's id. */
const NONE = -1;

/**
 * The choices for one numeric label and its base label, which affect the cost of no other. Each
 * number that occurs or may become the base has an id, which indexes the arrays.
 */
export class NumberChannel {
  readonly baseLabel: 'bt' | 'bv' | 'bs';
  /** By the index of the reading: its number, and the base that the pack had for it. */
  readonly targets: Int32Array;
  readonly givenBases: Int32Array;
  /** The bases that a target suggests lie from `suggestionStarts[id]` to the next such start. */
  readonly suggestionStarts: Int32Array;
  suggestions = new Int32Array(16);
  readonly values: Float64Array;
  /** What it costs to set each number as the base. */
  readonly baseBits: Int16Array;
  /** The base that undoes another. */
  readonly zero: number;
  /** The cost of a field is at least this, unless it is left out. */
  readonly leastFieldBits: number;
  /** The state of the running search for each base, which searches share to save clearing it. */
  readonly paths: { bits: Float64Array; until: Float64Array; setAt: Int32Array; live: number[] };

  private readonly exponents: Int16Array;
  private readonly labelBits: number;
  private readonly baseLabelBits: number;
  /** The result of `setOffset`. */
  private readonly offset: Decimal = { value: 0.5, mantissa: 0.5, exponent: 0 };

  constructor(
    readonly label: NumberLabel,
    readings: Reading[],
    private readonly model: CostModel,
  ) {
    this.baseLabel = `b${label}`;
    this.labelBits = model.label(label).each;
    this.baseLabelBits = model.label(this.baseLabel).each;
    this.leastFieldBits = this.labelBits + model.number(decimalOf(0));

    const numbers = new Float64Array(readings.length);
    for (const { index, record } of readings) numbers[index] = record[label] ?? NaN;
    const sorted = distinctSorted(numbers.filter((number) => !Number.isNaN(number)));
    const otherIds = new Map<number, number>();
    const idOf = (value: number): number => {
      let id = indexIn(sorted, value);
      if (id === NONE)
        otherIds.set(value, (id = otherIds.get(value) ?? sorted.length + otherIds.size));
      return id;
    };
    this.zero = idOf(0);
    this.suggestionStarts = new Int32Array(sorted.length + 1);
    this.suggestBases(sorted, idOf);
    this.targets = new Int32Array(readings.length).fill(NONE);
    this.givenBases = new Int32Array(readings.length).fill(NONE);
    for (const { index, given } of readings) {
      if (Number.isNaN(numbers[index])) continue;
      this.targets[index] = idOf(numbers[index]);
      const base = given[this.baseLabel];
      if (base) this.givenBases[index] = idOf(base);
    }

    const count = sorted.length + otherIds.size;
    this.values = new Float64Array(count);
    this.values.set(sorted);
    this.values.set([...otherIds.keys()], sorted.length);
    this.exponents = new Int16Array(count);
    this.baseBits = new Int16Array(count);
    for (let id = 0; id < count; id++) {
      const decimal = decimalOf(this.values[id]);
      this.exponents[id] = decimal.exponent;
      this.baseBits[id] = this.baseLabelBits + model.number(decimal);
    }
    const until = new Float64Array(count).fill(NONE);
    this.paths = { bits: new Float64Array(count), until, setAt: new Int32Array(count), live: [] };
  }

  /** What the record says for `target` under `base`; undefined for a time that is left out. */
  written(target: number, base: number): number | undefined {
    let value = this.values[target];
    if (base !== NONE && this.values[base] !== 0) {
      this.setOffset(target, base);
      value = this.offset.value;
    }
    // Only a time is left out when zero: readers differ on a record without its value or sum.
    return value === 0 && this.label === 't' ? undefined : value;
  }

  /** The cost of writing `target` while `base` is in force; Infinity if nothing gives it exactly. */
  offsetBits(target: number, base: number): number {
    const value = this.values[target];
    if (base !== NONE) {
      if (value === 0 && Object.is(value, -0) && base !== target) return Infinity;
      if (this.values[base] !== 0) {
        if (!this.setOffset(target, base)) return Infinity;
        if (base === target && this.label === 't') return 0;
        return this.labelBits + this.model.number(this.offset);
      }
    }
    if (value === 0 && this.label === 't') return 0;
    return this.labelBits + this.baseBits[target] - this.baseLabelBits;
  }

  private setOffset(target: number, base: number): boolean {
    const { values, exponents, offset } = this;
    const value = values[target];
    const baseValue = values[base];
    if (target === base) {
      offset.value = offset.mantissa = offset.exponent = 0;
      return true;
    }
    // A reader that tests the base time alone, not the sum, must reach the same verdict.
    const isAbsolute = value >= FIRST_ABSOLUTE_TIME;
    if (isAbsolute !== baseValue >= FIRST_ABSOLUTE_TIME && this.label === 't') return false;
    if (findOffset(offset, value, baseValue, Math.min(exponents[target], exponents[base])))
      return true;
    offset.value = value - baseValue;
    return this.model.hasBinaryNumbers && baseValue + offset.value === value;
  }

  /** A number suggests itself, and its roundings that are coarse enough to serve another too. */
  private suggestBases(sorted: Float64Array, idOf: (value: number) => number): void {
    // Neighbours mostly round alike, so each power and direction keeps its latest rounding.
    const latest = new Float64Array(4 * MAX_EXACT_POWER + 2).fill(NaN);
    const latestIds = new Int32Array(latest.length);
    let end = 0;
    for (let id = 0; id < sorted.length; id++) {
      if (end + latest.length >= this.suggestions.length) {
        const full = this.suggestions;
        (this.suggestions = new Int32Array(2 * (end + latest.length))).set(full);
      }
      const { suggestions } = this;
      const start = end;
      const value = sorted[id];
      suggestions[end++] = id;
      const below = id > 0 ? value - sorted[id - 1] : Infinity;
      const above = id + 1 < sorted.length ? sorted[id + 1] - value : Infinity;
      const gap = Math.floor(Math.log10(Math.min(below, above)));
      const finest = Math.max(gap, decimalOf(value).exponent + 1, -MAX_EXACT_POWER);
      const coarsest = Math.min(Math.log10(Math.abs(value)), MAX_EXACT_POWER);
      for (let power = finest; power <= coarsest; power++) {
        const steps = timesTenTo(value, -power);
        for (let up = 0; up <= 1; up++) {
          const slot = 2 * (power + MAX_EXACT_POWER) + up;
          const rounded = timesTenTo(up ? Math.ceil(steps) : Math.floor(steps), power) + 0;
          if (rounded !== latest[slot]) latestIds[slot] = idOf((latest[slot] = rounded));
          let at = start;
          while (at < end && suggestions[at] !== latestIds[slot]) at++;
          if (at === end) suggestions[end++] = latestIds[slot];
        }
      }
      this.suggestionStarts[id + 1] = end;
    }
  }
}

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
        records[at][label] = channel.written(target, base);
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
