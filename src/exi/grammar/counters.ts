/**
 * Far from its minimum and maximum, one occurrence of a particle has the same productions as the
 * next. So coders stay in the states of the first such occurrence, and count how far on they are.
 */

import type { ContentModel, Place } from './content-model.js';
import type { ParticleData } from './schema-data.js';
import type { CountedMove, State } from './state.js';

/** Fewer occurrences than this each get states of their own. */
const MIN_COUNTED = 32;
/** A reading that begins a particle anew is below this occurrence, also one step later. */
const FIRST_COUNTED = 3;
/** How far an occurrence may be from the first, the minimum or the maximum to be worth keeping. */
const MAX_KEPT_DISTANCE = 64;

interface Counter {
  /** The depth of its particle in the content model, and its index among a coder's counts. */
  readonly level: number;
  readonly path: string;
  /** The occurrences that were left out of the places, and the most that may be. */
  readonly count: number;
  readonly limit: number;
}

export function hasLargeCount({ min, max }: ParticleData): boolean {
  return (max ?? min) > MIN_COUNTED;
}

/** Only nested counts that can be read in several ways get here, and seldom come back. */
export function isFarIntoRepetition(innermost: Place): boolean {
  return lineage(innermost).some(({ occurrence, particle: { min, max } }) =>
    [0, min, max ?? min].every((bound) => Math.abs(occurrence - bound) > MAX_KEPT_DISTANCE),
  );
}

/** A place and those around it, outermost first. */
export function lineage(innermost: Place | undefined): Place[] {
  const line = [];
  for (let place = innermost; place; place = place.parent) line.push(place);
  return line.reverse();
}

/** Whether a place is within a counter's particle, and moves with the counter. */
function continues(line: readonly Place[], { level, path }: Counter): boolean {
  return line[level]?.path === path && line[level].occurrence >= FIRST_COUNTED;
}

/** Moves places on by a number of occurrences for each counter. */
function shift(
  places: readonly Place[],
  counters: readonly Counter[],
  by: (counter: Counter) => number,
): Place[] {
  return places.map((innermost) => {
    const line = lineage(innermost);
    let parent: Place | undefined;
    line.forEach((place, level) => {
      const counter = counters.find((each) => each.level === level && continues(line, each));
      parent = { ...place, parent, occurrence: place.occurrence + (counter ? by(counter) : 0) };
    });
    return parent!;
  });
}

/** A counter for each particle that each place is well within, or has just begun anew. */
function countersOf(model: ContentModel, places: readonly Place[]): Counter[] {
  const lines = places.map(lineage);
  return (lines[0] ?? []).flatMap(({ particle, path }, level) => {
    if (!hasLargeCount(particle) || lines.some((line) => line[level]?.path !== path)) return [];
    const occurrences = lines.map((line) => line[level].occurrence).filter((each) => each > 1);
    if (occurrences.length === 0) return [];
    const low = Math.min(...occurrences);
    const high = Math.max(...occurrences);
    const min = model.minimum(particle);
    const first = Math.max(low < min ? 0 : min, FIRST_COUNTED);
    // A step looks one occurrence ahead.
    const last = (low < min ? min : (particle.max ?? min)) - 2;
    if (low < first || high > last) return [];
    return { level, path, count: low - first, limit: last - first - (high - low) };
  });
}

/** The move from the state after `source` to the one after `matched`. */
export class CountingMove implements CountedMove {
  private readonly before: readonly Counter[];
  /** Each `count` is added to the count before if `isCarried`, and else replaces it. */
  private readonly after: readonly (Counter & { readonly isCarried: boolean })[];
  /** False where readings part, so that the state depends on the counts. */
  private readonly isRegular: boolean;
  private target: State | undefined = undefined;

  constructor(
    private readonly model: ContentModel,
    source: readonly Place[],
    private readonly matched: readonly Place[],
    private readonly stateAfter: (places: Place[]) => State,
  ) {
    const lines = matched.map(lineage);
    this.before = countersOf(model, source).filter((counter) =>
      lines.some((line) => continues(line, counter)),
    );
    this.after = countersOf(model, matched).map(({ level, path, count, limit }) => {
      const isCarried = this.before.some((counter) => counter.path === path);
      return { level, path, count, limit, isCarried };
    });
    this.isRegular = this.after.filter(({ isCarried }) => isCarried).length === this.before.length;
  }

  take(counts: number[]): State {
    const { after } = this;
    if (!this.isRegular) return this.recount(counts);
    for (const { level, count, limit, isCarried } of after) {
      if (isCarried && counts[level] + count > limit) return this.recount(counts);
    }
    for (const { level, count, isCarried } of after) {
      counts[level] = isCarried ? counts[level] + count : count;
    }
    if (this.target) return this.target;
    const state = this.stateWithout(after, this.matched);
    if (!state.transient) this.target = state;
    return state;
  }

  /** Works from the true occurrences. */
  private recount(counts: number[]): State {
    const places = shift(this.matched, this.before, ({ level }) => counts[level]);
    const counters = countersOf(this.model, places);
    for (const { level, count } of counters) counts[level] = count;
    return this.stateWithout(counters, places);
  }

  private stateWithout(counters: readonly Counter[], places: readonly Place[]): State {
    return this.stateAfter(shift(places, counters, ({ count }) => -count));
  }
}
