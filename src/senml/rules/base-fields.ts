import { setKey } from '../../common/javascript.js';
import { OutputMeter, type Limits } from '../../common/limits.js';
import type { ProfileOptions } from '../options.js';
import { typeOfLabel, type SenmlRecord } from '../record.js';

/** The version that RFC 8428 defines. */
export const DEFAULT_VERSION = 10;

/** Times below this are relative to now (RFC 8428 section 4.5.3). */
export const FIRST_ABSOLUTE_TIME = 2 ** 28;

/** As seconds this is the year 5138, and as milliseconds 1973. */
export const LIKELY_MILLISECONDS = 1e11;

/** Every label that starts with "b" is a base label, known or not (RFC 8428 section 12.2). */
export function isBaseLabel(label: string): boolean {
  return label.charCodeAt(0) === 0x62;
}

/** A record with such a label is a measurement, if a faulty one, and must not be passed over. */
function isMeantAsValue(label: string): boolean {
  return /^\s*(v[sbd]?|s|vlo|sv)\s*$/i.test(label);
}

/** The base fields in force at a point of a pack, and what they mean for a record. */
export class BaseFields {
  /** With the prefix. */
  name: string;
  time: number | undefined;
  unit = '';
  value: number | undefined;
  sum: number | undefined;
  version = DEFAULT_VERSION;
  contentFormat: string | undefined;
  readonly lwm2m: boolean;

  constructor(
    options: ProfileOptions,
    private readonly namePrefix = '',
  ) {
    this.name = namePrefix;
    this.lwm2m = options.profile === 'lwm2m';
  }

  update(record: SenmlRecord): void {
    if (record.bn !== undefined) this.name = this.namePrefix + record.bn;
    this.time = record.bt ?? this.time;
    this.unit = record.bu ?? this.unit;
    this.value = record.bv ?? this.value;
    this.sum = record.bs ?? this.sum;
    this.version = record.bver ?? this.version;
    this.contentFormat = record.bct ?? this.contentFormat;
  }

  /** Whether a record only sets base fields, as the first one of section 5.1.7 does. */
  isBaseOnly(record: SenmlRecord): boolean {
    let baseFields = 0;
    for (const label in record) {
      if (record[label] === undefined) continue;
      if (isBaseLabel(label)) baseFields++;
      else if (typeOfLabel(label) !== undefined || isMeantAsValue(label)) return false;
    }
    // An LwM2M request may give a whole path as a base name.
    if (this.lwm2m && baseFields === 1 && /\d$/.test(record.bn ?? '')) return false;
    return baseFields > 0;
  }

  /** The labels of a record's value fields, of which there should be one. */
  valueLabels(record: SenmlRecord): string[] {
    const labels: string[] = [];
    if (record.v !== undefined) labels.push('v');
    if (record.vs !== undefined) labels.push('vs');
    if (record.vb !== undefined) labels.push('vb');
    if (record.vd !== undefined) labels.push('vd');
    if (this.lwm2m && record.vlo !== undefined) labels.push('vlo');
    return labels;
  }

  /** A copy of the record with the base fields applied. Its time may still be relative. */
  apply(record: SenmlRecord, defaultTime?: number): SenmlRecord {
    const applied: SenmlRecord = {};
    if (this.version !== DEFAULT_VERSION) applied.bver = this.version;
    applied.n = this.name + (record.n ?? '');
    const unit = record.u ?? (this.unit || undefined);
    if (unit !== undefined) applied.u = unit;
    const time = add(this.time, record.t) ?? defaultTime;
    if (time !== undefined) applied.t = time;
    const sum = add(this.sum, record.s);
    if (record.v !== undefined) applied.v = add(this.value, record.v);
    else if (this.value !== undefined && sum === undefined && !this.valueLabels(record).length) {
      applied.v = this.value;
    }
    for (const label in record) {
      if (label === 'n' || label === 'u' || label === 't' || label === 'v') continue;
      if (!isBaseLabel(label) && record[label] !== undefined) {
        setKey(applied, label, record[label]);
      }
    }
    if (sum !== undefined) applied.s = sum;
    if (record.vd !== undefined && this.contentFormat !== undefined) {
      applied.ct ??= this.contentFormat;
    }
    return applied;
  }
}

/** Takes records out of their pack. */
export class StandingAlone extends BaseFields {
  /** Unknown base fields that are in force but not yet passed on. */
  private unknownBases: SenmlRecord | undefined;

  override update(record: SenmlRecord): void {
    super.update(record);
    for (const label in record) {
      if (!isBaseLabel(label) || record[label] === undefined) continue;
      if (!typeOfLabel(label)) (this.unknownBases ??= {})[label] = record[label];
    }
  }

  /** They cannot be applied, so they go with the next record that is kept. */
  takeUnknownBases(): SenmlRecord | undefined {
    const { unknownBases } = this;
    this.unknownBases = undefined;
    return unknownBases;
  }

  /**
   * The record with its base fields applied. Of one that only sets base fields, there stay the
   * labels that resolving would warn of or refuse; nothing if it has none.
   */
  standAlone(record: SenmlRecord): SenmlRecord | undefined {
    if (!this.isBaseOnly(record)) return Object.assign(this.apply(record), this.takeUnknownBases());
    const others = Object.entries(record).filter(
      ([label, value]) => value !== undefined && (!isBaseLabel(label) || label.endsWith('_')),
    );
    if (others.length === 0) return undefined;
    const version = this.version === DEFAULT_VERSION ? {} : { bver: this.version };
    return { ...version, bn: '', ...Object.fromEntries(others), ...this.takeUnknownBases() };
  }

  /** A label that must be understood may change what the base fields beside it mean. */
  passOver(record: SenmlRecord): void {
    const labels = Object.keys(record).filter((label) => record[label] !== undefined);
    if (!labels.some(isBaseLabel)) return;
    for (const label of labels.filter((each) => each.endsWith('_'))) {
      setKey((this.unknownBases ??= {}), label, record[label]);
    }
  }
}

/** Makes one pack of several. Base fields are applied, so that none reaches the next pack. */
export class PackJoiner {
  private base: StandingAlone;
  private version = DEFAULT_VERSION;

  constructor(private readonly options: ProfileOptions) {
    this.base = new StandingAlone(options);
  }

  nextPack(): void {
    this.base = new StandingAlone(this.options);
  }

  /** Nothing for a record that has only base fields. */
  join(record: SenmlRecord): SenmlRecord | undefined {
    const { base } = this;
    base.update(record);
    const alone = base.standAlone(record);
    if (!alone) return undefined;
    // Unsaid, the version would be that of the pack before.
    if (base.version !== this.version || base.version !== DEFAULT_VERSION)
      alone.bver = this.version = base.version;
    return alone;
  }
}

/** Counts what base fields add to the records of a pack, since each gets its own copy. */
export function expansionMeter(limits: Limits): (record: SenmlRecord) => void {
  const meter = new OutputMeter(limits, 'the text of the names and units');
  return ({ n = '', u = '', ct = '' }) => meter.hold(n.length + u.length + ct.length);
}

function add(base: number | undefined, own: number | undefined): number | undefined {
  return base === undefined || own === undefined ? (base ?? own) : base + own;
}
