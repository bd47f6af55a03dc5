import { setKey } from '../../common/javascript.js';
import type { ProfileOptions } from '../options.js';
import type { Pack, SenmlRecord } from '../record.js';
import { NumberChannel, NumberSearch } from './number-search.js';
import type { Order, Reading } from './readings.js';
import { stringChannels, type StringChannel } from './string-channels.js';
import type { Cost } from './string-costs.js';
import { StringSearch } from './string-search.js';
import type { CostModel } from './target.js';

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
  readonly readings: Reading[];
  readonly hasUnknownBases: boolean;
  readonly model: CostModel;
  readonly numbers: NumberChannel[];
  readonly strings: StringChannel[];
}

export function choicesOf(readings: Reading[], model: CostModel, options: ProfileOptions): Choices {
  const baseLabels = options.profile === 'lwm2m' ? LWM2M_BASE_LABELS : BASE_LABELS;
  const numbers = (['t', 'v', 's'] as const)
    .filter((label) => baseLabels.includes(`b${label}`))
    .filter((label) => readings.some(({ record }) => record[label] !== undefined))
    .map((label) => new NumberChannel(label, readings, model));
  return {
    readings,
    hasUnknownBases: readings.some(({ unknownBases }) => unknownBases),
    model,
    numbers,
    strings: stringChannels(readings, baseLabels, model),
  };
}

/**
 * Finds the cheapest way to write some of the labels in a sequence of readings. It takes one
 * reading at a time, and knows the best pack for each length so far.
 */
interface Search {
  /** Begins a new pack at this position of the sequence. */
  restart(start: number): void;
  /** Takes the next reading. */
  advance(position: number): void;
  /** The cost of all the readings taken. */
  least(cost: Cost): number;
  /** Rewrites its labels in the first of the readings taken. An undefined field is left out. */
  write(records: Pack): void;
}

/**
 * Writes runs of readings as small packs. Each format prices a record as the sum of its fields,
 * so the labels are searched apart. Only the latest planner of the same choices may search on.
 */
export class Planner {
  private readonly searches: Search[];
  /** The unknown base fields in force at `start`, which each pack must state again. */
  private unknownBases: SenmlRecord | undefined;
  private start = -1;
  private end = 0;

  constructor(
    private readonly choices: Choices,
    private readonly order: Order,
    effort: Effort,
  ) {
    const { readings, model, numbers, strings } = choices;
    const groups =
      effort.isJoint && model.hit
        ? [strings]
        : strings.filter(({ baseLabel }) => baseLabel).map((channel) => [channel]);

    this.searches = [
      ...numbers.map((channel) => new NumberSearch(channel, readings, order, effort.reach)),
      ...groups.map((channels) => new StringSearch(channels, order, effort.width, model)),
    ];
  }

  /**
   * The pack of `count` readings from `start`, which never goes back from call to call.
   * Fields that it leaves out are undefined.
   */
  pack(start: number, count: number): Pack {
    this.search(start, count);
    const { readings } = this.choices;
    const records: Pack = [];
    for (let at = start; at < start + count; at++) records.push(draft(readings[this.order[at]]));
    if (this.unknownBases) Object.assign(records[0], this.unknownBases);
    records[0].bver = readings[0].record.bver;
    for (const search of this.searches) search.write(records);
    return records;
  }

  /** The modelled cost of the searched labels, in a run that is no shorter than the last. */
  bits(start: number, count: number, cost: Cost): number {
    this.search(start, count);
    return this.searches.reduce((sum, search) => sum + search.least(cost), 0);
  }

  private search(start: number, count: number): void {
    if (start > this.start) this.restart(start);
    for (const search of this.searches) {
      for (let position = this.end; position < start + count; position++) search.advance(position);
    }
    this.end = Math.max(this.end, start + count);
  }

  private restart(start: number): void {
    while (this.choices.hasUnknownBases && this.start < start) {
      const { unknownBases } = this.choices.readings[this.order[++this.start]];
      if (unknownBases) this.unknownBases = { ...this.unknownBases, ...unknownBases };
    }
    this.start = this.end = start;
    for (const search of this.searches) search.restart(start);
  }
}

/** Base fields come first, as in the RFC's examples, and one shape for all keeps this fast. */
function draft({ record, otherLabels, unknownBases }: Reading): SenmlRecord {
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
  for (const label of otherLabels) setKey(drafted, label, record[label]);
  return unknownBases ? Object.assign(drafted, unknownBases) : drafted;
}
