/** The ways to write each string of a pack as a base and a rest. */
import { cached } from '../../common/collections.js';
import { TINY_PACK, type Reading } from './readings.js';
import type { CostModel } from './target.js';

/** One object for each distinct string of the pack. */
export interface Text {
  /** Counted from 1. */
  readonly id: number;
  readonly value: string;
  /** What it costs when spelled out. */
  readonly bits: number;
}

/** A base, and what the record itself must still say under it. */
interface Split {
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

/** The channels of the string labels that occur. One without a base only fills the string table. */
export function stringChannels(
  readings: Reading[],
  baseLabels: readonly string[],
  model: CostModel,
): StringChannel[] {
  const texts = new Map<string, Text>();
  const createText = (value: string) => ({ id: texts.size + 1, value, bits: model.text(value) });
  const intern: Intern = (value) => cached(texts, value, createText);

  const plainFields = new Map<string | undefined, StringField>();
  function plainField(value: string | undefined): StringField {
    if (value === undefined) return UNAFFECTED;
    const whole = intern(value);
    return { id: 2 * whole.id, whole, splits: [], overridesBase: true };
  }

  const basedFields = new Map<string | undefined, StringField>();
  function basedField(value: string | undefined): StringField {
    if (value === undefined) return NEEDS_NO_BASE;
    const whole = intern(value);
    const id = 2 * whole.id + 1;
    // Readers differ on whether an empty base is a value or the lack of one.
    if (value === '') return { id, whole, splits: [], overridesBase: false };
    return { id, whole, splits: [{ base: whole, rest: undefined }], overridesBase: true };
  }

  const channels: StringChannel[] = [
    { label: 'n', baseLabel: 'bn', fields: nameFields(readings, intern, model) },
  ];
  for (const label of ['u', 'ct', 'vd', 'vs'] as const) {
    if (readings.every(({ record }) => record[label] === undefined)) continue;
    const baseLabel = baseLabels.find((base) => base === `b${label}`);
    const fields = readings.map(({ record }) => {
      const takesBase = baseLabel !== undefined && (label !== 'ct' || record.vd !== undefined);
      return takesBase
        ? cached(basedFields, record[label], basedField)
        : cached(plainFields, record[label], plainField);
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

/** The most places at which one name is split, on each of its grounds. */
const MAX_SPLITS = 8;

/** Longer endings are not looked up, which keeps the work linear in the length of the names. */
const MAX_SHARED_ENDING = 64;

/**
 * The lengths of base name worth trying for each name: none and all of it, where it parts from
 * other names, and where the rest is shared with another name and so may be a string-table hit.
 */
function nameSplits(names: string[], hasStringTable: boolean): Map<string, number[]> {
  const splits = sharedBeginnings(names);
  if (hasStringTable) addSharedEndings(splits);
  for (const [name, lengths] of splits) {
    splits.set(name, [...new Set([0, ...lengths, name.length])]);
  }
  return splits;
}

function addSharedEndings(splits: Map<string, number[]>): void {
  const endings = new Set<string>();
  for (const [name, lengths] of splits) {
    for (const length of [0, ...lengths]) endings.add(name.slice(length));
  }
  const endingLengths = [...new Set(Array.from(endings, (ending) => ending.length))].filter(
    (length) => length > 0 && length <= MAX_SHARED_ENDING,
  );
  const sharedBackwards = sharedBeginnings(Array.from(splits.keys(), reversedEnding));
  for (const [name, lengths] of splits) {
    const known = endingLengths.filter(
      (length) => length < name.length && endings.has(name.slice(-length)),
    );
    const shared = outermost([...known, ...(sharedBackwards.get(reversedEnding(name)) ?? [])]);
    lengths.push(...shared.map((length) => name.length - length));
  }
}

/** For each text, the lengths of the beginnings that it has in common with the others. */
function sharedBeginnings(texts: string[]): Map<string, number[]> {
  const sorted = [...new Set(texts)].sort();
  const withEarlier = sharedWithEarlier(sorted);
  const withLater = sharedWithEarlier([...sorted].reverse()).reverse();
  return new Map(
    sorted.map((text, index) => [text, outermost([...withEarlier[index], ...withLater[index]])]),
  );
}

/** In a sorted list, two texts share the least of what the neighbours between them share. */
function sharedWithEarlier(sorted: string[]): number[][] {
  let lengths: number[] = [];
  return sorted.map((text, index) => {
    const neighbour = sorted[index - 1] ?? '';
    let shared = 0;
    while (text.charCodeAt(shared) === neighbour.charCodeAt(shared)) shared++;
    lengths = outermost([...lengths.filter((length) => length < shared), shared]);
    return lengths;
  });
}

/** The distinct lengths above zero; if there are too many, the shortest and the longest. */
function outermost(lengths: number[]): number[] {
  const sorted = [...new Set(lengths)].filter((length) => length > 0).sort((a, b) => a - b);
  if (sorted.length > MAX_SPLITS) sorted.splice(MAX_SPLITS / 2, sorted.length - MAX_SPLITS);
  return sorted;
}

/** By code units, as lengths are counted. */
function reversedEnding(name: string): string {
  return name.slice(-MAX_SHARED_ENDING).split('').reverse().join('');
}
