import { badOption, checkFlag } from '../../common/arguments.js';
import { quote, SenmlError } from '../../common/errors.js';
import { resolveLimits } from '../../common/limits.js';
import { checkPackArray } from '../checks.js';
import type { PackInput, SenmlRecord } from '../record.js';
import type { WarningOptions } from '../warnings.js';
import { expansionMeter, FIRST_ABSOLUTE_TIME, isBaseLabel } from './base-fields.js';
import { secondaryUnit, toPrimary } from './units.js';
import { Validator, type ValidateOptions } from './validate.js';

export interface ResolveOptions extends ValidateOptions, WarningOptions {
  /** What relative times count from, in seconds since 1970, or a clock. The default is the time. */
  now?: number | (() => number);
  /** Convert the secondary units of RFC 8798, such as kWh, to primary ones. */
  primaryUnits?: boolean;
}

/** A record with its full name, an absolute time, and no base field but `bver`. */
export interface ResolvedRecord extends SenmlRecord {
  n: string;
  t: number;
}

/** Resolves the records of a pack or stream one by one, and throws at the first error. */
export class Resolver {
  private readonly validator: Validator;

  constructor(private readonly options: ResolveOptions = {}) {
    this.validator = new Validator(options, (problem) => {
      if (problem.severity === 'error')
        throw new SenmlError(problem.code, problem.message, problem);
      options.onWarning?.(problem);
    });
    checkFlag('primaryUnits', options.primaryUnits);
    if (typeof options.now !== 'function') this.now();
  }

  now(): number {
    const given = this.options.now;
    const now =
      typeof given === 'function' ? given() : given === undefined ? Date.now() / 1000 : given;
    if (!Number.isFinite(now)) throw badOption('now', 'a finite number of seconds', now);
    return now;
  }

  /** Returns nothing for a record that only sets base fields. */
  resolve(record: unknown, now = this.now()): ResolvedRecord | undefined {
    const resolved = this.validator.check(record) as ResolvedRecord | undefined;
    if (resolved === undefined) {
      this.warnOfDroppedFields(record as SenmlRecord);
      return undefined;
    }
    if (resolved.t < FIRST_ABSOLUTE_TIME) resolved.t += now;
    if (this.options.primaryUnits) this.convertUnit(resolved);
    this.validator.checkRange(resolved);
    return resolved;
  }

  end(): void {
    this.validator.end();
  }

  private warnOfDroppedFields(record: SenmlRecord): void {
    for (const label in record) {
      if (isBaseLabel(label) || record[label] === undefined) continue;
      const message = `the record only sets base fields, so ${quote(label)} is left out with it`;
      this.validator.warn('field-dropped', message, label);
    }
  }

  private convertUnit(record: SenmlRecord): void {
    const unit = secondaryUnit(record.u);
    if (!unit) return;
    if (unit.offset && record.s !== undefined) {
      const message = `a sum in ${record.u} cannot be converted without its duration, so the record keeps its unit`;
      this.validator.warn('unit-not-converted', message, 's');
      return;
    }
    record.u = unit.primary;
    if (record.v !== undefined) record.v = toPrimary(record.v, unit);
    if (record.s !== undefined) record.s = toPrimary(record.s, unit);
  }
}

/** The resolved records of RFC 8428 section 4.6, in time order. Throws if the pack is invalid. */
export function resolve(pack: PackInput, options: ResolveOptions = {}): ResolvedRecord[] {
  const resolver = new Resolver(options);
  checkPackArray(pack);
  const now = resolver.now();
  const count = expansionMeter(resolveLimits(options.limits));
  const records: ResolvedRecord[] = [];
  for (const record of pack) {
    const resolved = resolver.resolve(record, now);
    if (resolved === undefined) continue;
    count(resolved);
    records.push(resolved);
  }
  resolver.end();
  return records.sort(byTime);
}

export const byTime = (a: SenmlRecord, b: SenmlRecord) => a.t! - b.t!;
