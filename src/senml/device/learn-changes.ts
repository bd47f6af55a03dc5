/** Chooses the usual changes of a repeat's fields, so that the sample takes few bits. */
import { unsignedBits } from '../../exi/channel/widths.js';
import { isWithin, MAX_USUAL_CHANGES, type NumberField, type Range } from '../template/template.js';
import type { Scope } from '../template/values.js';

/** Each pass chooses the best range for one field after another. Later passes seldom gain. */
const PASSES = 3;

interface Change {
  round: number;
  size: number;
}

/** A field that the sample shows only once has no usual change. */
export function learnChanges(fields: NumberField[], rounds: Scope[]): Map<NumberField, Range> {
  const series = fields
    .map((field) => ({ field, changes: changesOf(field, rounds) }))
    .filter(({ changes }) => changes.length > 0);
  const usual = new Map<NumberField, Range>();
  /** For each round: the bits that it saves as a step, and the fields that keep it from being one. */
  const savings = rounds.map(() => 1);
  const obstacles = rounds.map(() => 0);
  for (const { changes } of series) for (const { round } of changes) savings[round]++;
  const count = (changes: Change[], range: Range | undefined, sign: number) => {
    for (const { round, size } of changes)
      if (range && !isWithin(size, range)) obstacles[round] += sign;
  };
  const gainOf = ({ round, size }: Change) =>
    1 + unsignedBits(size < 0 ? -size - 1 : size) + (obstacles[round] === 0 ? savings[round] : 0);

  for (let pass = 0; pass < PASSES; pass++) {
    for (const { field, changes } of series) {
      count(changes, usual.get(field), -1);
      usual.set(field, bestRange(changes, gainOf));
      count(changes, usual.get(field), 1);
    }
  }
  return usual;
}

/** In the order of their sizes. */
function changesOf(field: NumberField, rounds: Scope[]): Change[] {
  const changes: Change[] = [];
  let last: number | undefined;
  rounds.forEach((scope, round) => {
    const value = scope.get(field) as number | undefined;
    if (value !== undefined && last !== undefined) changes.push({ round, size: value - last });
    last = value ?? last;
  });
  return changes.sort((a, b) => a.size - b.size);
}

/** `gainOf` is the bits that a change would save if it were usual and took none. */
function bestRange(changes: Change[], gainOf: (change: Change) => number): Range {
  let best = { min: 0, width: 0, gain: 0 };
  for (let width = 0; 2 ** width <= MAX_USUAL_CHANGES; width++) {
    for (let first = 0, last = 0, gain = 0; last < changes.length; last++) {
      const greatest = changes[last].size;
      gain += gainOf(changes[last]) - width;
      while (greatest - changes[first].size >= 2 ** width) gain -= gainOf(changes[first++]) - width;
      if (gain <= best.gain || changes[last + 1]?.size === greatest) continue;
      // What the bits hold beyond the sample goes to both sides.
      best = {
        min: Math.floor((changes[first].size + greatest + 1 - 2 ** width) / 2),
        width,
        gain,
      };
    }
  }
  return { min: best.min, max: best.min + 2 ** best.width - 1 };
}
