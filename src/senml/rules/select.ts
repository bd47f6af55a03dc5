import { resolveLimits, type Limits } from '../../common/limits.js';
import { expansionMeter, StandingAlone } from './base-fields.js';
import { parseFragment, type Range } from './fragment.js';
import { checkOptions } from '../options.js';
import {
  checkPackArray,
  checkRecord,
  type Pack,
  type PackInput,
  type SenmlRecord,
} from '../record.js';
import type { ValidateOptions } from './validate.js';

/** Selects from the records of a pack or stream one by one. */
export class Selector {
  private readonly ranges: Range[];
  private readonly base: StandingAlone;
  private readonly limits: Limits;
  private position = 0;
  private nextRange = 0;
  private selectedUntil = 0;
  /** The latest record if it was not selected: it may turn out to be the last. */
  private skipped: SenmlRecord | undefined;

  constructor(fragment: string, options: ValidateOptions = {}, count = Infinity) {
    checkOptions(options);
    this.ranges = parseFragment(fragment, count);
    this.base = new StandingAlone(options);
    this.limits = resolveLimits(options.limits);
  }

  /** Returns the record, with its base fields applied, if it is selected. */
  select(record: unknown): SenmlRecord | undefined {
    checkRecord(record, this.position++, this.limits);
    this.base.update(record);
    while (this.ranges[this.nextRange]?.[0] <= this.position) {
      this.selectedUntil = Math.max(this.selectedUntil, this.ranges[this.nextRange++][1]);
    }
    const selected = this.position <= this.selectedUntil;
    this.skipped = selected ? undefined : record;
    return selected ? this.base.standAlone(record) : undefined;
  }

  /** Returns the last record if only a lone `*` selects it. */
  end(): SenmlRecord | undefined {
    const wanted = this.ranges.at(-1)?.[0] === Infinity;
    return wanted && this.skipped ? this.base.standAlone(this.skipped) : undefined;
  }
}

/**
 * The records that a fragment identifier selects, in pack order. Each has its base fields applied,
 * and relative times stay relative. Positions past the end select nothing.
 */
export function select(pack: PackInput, fragment: string, options: ValidateOptions = {}): Pack {
  checkPackArray(pack);
  const selector = new Selector(fragment, options, pack.length);
  const records = Array.from(pack, (record) => selector.select(record));
  records.push(selector.end());
  const selected = records.filter((record) => record !== undefined);
  const count = expansionMeter(resolveLimits(options.limits));
  for (const record of selected) count(record);
  return selected;
}
