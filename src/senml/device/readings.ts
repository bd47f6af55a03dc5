import { cached } from '../../common/collections.js';
import { SenmlError } from '../../common/errors.js';
import { OutputMeter, resolveLimits, type LimitOptions } from '../../common/limits.js';
import { checkPack } from '../checks.js';
import type { ProfileOptions } from '../options.js';
import type { PackInput, SenmlRecord } from '../record.js';
import { expansionMeter, isBaseLabel, StandingAlone } from '../rules/base-fields.js';
import { usualDevice } from '../size/fit.js';
import { READING_SIZE } from '../size/readings.js';

/** A record of a pack, apart from how the pack happened to write it. */
export interface Reading {
  /** With its base fields applied. Its name may be empty, and its time relative. */
  record: SenmlRecord & { n: string };
  /** Its place in the pack. */
  index: number;
  /** The bases that the pack had in force, which are the first guess at a template's own. */
  bases: Pick<SenmlRecord, 'bn' | 'bt' | 'bv' | 'bs'>;
}

/** Unlike `resolve`, it takes a pack that leaves its names to a gateway. */
export function readingsOf(pack: PackInput, options: LimitOptions & ProfileOptions): Reading[] {
  const limits = resolveLimits(options.limits);
  checkPack(pack, limits);
  new OutputMeter(limits, 'the readings of a pack').hold(pack.length * READING_SIZE);
  const count = expansionMeter(limits);
  const base = new StandingAlone(options);
  const readings = pack.flatMap((written, index) => {
    base.update(written);
    const record = base.standAlone(written) ?? unlessOnlyBases(written);
    if (!record) return [];
    count(record);
    const bases = { bn: base.name, bt: base.time, bv: base.value, bs: base.sum };
    return { record: { n: '', ...record }, index, bases };
  });
  if (readings.length > 0) return readings;
  throw new SenmlError('missing-value', 'the pack has only base fields');
}

/** An unknown label beside base fields is kept, so that it is refused and not lost. */
function unlessOnlyBases(record: SenmlRecord): SenmlRecord | undefined {
  const isOwn = (label: string) => !isBaseLabel(label) && record[label] !== undefined;
  return Object.keys(record).some(isOwn) ? record : undefined;
}

/** With its separator. A part before `_` or `.` is as likely to be a word of the sensor's name. */
export function sharedDevice(readings: Reading[]): string {
  const [first, ...others] = new Set(readings.map(({ record }) => record.n));
  const device = usualDevice(first);
  const start = first.slice(0, device.length + 1);
  const isDevice = device !== '' && (/[:/]$/.test(start) || /^urn:/i.test(start));
  return isDevice && others.every((name) => name.startsWith(start)) ? start : '';
}

export const timeOf = ({ record }: Reading) => record.t ?? 0;

/** The same for the readings that one record of a template can stand for: name, unit and labels. */
export function columnOf({ record }: Reading): string {
  const labels = Object.keys(record).filter((label) => label !== 't');
  return JSON.stringify([record.n, record.u, labels.sort()]);
}

/** In time order. A round has the readings of one time, and of each column at most one. */
export function roundsOf(readings: Reading[]): Reading[][] {
  const times = new Map<number, { rounds: Reading[][]; counts: Map<string, number> }>();
  for (const reading of readings) {
    const { rounds, counts } = cached(times, timeOf(reading), () => ({
      rounds: [],
      counts: new Map(),
    }));
    const column = columnOf(reading);
    const earlier = counts.get(column) ?? 0;
    counts.set(column, earlier + 1);
    (rounds[earlier] ??= []).push(reading);
  }
  return [...times].sort(([a], [b]) => a - b).flatMap(([, { rounds }]) => rounds);
}
