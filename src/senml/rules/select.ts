import { mustBe } from '../../common/arguments.js';
import { OptionError, quote, SenmlError } from '../../common/errors.js';
import { resolveLimits, type Limits } from '../../common/limits.js';
import { checkPackArray, checkRecord } from '../checks.js';
import { checkOptions } from '../options.js';
import type { Pack, PackInput, SenmlRecord } from '../record.js';
import { expansionMeter, StandingAlone } from './base-fields.js';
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
    if (selected) return this.base.standAlone(record);
    this.base.passOver(record);
    return undefined;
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

/** Positions count from 1. `*`, the last record, is Infinity. */
type Range = readonly [first: number, last: number];

function invalid(fragment: string, why: string): SenmlError {
  return new SenmlError('invalid-fragment', `the fragment identifier ${quote(fragment)} ${why}`);
}

function parseRanges(list: string, fragment: string): Range[] {
  return list.split(',').map((item) => {
    const match = /^(\d+|\*)(?:-(\d+|\*))?$/.exec(item.trim());
    if (!match) throw invalid(fragment, 'must list positions and ranges, as rec=3-5,10,19-*');
    const [first, last] = [match[1], match[2] ?? match[1]].map((position) =>
      position === '*' ? Infinity : Math.min(Number(position), Number.MAX_VALUE),
    );
    if (first === 0) throw invalid(fragment, 'has the position 0; the first record is 1');
    if (last < first) throw invalid(fragment, 'has a range that runs backwards');
    return [first, last];
  });
}

/** Of several pointer parts, the first that identifies an element counts. */
function parsePointer(pointer: string, fragment: string, count: number): Range[] {
  const parts = pointer.split(/(?<=\))\s*/).map((part) => {
    const steps = /^element\((\/[\d/]*\d)\)$/.exec(part)?.[1];
    if (steps === undefined || /\/[0/]/.test(steps)) {
      throw invalid(fragment, 'must be a child sequence, as element(/1/3); SenML has no IDs');
    }
    return steps.split('/').slice(1).map(Number);
  });
  for (const [root, position, deeper] of parts) {
    if (root !== 1 || deeper !== undefined) continue;
    if (position === undefined) return [[1, Infinity]];
    if (position <= Math.min(count, Number.MAX_VALUE)) return [[position, position]];
  }
  return [];
}

/** The ranges that a fragment identifier of RFC 8428 section 9 selects, by their first position. */
function parseFragment(fragment: string, count: number): Range[] {
  if (typeof fragment !== 'string') {
    throw new OptionError(
      'invalid-option',
      mustBe('the fragment identifier', 'a string', fragment),
    );
  }
  const text = fragment
    .slice(fragment.indexOf('#') + 1)
    .replace(/%([0-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
    .trim();
  if (text.startsWith('element(')) return parsePointer(text, fragment, count);
  if (!/^rec=/i.test(text)) throw invalid(fragment, 'must start with rec= or element(');
  return parseRanges(text.slice('rec='.length), fragment).sort(([a], [b]) => a - b || 0);
}
