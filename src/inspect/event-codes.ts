import { describeProduction } from '../exi/grammar/describe.js';
import type { Production, State } from '../exi/grammar/state.js';
import type { Budget } from './budget.js';

/** Listing more would make inspecting a stream with many names quadratic. */
const MAX_ALTERNATIVES = 64;

/** As `1.2 AT(n)`: the parts of the code, then the event in the specification's notation. */
export function describeCode(state: State, production: Production): string {
  const later = (production.tail ?? []).filter((_, index) => index % 2 === 0);
  const parts = [production.code + state.learned.length, ...later];
  const event = describeProduction(production);
  // A built-in grammar has no typed events to tell these from.
  return `${parts.join('.')} ${state.learns ? event.replace(/ untyped$/, '') : event}`;
}

/** Lists the productions of each state once, and again whenever it has learned. */
export class Alternatives {
  private readonly lists = new WeakMap<State, { learned: number; list: readonly string[] }>();

  constructor(private readonly budget: Budget) {}

  of(state: State): readonly string[] {
    const learned = state.learned.length;
    const known = this.lists.get(state);
    if (known?.learned === learned) return known.list;
    const list = state.productions(MAX_ALTERNATIVES).map((each) => describeCode(state, each));
    if (learned + state.codes.length > MAX_ALTERNATIVES) list.push('...');
    for (const text of list) this.budget.chargeText(text);
    this.lists.set(state, { learned, list });
    return list;
  }
}
