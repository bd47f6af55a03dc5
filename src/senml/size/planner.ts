import type { Pack, SenmlRecord } from '../record.js';
import type { CostModel } from './costs/cost-model.js';
import { NumberChannel } from './numbers/number-channel.js';
import { NumberSearch } from './numbers/number-search.js';
import type { Reading } from './readings.js';
import type { Search } from './search.js';
import type { SizeOptions } from './size-options.js';
import { stringChannels, type StringChannel } from './strings/string-channels.js';
import { StringSearch } from './strings/string-search.js';

const BASE_LABELS = ['bn', 'bt', 'bu', 'bv', 'bs', 'bct'];

/** LwM2M's subset of SenML has no other base field. */
const LWM2M_BASE_LABELS = ['bn', 'bt'];

/** How hard to search. */
export interface Effort {
  /** How many readings ahead a numeric base may come from. */
  reach: number;
  /** The paths kept for each string base. */
  width: number;
  /** Search all string labels together, which accounts for the string table that they share. */
  isJoint: boolean;
}

/** The choices that a pack offers, whatever the order of its readings. */
export interface Choices {
  readonly model: CostModel;
  readonly numbers: NumberChannel[];
  readonly strings: StringChannel[];
}

export function choicesOf(readings: Reading[], model: CostModel, options: SizeOptions): Choices {
  const baseLabels = options.profile === 'lwm2m' ? LWM2M_BASE_LABELS : BASE_LABELS;
  const numbers = (['t', 'v', 's'] as const)
    .filter((label) => baseLabels.includes(`b${label}`))
    .filter((label) => readings.some(({ record }) => record[label] !== undefined))
    .map((label) => new NumberChannel(label, readings, model));
  return { model, numbers, strings: stringChannels(readings, baseLabels, model) };
}

/**
 * Writes runs of readings as small packs. Each format prices a record as the sum of its fields,
 * so the labels are searched apart.
 */
export class Planner {
  readonly #readings: Reading[];
  readonly #searches: Search[];
  /** The unknown base fields in force at `#start`, which each pack must state again. */
  readonly #unknownBases: SenmlRecord = {};
  #start = -1;
  #end = 0;

  constructor({ model, numbers, strings }: Choices, readings: Reading[], effort: Effort) {
    const groups =
      effort.isJoint && model.hit
        ? [strings]
        : strings.filter(({ baseLabel }) => baseLabel).map((channel) => [channel]);
    this.#readings = readings;
    this.#searches = [
      ...numbers.map((channel) => new NumberSearch(channel, readings, effort.reach)),
      ...groups.map((channels) => new StringSearch(channels, readings, effort.width, model)),
    ];
  }

  /**
   * The pack of `count` readings from `start`, which never goes back from call to call.
   * Fields that it leaves out are undefined.
   */
  pack(start: number, count: number): Pack {
    if (start > this.#start) this.#restart(start);
    for (; this.#end < start + count; this.#end++) {
      for (const search of this.#searches) search.advance(this.#end);
    }
    const records = this.#readings.slice(start, start + count).map(draft);
    Object.assign(records[0], this.#unknownBases);
    records[0].bver = this.#readings[start].record.bver;
    for (const search of this.#searches) search.write(records);
    return records;
  }

  #restart(start: number): void {
    while (this.#start < start) {
      Object.assign(this.#unknownBases, this.#readings[++this.#start].unknownBases);
    }
    this.#end = start;
    for (const search of this.#searches) search.restart(start);
  }
}

/** Base fields come first, as in the RFC's examples, and one shape for all keeps this fast. */
function draft({ record, unknownBases }: Reading): SenmlRecord {
  const drafted: SenmlRecord = {
    bver: undefined,
    bn: undefined,
    bt: undefined,
    bu: undefined,
    bv: undefined,
    bs: undefined,
    n: record.n,
    u: record.u,
    t: record.t,
    v: record.v,
  };
  for (const label in record) {
    if (!Object.hasOwn(drafted, label)) drafted[label] = record[label];
  }
  return Object.assign(drafted, unknownBases);
}
