import { BaseFields, isBaseLabel } from '../rules/base-fields.js';
import { checkPackArray, typeOfLabel, type Pack, type SenmlRecord } from '../record.js';
import { Resolver, type ResolvedRecord } from '../rules/resolve.js';
import type { SizeOptions } from './size-options.js';

/** Up to this many readings, the search can afford to follow strings from label to label. */
export const TINY_PACK = 8;

/** Beyond this many readings, the search narrows in order to stay quick. */
export const SHORT_PACK = 512;

/** A record that stands for a measurement, apart from how the pack happened to write it. */
export interface Reading {
  /** Its place among the readings, and its place in the pack, which may have base-only records. */
  readonly index: number;
  readonly indexInPack: number;
  /** Resolved, except that a relative time is still relative. */
  readonly record: ResolvedRecord;
  readonly hasValue: boolean;
  /** The bases that the pack had in force, which are worth trying again. */
  readonly given: Pick<SenmlRecord, 'bn' | 'bt' | 'bv' | 'bs'>;
  /** Base fields of unknown meaning that take effect here. */
  readonly unknownBases: SenmlRecord | undefined;
}

/** Throws if the pack is invalid, since it then has no meaning to keep. */
export function readingsOf(pack: Readonly<Pack>, options: SizeOptions): Reading[] {
  checkPackArray(pack);
  const resolver = new Resolver({
    now: 0,
    profile: options.profile,
    limits: options.limits,
    onWarning: (warning) => warning.code === 'field-dropped' && options.onWarning?.(warning),
  });
  const readings: Reading[] = [];
  const bases = new BaseFields(options);
  let unknownBases: SenmlRecord | undefined;
  for (const [indexInPack, written] of pack.entries()) {
    const record = resolver.resolve(written);
    bases.update(written);
    for (const label in written) {
      const isUnknownBase = isBaseLabel(label) && !typeOfLabel(label);
      if (isUnknownBase && written[label] !== undefined) {
        (unknownBases ??= {})[label] = written[label];
      }
    }
    if (!record) continue;
    const hasValue = bases.valueLabels(record).length > 0;
    const given = { bn: bases.name, bt: bases.time, bv: bases.value, bs: bases.sum };
    readings.push({ index: readings.length, indexInPack, record, hasValue, given, unknownBases });
    unknownBases = undefined;
  }
  resolver.end();
  return readings;
}
