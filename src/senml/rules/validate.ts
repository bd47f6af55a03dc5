import { isObject, mustBe } from '../../common/arguments.js';
import { toBase64Url } from '../../common/base64.js';
import { ExiguousError, LimitError, quote } from '../../common/errors.js';
import { setKey } from '../../common/javascript.js';
import { resolveLimits, type LimitOptions, type Limits } from '../../common/limits.js';
import { checkField, checkPackArray, dataBytes, getterFault, notARecord } from '../checks.js';
import { parseContentFormat } from '../data/content-format.js';
import { checkOptions, type ProfileOptions } from '../options.js';
import { typeOfLabel, type SenmlRecord } from '../record.js';
import { warning, type Problem } from '../warnings.js';
import { BaseFields, DEFAULT_VERSION, isBaseLabel, LIKELY_MILLISECONDS } from './base-fields.js';
import { NameChecker } from './names.js';
import { PRIMARY_UNITS, secondaryUnit } from './units.js';

export interface ValidateOptions extends ProfileOptions, LimitOptions {
  /**
   * Goes in front of each name, before names are checked.
   * @internal
   */
  namePrefix?: string;
  /**
   * The records stand alone and may come from several packs, so each has a version of its own.
   * @internal
   */
  joined?: boolean;
}

/** Version 10 with the feature "Secondary Units" (RFC 9100 section 4). */
const SECONDARY_UNITS_VERSION = 26;

/** Stands in for a field of the wrong type, so that one fault is reported once. */
const STAND_INS = { string: 'a', number: 0, integer: undefined, boolean: false };

const FOREIGN_VALUES: Readonly<Record<string, string>> = {
  vlo: '; vlo is a value only with the profile lwm2m',
  sv: '; sv is the label of the 2015 draft, which RFC 8428 calls vs',
};

function problemOf(error: unknown, record?: number, label?: string): Problem {
  if (!(error instanceof ExiguousError)) throw error;
  return { severity: 'error', code: error.code, message: error.reason, record, label };
}

/** Names an unknown label that looks like one of the missing ones. */
function hintFor(record: SenmlRecord, missing: readonly string[]): string {
  for (const label in record) {
    const meant = label.trim().toLowerCase();
    if (meant !== label && missing.includes(meant)) {
      return `; labels are case-sensitive and exact, so ${quote(label)} is not ${quote(meant)}`;
    }
    if (missing.includes('v') && Object.hasOwn(FOREIGN_VALUES, label)) return FOREIGN_VALUES[label];
  }
  return '';
}

/** Applies the rules of RFC 8428 section 4 to the records of a pack or stream, in order. */
export class Validator {
  private readonly base: BaseFields;
  /** Index of the record last checked. */
  private index = -1;
  private readonly limits: Limits;
  private readonly names: NameChecker;
  private hasMeasurement = false;
  private typesHold = true;
  private hasWarnedOfTime = false;

  constructor(
    private readonly options: ValidateOptions,
    private readonly report: (problem: Problem) => void,
  ) {
    checkOptions(options);
    this.base = new BaseFields(options, options.namePrefix);
    this.names = new NameChecker(options.profile);
    this.names.setBase(this.base.name);
    this.limits = resolveLimits(options.limits);
  }

  /** Returns the record with its base fields applied; nothing if it is no measurement. */
  check(input: unknown): SenmlRecord | undefined {
    this.index++;
    if (!isObject(input)) {
      this.hasMeasurement = true;
      this.report(problemOf(notARecord(input, this.index), this.index));
      return undefined;
    }
    const fault = getterFault(input, this.index);
    if (fault) this.report(problemOf(fault, this.index, fault.label));
    const record = this.checkFields(input);
    if (this.options.joined) this.base.version = record.bver ?? DEFAULT_VERSION;
    this.checkVersion(record.bver);
    this.base.update(record);
    if (record.bn !== undefined) this.names.setBase(this.base.name);
    if (record.bu) this.checkUnit('bu', record.bu);
    if (this.base.isBaseOnly(record)) return undefined;
    this.hasMeasurement = true;
    const applied = this.base.apply(record, 0);
    this.checkName(record);
    if (record.u !== undefined) this.checkUnit('u', record.u);
    this.checkValues(record, applied);
    this.checkRange(applied);
    this.checkTime(record, applied.t!);
    return applied;
  }

  end(): void {
    if (this.hasMeasurement || this.index < 0) return;
    this.error('missing-value', 'the pack has only base fields: no record has a value or a sum');
  }

  private error(code: string, message: string, label?: string): void {
    this.report({ severity: 'error', code, message, record: this.index, label });
  }

  warn(code: string, message: string, label?: string): void {
    this.report(warning(code, message, this.index, label));
  }

  checkRange(applied: SenmlRecord): void {
    if (Number.isFinite((applied.t ?? 0) + (applied.v ?? 0) + (applied.s ?? 0))) return;
    for (const label of ['t', 'v', 's'] as const) {
      if (!Number.isFinite(applied[label] ?? 0)) {
        this.error('non-finite-number', `the resolved ${label} is too large for a number`, label);
      }
    }
  }

  /** Returns the record, or a copy of it in which the known fields have their types. */
  private checkFields(input: Record<string, unknown>): SenmlRecord {
    let record = input;
    for (const label in input) {
      const value = input[label];
      if (value === undefined) continue;
      const type = typeOfLabel(label);
      if (type === undefined) this.checkUnknownLabel(label, value);
      try {
        checkField(label, value, this.limits);
        if (label === 'ct' || label === 'bct') parseContentFormat(value as string);
        else if (label === 'vd') dataBytes(value as string);
      } catch (error) {
        if (error instanceof LimitError) throw error.at({ record: this.index, label });
        this.report(problemOf(error, this.index, label));
        if (record === input) record = { ...input };
        if (type !== undefined) setKey(record, label, STAND_INS[type]);
      }
    }
    this.typesHold = record === input;
    return record;
  }

  private checkUnknownLabel(label: string, value: unknown): void {
    if (label === 'vlo' && this.base.lwm2m) {
      const ids = typeof value === 'string' ? /^(\d{1,5}):(\d{1,5})$/.exec(value) : null;
      if (ids && Number(ids[1]) <= 0xffff && Number(ids[2]) <= 0xffff) return;
      const message = mustBe('vlo', 'a string of two 16-bit numbers, as "3:0"', value);
      this.error('invalid-object-link', message, label);
    } else if (label.endsWith('_')) {
      const message = `${quote(label)} ends with an underscore, so it must be understood, but it is unknown`;
      this.error('must-understand', message, label);
    } else if (typeOfLabel(label.toLowerCase()) !== undefined) {
      const message = `labels are case-sensitive, so ${quote(label)} does not mean ${quote(label.toLowerCase())}`;
      this.warn('label-case', message, label);
    } else if (isBaseLabel(label)) {
      const message = `${quote(label)} starts with b, so it is an unknown base field, which resolved records leave out`;
      this.warn('unknown-base-label', message, label);
    }
  }

  private checkVersion(version: number | undefined): void {
    if (version === undefined) return;
    if (this.index > 0 && version !== this.base.version) {
      const message = `bver is ${version}, but earlier records have version ${this.base.version}; a pack has one version`;
      this.error('mixed-versions', message, 'bver');
    } else if (version < 1) {
      this.error('invalid-version', `bver must be a positive integer, not ${version}`, 'bver');
    } else if (version > DEFAULT_VERSION && version !== SECONDARY_UNITS_VERSION) {
      const message = `bver ${version} is not understood; the known versions are 1 to 10, and 26`;
      this.error('unsupported-version', message, 'bver');
    }
  }

  private checkTime(record: SenmlRecord, time: number): void {
    if (time < LIKELY_MILLISECONDS || time === Infinity || this.hasWarnedOfTime) return;
    this.hasWarnedOfTime = true;
    const message = `the time ${time} looks like milliseconds or a finer unit, but SenML counts seconds`;
    this.warn('time-in-milliseconds', message, record.t! >= LIKELY_MILLISECONDS ? 't' : 'bt');
  }

  private checkName(record: SenmlRecord): void {
    const problem = this.names.check(record.n ?? '');
    if (problem) this.error('invalid-name', problem.message, problem.label);
    else if (!this.base.name && !record.n) {
      const message = `the record has no name: it needs n or a bn${hintFor(record, ['n', 'bn'])}`;
      this.error('missing-name', message, 'n');
    }
  }

  private checkUnit(label: string, unit: string): void {
    if (PRIMARY_UNITS.includes(unit)) return;
    if (!secondaryUnit(unit)) {
      this.warn('unregistered-unit', `the unit ${quote(unit)} is not registered`, label);
    } else if (this.base.version !== SECONDARY_UNITS_VERSION) {
      const message = `${quote(unit)} is a secondary unit, which needs bver 26`;
      this.warn('secondary-unit', message, label);
    }
  }

  private checkValues(record: SenmlRecord, applied: SenmlRecord): void {
    const labels = this.base.valueLabels(record);
    if (labels.length > 1) {
      const message = `a record has one value, but this one has ${labels.join(' and ')}`;
      this.error('several-values', message, labels[1]);
    } else if (labels.length === 0) this.checkAbsentValue(record, applied);
    if (record.vd === undefined) {
      if (record.ct !== undefined)
        this.warn('format-without-data', 'ct describes vd, but the record has none', 'ct');
    } else if (this.typesHold) {
      applied.vd = toBase64Url(dataBytes(record.vd));
      if (applied.vd !== record.vd) {
        this.warn('data-not-canonical', 'vd should be base64url without padding', 'vd');
      }
    }
  }

  private checkAbsentValue(record: SenmlRecord, applied: SenmlRecord): void {
    if (record.s !== undefined) return;
    const hint = hintFor(record, ['v', 'vs', 'vb', 'vd', 's']);
    if (hint || (applied.v === undefined && applied.s === undefined && !this.base.lwm2m)) {
      const message = `the record has no value (v, vs, vb or vd) and no sum${hint}`;
      this.error('missing-value', message, 'v');
    } else if (applied.v !== undefined) {
      const message = 'the record has no value of its own, so it is the base value';
      this.warn('value-from-base', message, 'v');
    }
  }
}

/** Every problem of a pack, in record order. The pack is valid if none is an error. */
export function validate(pack: unknown, options: ValidateOptions = {}): Problem[] {
  const problems: Problem[] = [];
  const validator = new Validator(options, (problem) => problems.push(problem));
  try {
    checkPackArray(pack);
  } catch (error) {
    return [problemOf(error)];
  }
  for (const record of pack) validator.check(record);
  validator.end();
  return problems;
}
