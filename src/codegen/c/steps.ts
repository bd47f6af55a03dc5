/** A type's states as a graph: which of them a codec gets to, and which counters each needs. */

import { closure } from '../../common/collections.js';
import { quote } from '../../common/errors.js';
import type { Production, State } from '../model/model.js';
import { cannotGenerate } from './c-types.js';

/** As in c/exi_coder.h. */
const COUNTER_SLOTS = 4;

/** What the tables need of a state. */
export interface Step {
  readonly productions: readonly Production[];
  readonly width: number;
  readonly escapes: boolean;
}

export function escapes({ xsiType, xsiNil, undeclaredText }: State): boolean {
  return (xsiType ?? xsiNil ?? undeclaredText) !== undefined;
}

export function stepsOf(states: readonly State[]): Step[] {
  return states.map((state) => ({ ...state, escapes: escapes(state) }));
}

function targetsOf({ next, repeat }: Production): number[] {
  return repeat ? [next, repeat.again] : [next];
}

/** The states that no other leads to. An element starts in one of them. */
export function startsOf(steps: readonly Step[]): number[] {
  const entered = new Set(
    steps.flatMap(({ productions }, from) =>
      productions.flatMap(targetsOf).filter((next) => next !== from),
    ),
  );
  return [...steps.keys()].filter((state) => !entered.has(state));
}

/** The states that a codec gets to by the productions that it `takes`. */
export function reachable(
  steps: readonly Pick<Step, 'productions'>[],
  starts: readonly number[],
  takes: (production: Production) => boolean = () => true,
): Set<number> {
  const leadsOn = (production: Production) => production.event !== 'end' && takes(production);
  return closure(starts, (state) => steps[state].productions.filter(leadsOn).flatMap(targetsOf));
}

/** The states in which a counter may be above 0 and may still be added to. */
function statesOfCounter(steps: readonly Step[], counter: number): Set<number> {
  const keeping = (state: number) =>
    steps[state].productions.filter(({ resets, next }) => next >= 0 && !resets.includes(counter));
  const targets = (production: Production) =>
    targetsOf(production).slice(Number(production.repeat?.counter === counter));
  const counting = (state: number) =>
    steps[state].productions.filter(({ repeat }) => repeat?.counter === counter);
  const firsts = steps.flatMap((_, state) => counting(state).flatMap(targets));
  const after = [...closure(firsts, (state) => keeping(state).flatMap(targets))];
  const sources = (state: number) =>
    after.filter((from) => keeping(from).flatMap(targets).includes(state));
  return closure(
    after.filter((state) => counting(state).length > 0),
    sources,
  );
}

/** Numbers counters so that those in use together get different slots. */
export function numberCounters(
  steps: readonly Step[],
  typeName: string,
): (counter: number) => number {
  // One that is never reset lies within no other, so all such share the first slot.
  const nested = new Set(
    steps.flatMap(({ productions }) => productions.flatMap(({ resets }) => resets)),
  );
  const slots = new Map<number, number>();
  const taken = steps.map(() => new Set<number>());
  for (const counter of nested) {
    const states = [...statesOfCounter(steps, counter)];
    let slot = 1;
    while (states.some((state) => taken[state].has(slot))) slot++;
    if (slot >= COUNTER_SLOTS) {
      throw cannotGenerate(`${quote(typeName)} nests more than ${COUNTER_SLOTS} counted particles`);
    }
    for (const state of states) taken[state].add(slot);
    slots.set(counter, slot);
  }
  return (counter) => (counter + 1) * COUNTER_SLOTS + (slots.get(counter) ?? 0);
}
