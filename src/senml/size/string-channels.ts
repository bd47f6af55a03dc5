import type { CostModel } from './costs.js';
import { TINY_PACK, type Reading } from './readings.js';
import { nameSplits } from './name-splits.js';

/** One object for each distinct string of the pack. */
export interface Text {
  /** Counted from 1. */
  readonly id: number;
  readonly value: string;
  /** What it costs when spelled out. */
  readonly bits: number;
}

/** A base, and what the record itself must still say under it. */
export interface Split {
  readonly base: Text;
  readonly rest: Text | undefined;
}

/** The ways to write one string of one reading. Readings that are alike in this share one. */
export interface StringField {
  readonly id: number;
  /** What the record says while no base is set. */
  readonly whole: Text | undefined;
  readonly splits: Split[];
  /** Whether `whole` is also right under a base that `splits` lacks. */
  readonly overridesBase: boolean;
}

export interface StringChannel {
  readonly label: string;
  readonly baseLabel: string | undefined;
  /** By the index of the reading. */
  readonly fields: StringField[];
}

type Intern = (value: string) => Text;

const UNAFFECTED: StringField = { id: -1, whole: undefined, splits: [], overridesBase: true };

/** Nothing cancels a base unit or content format, so none may precede a reading without one. */
export const NEEDS_NO_BASE: StringField = {
  id: -2,
  whole: undefined,
  splits: [],
  overridesBase: false,
};

/** Calls `create` once for each key. */
function once<Key, Value>(create: (key: Key) => Value): (key: Key) => Value {
  const values = new Map<Key, Value>();
  return (key) => {
    let value = values.get(key);
    if (value === undefined) values.set(key, (value = create(key)));
    return value;
  };
}

/** The channels of the string labels that occur. One without a base only fills the string table. */
export function stringChannels(
  readings: Reading[],
  baseLabels: readonly string[],
  model: CostModel,
): StringChannel[] {
  let texts = 0;
  const intern: Intern = once((value) => ({ id: ++texts, value, bits: model.text(value) }));
  const plain = once((value: string | undefined): StringField => {
    if (value === undefined) return UNAFFECTED;
    const whole = intern(value);
    return { id: 2 * whole.id, whole, splits: [], overridesBase: true };
  });
  const withDefault = once((value: string | undefined): StringField => {
    if (value === undefined) return NEEDS_NO_BASE;
    const whole = intern(value);
    const id = 2 * whole.id + 1;
    // Readers differ on whether an empty base is a value or the lack of one.
    if (value === '') return { id, whole, splits: [], overridesBase: false };
    return { id, whole, splits: [{ base: whole, rest: undefined }], overridesBase: true };
  });

  const channels: StringChannel[] = [
    { label: 'n', baseLabel: 'bn', fields: nameFields(readings, intern, model) },
  ];
  for (const label of ['u', 'ct', 'vd', 'vs'] as const) {
    if (readings.every(({ record }) => record[label] === undefined)) continue;
    const baseLabel = baseLabels.find((base) => base === `b${label}`);
    const fields = readings.map(({ record }) => {
      const takesBase = baseLabel !== undefined && (label !== 'ct' || record.vd !== undefined);
      return takesBase ? withDefault(record[label]) : plain(record[label]);
    });
    channels.push({ label, baseLabel, fields });
  }
  return channels;
}

function otherStrings({ record }: Reading): string[] {
  return [record.u, record.vs, record.vd, record.ct].filter((text) => text !== undefined);
}

function nameFields(readings: Reading[], intern: Intern, model: CostModel): StringField[] {
  const names = new Set<string>();
  for (const { record } of readings) names.add(record.n);
  // A part of a name may be a string-table hit on another field, as "Cel" in "room:Cel".
  const others = readings.length > TINY_PACK ? [] : readings.flatMap(otherStrings);
  const lengthsByName = nameSplits([...names, ...others], model.hit !== undefined);
  const splitAt = (name: string, length: number): Split => ({
    base: intern(name.slice(0, length)),
    rest: length < name.length ? intern(name.slice(length)) : undefined,
  });
  const fieldsByName = new Map<string, StringField[]>();
  const splitsByName = new Map<string, Split[]>();
  for (const [name, lengths] of lengthsByName) {
    fieldsByName.set(name, []);
    splitsByName.set(
      name,
      lengths.map((length) => splitAt(name, length)),
    );
  }

  let fieldCount = 0;
  function createField(name: string, givenLength: number, needsRest: boolean): StringField {
    let splits = splitsByName.get(name)!;
    if (!lengthsByName.get(name)!.includes(givenLength)) {
      splits = [...splits, splitAt(name, givenLength)];
    }
    if (needsRest) splits = splits.filter(({ rest }) => rest);
    return { id: fieldCount++, whole: intern(name), splits, overridesBase: false };
  }

  return readings.map(({ record, given, hasValue }) => {
    // A record of base fields alone is no reading, so one that is only a name must keep its `n`.
    const needsRest = !hasValue && record.s === undefined;
    const givenLength = given.bn?.length ?? 0;
    const variants = fieldsByName.get(record.n)!;
    const variant = 2 * givenLength + Number(needsRest);
    return (variants[variant] ??= createField(record.n, givenLength, needsRest));
  });
}
