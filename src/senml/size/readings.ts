import { OutputMeter, resolveLimits } from '../../common/limits.js';
import { checkPackArray } from '../checks.js';
import type { PackInput, SenmlRecord } from '../record.js';
import { isBaseLabel, StandingAlone } from '../rules/base-fields.js';
import { Resolver, type ResolvedRecord, type ResolveOptions } from '../rules/resolve.js';

/** Up to this many readings, the search can afford to follow strings from label to label. */
export const TINY_PACK = 8;

/** Beyond this many readings, the search narrows in order to stay quick. */
export const SHORT_PACK = 512;

/** What a reading and a distinct name count for toward `outputSize`: about a third of their memory. */
export const READING_SIZE = 160;
const NAME_SIZE = 640;

/** A record that stands for a measurement, apart from how the pack happened to write it. */
export interface Reading {
  /** Its place among the readings, and its place in the pack, which may have base-only records. */
  readonly index: number;
  readonly indexInPack: number;
  /** Resolved, except that a relative time is still relative. */
  readonly record: ResolvedRecord;
  /** Its labels besides `bver`, `n`, `u`, `t` and `v`. */
  readonly otherLabels: readonly string[];
  readonly hasValue: boolean;
  /** The bases that the pack had in force, which are worth trying again. */
  readonly given: Pick<SenmlRecord, 'bn' | 'bt' | 'bv' | 'bs'>;
  /** Base fields of unknown meaning that take effect here. */
  readonly unknownBases: SenmlRecord | undefined;
}

/** A sequence of readings, by their indices. */
export type Order = readonly number[];

const NO_LABELS: readonly string[] = [];

function otherLabelsOf(record: SenmlRecord): readonly string[] {
  let labels: string[] | undefined;
  for (const label in record) {
    if (label === 'n' || label === 'u' || label === 't' || label === 'v') continue;
    if (label !== 'bver') (labels ??= []).push(label);
  }
  // A copy has no room to spare.
  return labels?.slice() ?? NO_LABELS;
}

/** Throws if the pack is invalid, since it then has no meaning to keep. */
export function readingsOf(pack: PackInput, options: ResolveOptions): Reading[] {
  checkPackArray(pack);
  const { profile, limits, onWarning } = options;
  const resolver = new Resolver({
    now: 0,
    profile,
    limits,
    onWarning: (warning) => warning.code === 'field-dropped' && onWarning?.(warning),
  });
  const meter = new OutputMeter(resolveLimits(limits), 'the search for a smaller pack');
  meter.hold(pack.length * READING_SIZE);
  const readings: Reading[] = [];
  const names = new Map<string, string>();
  const bases = new StandingAlone(options);
  let given: Reading['given'] = {};
  for (let indexInPack = 0; indexInPack < pack.length; indexInPack++) {
    const written = pack[indexInPack] as SenmlRecord;
    const record = resolver.resolve(written);
    for (const label in written) {
      if (!isBaseLabel(label) || written[label] === undefined) continue;
      bases.update(written);
      given = { bn: bases.name, bt: bases.time, bv: bases.value, bs: bases.sum };
      break;
    }
    if (!record) continue;
    // One string for each name saves memory, and makes names quick to compare.
    const name = names.get(record.n);
    if (name !== undefined) record.n = name;
    else {
      meter.hold(NAME_SIZE + record.n.length);
      names.set(record.n, record.n);
    }
    const hasValue = record.v !== undefined || bases.valueLabels(record).length > 0;
    const otherLabels = otherLabelsOf(record);
    const index = readings.length;
    const unknownBases = bases.takeUnknownBases();
    readings.push({ index, indexInPack, record, otherLabels, hasValue, given, unknownBases });
  }
  resolver.end();
  return readings;
}

/** The distinct numbers in order. Minus zero stands before zero. */
export function distinctSorted(numbers: Float64Array): Float64Array {
  const sorted = numbers.slice().sort();
  let count = 0;
  for (const number of sorted) {
    if (count === 0 || !Object.is(number, sorted[count - 1])) sorted[count++] = number;
  }
  return sorted.subarray(0, count);
}

/** The index of a number in the result of `distinctSorted`; -1 if it is not there. */
export function indexIn(sorted: Float64Array, number: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < number) low = middle + 1;
    else high = middle;
  }
  if (Object.is(sorted[low], number)) return low;
  return Object.is(sorted[low + 1], number) ? low + 1 : -1;
}
