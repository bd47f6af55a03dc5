import type { CostModel } from '../costs/cost-model.js';
import { TINY_PACK, type Reading } from '../readings.js';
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

/** The ways to write one string of one reading. */
export interface StringField {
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

const UNAFFECTED: StringField = { whole: undefined, splits: [], overridesBase: true };

/** Nothing cancels a base unit or content format, so none may precede a reading without one. */
const NEEDS_NO_BASE: StringField = { whole: undefined, splits: [], overridesBase: false };

/** The channels of the string labels that occur. One without a base only fills the string table. */
export function stringChannels(
  readings: Reading[],
  baseLabels: readonly string[],
  model: CostModel,
): StringChannel[] {
  const texts = new Map<string, Text>();
  const intern: Intern = (value) => {
    const text = texts.get(value) ?? { id: texts.size + 1, value, bits: model.text(value) };
    texts.set(value, text);
    return text;
  };
  const plain = (value: string | undefined): StringField =>
    value === undefined ? UNAFFECTED : { whole: intern(value), splits: [], overridesBase: true };
  const withDefault = (value: string | undefined): StringField => {
    if (value === undefined) return NEEDS_NO_BASE;
    const whole = intern(value);
    // Readers differ on whether an empty base is a value or the lack of one.
    if (value === '') return { whole, splits: [], overridesBase: false };
    return { whole, splits: [{ base: whole, rest: undefined }], overridesBase: true };
  };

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
  const names = readings.map(({ record }) => record.n ?? '');
  // A part of a name may be a string-table hit on another field, as "Cel" in "room:Cel".
  const others = readings.length > TINY_PACK ? [] : readings.flatMap(otherStrings);
  const lengthsByName = nameSplits([...names, ...others], model.hit !== undefined);
  const splitAt = (name: string, length: number): Split => ({
    base: intern(name.slice(0, length)),
    rest: length < name.length ? intern(name.slice(length)) : undefined,
  });
  const splitsByName = new Map<string, Split[]>();
  for (const [name, lengths] of lengthsByName) {
    splitsByName.set(
      name,
      lengths.map((length) => splitAt(name, length)),
    );
  }

  return readings.map(({ record, given, hasValue }, index) => {
    const name = names[index];
    let splits = splitsByName.get(name) ?? [];
    const givenLength = given.bn?.length ?? 0;
    if (!lengthsByName.get(name)?.includes(givenLength)) {
      splits = [...splits, splitAt(name, givenLength)];
    }
    // A record of base fields alone is no reading, so one that is only a name must keep its `n`.
    if (!hasValue && record.s === undefined) splits = splits.filter(({ rest }) => rest);
    return { whole: intern(name), splits, overridesBase: false };
  });
}
