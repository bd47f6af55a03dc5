import { FIRST_ABSOLUTE_TIME } from '../../rules/base-fields.js';
import type { CostModel } from '../costs/cost-model.js';
import type { Reading } from '../readings.js';
import { decimalOf, decimalOffset, roundings, type Decimal } from './decimal.js';

export type NumberLabel = 't' | 'v' | 's';

/** A number that may become the base. */
export interface NumberBase {
  readonly decimal: Decimal;
  /** What it costs to set it. */
  readonly bits: number;
}

export interface NumberField {
  readonly decimal: Decimal;
  /** The bases that this number suggests. */
  readonly bases: NumberBase[];
}

type Key = number | '-0';

/** A Map would take minus zero for zero. */
function keyOf(value: number): Key {
  return Object.is(value, -0) ? '-0' : value;
}

/** The choices for one numeric label and its base label, which affect the cost of no other. */
export class NumberChannel {
  readonly label: NumberLabel;
  readonly baseLabel: string;
  /** The base that undoes another. */
  readonly zero: NumberBase;
  /** By the index of the reading; undefined where it lacks the label. */
  readonly fields: (NumberField | undefined)[];
  readonly #model: CostModel;
  readonly #labelBits: number;
  readonly #leastFieldBits: number;
  readonly #basesByValue = new Map<Key, NumberBase>();

  constructor(label: NumberLabel, readings: Reading[], model: CostModel) {
    this.label = label;
    this.baseLabel = `b${label}`;
    this.#model = model;
    this.#labelBits = model.label(label).each;
    this.zero = this.#base(0);
    this.#leastFieldBits = this.#labelBits + model.number(this.zero.decimal);

    const fields = this.#suggestBases(readings.flatMap(({ record }) => record[label] ?? []));
    this.fields = readings.map(({ record, given }) => {
      const value = record[label];
      const field = value === undefined ? undefined : fields.get(keyOf(value));
      const givenBase = given[`b${label}`];
      if (!field || !givenBase) return field;
      return { decimal: field.decimal, bases: [...field.bases, this.#base(givenBase)] };
    });
  }

  /** What to write for `target` while `base` is in force; undefined if nothing gives it exactly. */
  offset(target: Decimal, base: Decimal | undefined): Decimal | undefined {
    if (!base) return target;
    if (Object.is(target.value, -0)) return Object.is(base.value, -0) ? target : undefined;
    if (this.label === 't' && base.value !== 0) {
      // A reader that tests the base time alone, not the sum, must reach the same verdict.
      const isAbsolute = target.value >= FIRST_ABSOLUTE_TIME;
      if (isAbsolute !== base.value >= FIRST_ABSOLUTE_TIME) return undefined;
    }
    const offset = decimalOffset(target, base);
    if (offset || !this.#model.hasBinaryNumbers) return offset;
    const value = target.value - base.value;
    return base.value + value === target.value
      ? { value, mantissa: NaN, exponent: NaN }
      : undefined;
  }

  /** Only a time is left out when zero: readers differ on a record without its value or sum. */
  isOmitted(offset: Decimal): boolean {
    return offset.value === 0 && this.label === 't';
  }

  offsetBits(target: Decimal, base: Decimal | undefined): number {
    const offset = this.offset(target, base);
    if (offset === undefined) return Infinity;
    return this.isOmitted(offset) ? 0 : this.#labelBits + this.#model.number(offset);
  }

  /** A quick lower bound on `offsetBits`. */
  leastOffsetBits(target: Decimal, base: Decimal): number {
    return target.value === base.value ? 0 : this.#leastFieldBits;
  }

  /** A number suggests itself, and its roundings that are coarse enough to serve another too. */
  #suggestBases(values: number[]): Map<Key, NumberField> {
    const sorted = Float64Array.from(values)
      .sort()
      .filter((value, index, all) => !Object.is(value, all[index - 1]));
    const fields = new Map<Key, NumberField>();
    sorted.forEach((value, index) => {
      const own = this.#base(value);
      const bases = new Set([own]);
      const below = value - (sorted[index - 1] ?? -Infinity);
      const above = (sorted[index + 1] ?? Infinity) - value;
      const finest = Math.floor(Math.log10(Math.min(below, above)));
      const coarsest = Math.log10(Math.abs(value));
      for (let power = Math.max(finest, own.decimal.exponent + 1); power <= coarsest; power++) {
        for (const rounded of roundings(value, power)) bases.add(this.#base(rounded + 0));
      }
      fields.set(keyOf(value), { decimal: own.decimal, bases: [...bases] });
    });
    return fields;
  }

  #base(value: number): NumberBase {
    let base = this.#basesByValue.get(keyOf(value));
    if (!base) {
      const decimal = decimalOf(value);
      const bits = this.#model.label(this.baseLabel).each + this.#model.number(decimal);
      base = { decimal, bits };
      this.#basesByValue.set(keyOf(value), base);
    }
    return base;
  }
}
