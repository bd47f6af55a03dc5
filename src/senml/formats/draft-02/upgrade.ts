/** From the data model of draft-jennings-core-senml-02 to that of RFC 8428. */
import { isObject, mustBe } from '../../../common/arguments.js';
import { locate, quote, SenmlError } from '../../../common/errors.js';
import { setKey } from '../../../common/javascript.js';
import { OutputMeter, type Limits } from '../../../common/limits.js';
import { checkField, checkPackArray, checkRecord, notARecord } from '../../checks.js';
import { typeOfLabel, type Pack, type SenmlRecord } from '../../record.js';
import { FIRST_ABSOLUTE_TIME } from '../../rules/base-fields.js';
import { scaleDecimal } from '../../rules/decimal.js';
import { warning, type OnWarning } from '../../warnings.js';

type Fields = Record<string, unknown>;

/** `ov` is the object link of LwM2M 1.0, whose JSON follows an earlier draft. */
const RENAMED: Readonly<Record<string, string>> = { sv: 'vs', bv: 'vb', ov: 'vlo' };
const ENTRY_LABELS: readonly string[] = ['n', 'u', 'v', 's', 't', 'ut'];
const LATEST_VERSION = 2;
/** Objects take far more memory than their JSON. */
const COPY_WEIGHT = 8;

/** RFC 7396. */
function mergePatch(target: unknown, patch: Fields): Fields {
  const merged: Fields = isObject(target) ? { ...target } : {};
  for (const [label, value] of Object.entries(patch)) {
    const old = Object.hasOwn(merged, label) ? merged[label] : undefined;
    if (value === null) delete merged[label];
    else setKey(merged, label, isObject(value) ? mergePatch(old, value) : value);
  }
  return merged;
}

function checkExtensionLabel(label: string): void {
  if (typeOfLabel(label) === undefined) return;
  const reason = `the 2015 draft has no ${quote(label)} in this place, and RFC 8428 would give it a meaning`;
  throw new SenmlError('invalid-label', reason, { label });
}

function checkBase(base: Fields, limits: Limits): SenmlRecord {
  for (const [label, value] of Object.entries(base)) {
    try {
      if (label !== 'bn' && label !== 'bt' && label !== 'bu') checkExtensionLabel(label);
      checkField(label, value, limits);
      if (label === 'ver' && value !== 1 && value !== LATEST_VERSION) {
        throw new SenmlError('unsupported-version', mustBe('ver', '1 or 2', value));
      }
    } catch (error) {
      throw locate(error, { label });
    }
  }
  return base;
}

class Upgrade {
  readonly pack: Pack = [];
  private base: SenmlRecord = {};
  /** The base fields that the records so far leave in force. */
  private written = { bn: '', bt: 0 };
  private readonly copies: OutputMeter;

  constructor(
    private readonly limits: Limits,
    private readonly onWarning?: OnWarning,
  ) {
    this.copies = new OutputMeter(limits, 'copying the base fields to each entry');
  }

  group(patch: unknown, entries: unknown): void {
    if (!isObject(patch) || !Array.isArray(entries) || entries.length === 0) {
      const reason =
        'in the 2015 draft, a pack is an array of base objects, each followed by an array of one or more entries';
      throw new SenmlError('not-a-pack', reason);
    }
    this.base = checkBase(mergePatch(this.base, patch), this.limits);
    const extensions = Object.entries(this.base).filter(([label]) => !/^(b[ntu]|ver)$/.test(label));
    const size = COPY_WEIGHT * JSON.stringify(this.base).length;
    this.copies.hold(size * (extensions.length ? entries.length : 1));
    for (const entry of entries) this.pack.push(this.record(entry, extensions));
  }

  private record(entry: unknown, extensions: [string, unknown][]): SenmlRecord {
    if (!isObject(entry)) throw notARecord(entry);
    const { bn = '', bt = 0, bu } = this.base;
    const record: SenmlRecord = {};
    if (bn !== this.written.bn) record.bn = bn;
    if (bt !== this.written.bt) record.bt = bt;
    this.written = { bn, bt };
    // RFC 8428 cannot withdraw a base unit, so each record gets its own.
    if (bu !== undefined) record.u = bu;
    for (const [label, value] of extensions) setKey(record, label, structuredClone(value));
    for (const [label, value] of Object.entries(entry)) {
      if (Object.hasOwn(RENAMED, label)) record[RENAMED[label]] = value;
      else {
        if (!ENTRY_LABELS.includes(label)) checkExtensionLabel(label);
        setKey(record, label, value);
      }
    }
    checkRecord(record, this.pack.length, this.limits);
    const time = bt + (record.t ?? 0);
    if (time > 0 && time < FIRST_ABSOLUTE_TIME) {
      const reason = `in the 2015 draft the time ${time} is absolute, but RFC 8428 has no absolute time before July 1978`;
      throw new SenmlError('time-too-early', reason, { label: 't' });
    }
    this.upgradeUnit(record);
    return record;
  }

  private upgradeUnit(record: SenmlRecord): void {
    if (record.u === 'beat/m') record.u = 'beat/min';
    if (record.u !== '%') return;
    record.u = '/';
    if (record.v !== undefined) record.v = scaleDecimal(record.v, 1, 100);
    if (record.s !== undefined) record.s = scaleDecimal(record.s, 1, 100);
    const message =
      'the draft\'s "%" runs to 100 and that of RFC 8428 to 1, so it becomes the ratio "/"';
    this.onWarning?.(warning('unit-converted', message, this.pack.length, 'u'));
  }
}

/** Takes base objects and arrays of entries in turn, or one base object with an `e` list. */
export function upgrade(root: unknown, limits: Limits, onWarning?: OnWarning): Pack {
  let items = root;
  if (isObject(root) && Object.hasOwn(root, 'e')) {
    const { e: entries, ...base } = root;
    items = [base, entries];
  }
  checkPackArray(items);
  const upgraded = new Upgrade(limits, onWarning);
  try {
    for (let at = 0; at < items.length; at += 2) upgraded.group(items[at], items[at + 1]);
  } catch (error) {
    throw locate(error, { record: upgraded.pack.length });
  }
  return upgraded.pack;
}
