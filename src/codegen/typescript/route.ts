/**
 * The route through an element: the steps that its straight functions take, and the states that
 * the grammar can be in at each. Reading and writing follow the same route.
 */

import { cached } from '../../common/collections.js';
import {
  fieldsOf,
  type Code,
  type Element,
  type Field,
  type Roots,
  type State,
  type Structure,
  type Type,
} from '../model/model.js';

/** What a production stands for: a field, the simple content, or the end of the element. */
export type Event = Field | 'value' | 'end';

/** A state, as far as straight code can tell it from others: by its event codes. */
export interface Fork {
  /** Mostly the number of its first event, so that a code is the event's number less this. */
  readonly id: number;
  readonly state: State;
  /** By code; undefined where the general coder must take over. */
  readonly events: readonly (Event | undefined)[];
}

interface StepBase {
  readonly optional: boolean;
  /** The keys within it. */
  readonly fields: readonly (Field | 'value')[];
}

/** One key. An array has its count of items tested, so `optional` says that it may be empty. */
export interface KeyStep extends StepBase {
  readonly kind: 'key';
  readonly event: Field | 'value';
  readonly from: readonly Fork[];
  /** Where it leads, each for as long as the count of items is below `until`. */
  readonly to: readonly { readonly fork: Fork; readonly until: number }[];
}

export interface GroupStep extends StepBase {
  readonly kind: 'sequence' | 'choice';
  readonly steps: readonly Step[];
}

/** Elements in the order of `$children` or, for xs:all, of the keys. */
export interface ListStep extends StepBase {
  readonly kind: 'children' | 'all';
  readonly steps: readonly KeyStep[];
}

export type Step = KeyStep | GroupStep | ListStep;

/** The type's shape has no straight functions. */
class NoRoute extends Error {}

export const isArray = (event: Event): event is Element =>
  typeof event === 'object' && event.kind === 'element' && event.max > 1;

export const keyOf = (event: Field | 'value') => (event === 'value' ? '$value' : event.key);

function eventsOf({ productions }: State): (Event | undefined)[] {
  return productions.map(({ event, field }) =>
    event === 'value' || event === 'end' ? event : field,
  );
}

const union = (...lists: (readonly Fork[])[]) => [...new Set(lists.flat())];

export class Route {
  readonly start: Fork;
  readonly steps: Step[] = [];
  /** The states that the element can end in. */
  last: readonly Fork[];
  /** The number of each event, in the order of the steps. */
  readonly numbers: ReadonlyMap<Event, number>;
  private readonly forks = new Map<string, Fork>();
  private readonly ids = new Set<number>();

  private constructor(
    private readonly states: readonly State[],
    start: number,
    events: readonly Event[],
  ) {
    this.numbers = new Map([...events, 'end' as const].map((event, at) => [event, at]));
    this.start = this.fork(start);
    this.last = [this.start];
  }

  /** Undefined for a type that is left to the general coder. */
  static of(type: Type, start: number): Route | undefined {
    const { shape, states, attributes, elements, structure, value } = type;
    if (states.length === 0 || shape.abstract || shape.content === 'generic') return undefined;
    const route = new Route(states, start, [
      ...fieldsOf(type),
      ...(value ? ['value' as const] : []),
    ]);
    const { steps } = route;
    try {
      for (const attribute of attributes) steps.push(route.key(attribute, !attribute.required));
      if (value) steps.push(route.key('value', false));
      else if (!structure) steps.push(route.list('children', elements));
      else steps.push(...route.inSequence(structure));
      if (steps.at(-1)?.kind !== 'children') route.requireAll('end');
      return route;
    } catch (error) {
      if (error instanceof NoRoute) return undefined;
      throw error;
    }
  }

  /** A document is like an element with a choice of roots. Its end takes no bits. */
  static ofRoots({ elements, width, end }: Roots): Route {
    const roots = [...elements].sort((a, b) => a.code - b.code);
    const stateOf = (width: number, productions: [number, object][]) => {
      const byCode = new Map(productions);
      const length = Math.max(-1, ...byCode.keys()) + 1;
      return { width, productions: Array.from({ length }, (_, code) => byCode.get(code) ?? {}) };
    };
    const first = stateOf(
      width,
      roots.map(({ code, element }) => [code, { field: element, next: 1 }]),
    );
    const second = stateOf(end === undefined ? 0 : width, [[end ?? 0, { event: 'end' }]]);
    const items = roots.map(({ element }) => element);
    const route = new Route([first, second] as unknown as State[], 0, items);
    if (items.length > 0) route.steps.push(route.step({ kind: 'choice', optional: false, items }));
    return route;
  }

  private fork(index: number): Fork {
    const state = this.states[index];
    const events = eventsOf(state);
    const numbers = events.map((event) => event && this.numbers.get(event));
    const signature = JSON.stringify([state.width, numbers, state.undeclaredAttribute]);
    return cached(this.forks, signature, () => {
      let id = numbers[0] ?? 0;
      while (this.ids.has(id)) id++;
      this.ids.add(id);
      return { id, state, events };
    });
  }

  private requireAll(event: Event): void {
    if (!this.last.every(({ events }) => events.includes(event))) throw new NoRoute();
  }

  /** The index of the state after an event; undefined if it cannot come. */
  private after(state: State, event: Event): number | undefined {
    return state.productions[eventsOf(state).indexOf(event)]?.next;
  }

  private key(event: Field | 'value', optional: boolean): KeyStep {
    this.requireAll(event);
    const before = this.last;
    const indexes = new Set([this.after(before[0].state, event)!]);
    let bounds = [Infinity];
    if (isArray(event)) {
      for (const index of indexes) indexes.add(this.after(this.states[index], event) ?? index);
      // Too few items, enough, and as many as there may be.
      const { min, max } = event;
      bounds = [...new Set([min, max, Infinity])].filter((count) => count > 1);
    }
    const forks = [...indexes].map((index) => this.fork(index));
    const distinct = forks.filter((fork, at) => fork !== forks[at - 1]);
    // Nested counts, as in `(a{2}){1,3}`, leave gaps that bounds cannot tell.
    if (distinct.length !== bounds.length) throw new NoRoute();
    const to = distinct.map((fork, at) => ({ fork, until: bounds[at] }));
    const [min, max] = isArray(event) ? [event.min, event.max] : [1, 1];
    const again = max > 1 ? distinct.filter((_, at) => bounds[at] <= max) : [];
    const from = (this.last = union(before, again));
    this.requireAll(event);
    const enough = distinct.filter((_, at) => bounds[at] > min);
    this.last = optional ? union(before, enough) : enough;
    return { kind: 'key', event, optional, fields: [event], from, to };
  }

  /** A sequence that is always there is just its steps. */
  private inSequence(structure: Structure): Step[] {
    if (structure.kind !== 'sequence') return [this.step(structure)];
    const isOptional = (item: Structure) =>
      item.kind === 'element' ? item.min === 0 : item.optional;
    const before = this.last;
    const steps = structure.items.flatMap((item) => this.inSequence(item));
    if (!structure.optional || structure.items.every(isOptional)) return steps;
    this.last = union(before, this.last);
    return [{ kind: 'sequence', optional: true, steps, fields: steps.flatMap((it) => it.fields) }];
  }

  private step(structure: Structure): Step {
    if (structure.kind === 'element') return this.key(structure, structure.min === 0);
    const { kind, optional, items } = structure;
    if (kind === 'all') {
      if (items.length === 0) return { kind: 'choice', optional: true, steps: [], fields: [] };
      if (!items.every((item) => item.kind === 'element' && item.max === 1)) throw new NoRoute();
      return this.list('all', items as Element[]);
    }
    const before = this.last;
    const ends = optional ? [before] : [];
    // A wildcard is a branch without elements.
    const branches = items.filter(hasElements).map((item): GroupStep => {
      this.last = before;
      const steps =
        item.kind === 'element'
          ? [this.key(item, false)]
          : this.inSequence({ ...item, optional: false });
      ends.push(this.last);
      return { kind: 'sequence', optional: true, steps, fields: steps.flatMap((it) => it.fields) };
    });
    if (ends.length === 0) throw new NoRoute();
    this.last = union(...ends);
    return { kind, optional, steps: branches, fields: branches.flatMap((it) => it.fields) };
  }

  /** Each element must lead to one state, wherever it stands. A bounded count breaks that. */
  private list(kind: ListStep['kind'], elements: readonly Element[]): ListStep {
    const reached = new Set(this.last.map(({ state }) => this.states.indexOf(state)));
    const targets = new Map<Event, Fork>();
    for (const index of reached) {
      for (const { field, next, repeat } of this.states[index].productions) {
        if (field?.kind !== 'element') continue;
        if (repeat || cached(targets, field, () => this.fork(next)) !== this.fork(next))
          throw new NoRoute();
        reached.add(next);
      }
    }
    const from = (this.last = union(this.last, [...targets.values()]));
    const steps = elements
      .filter((event) => targets.has(event))
      .map((event): KeyStep => {
        const to = [{ fork: targets.get(event)!, until: Infinity }];
        return { kind: 'key', event, optional: event.min === 0, fields: [event], from, to };
      });
    return { kind, optional: true, steps, fields: steps.map(({ event }) => event) };
  }
}

function hasElements(structure: Structure): boolean {
  return structure.kind === 'element' || structure.items.some(hasElements);
}

/** The steps of single keys, at any depth. */
export function keySteps(steps: readonly Step[]): KeyStep[] {
  return steps.flatMap((step) => (step.kind === 'key' ? step : keySteps(step.steps)));
}

/** The whole code of an event. */
export function codeOf(state: State, event: Event): Code | undefined {
  const code = eventsOf(state).indexOf(event);
  return code < 0 ? undefined : [{ code, width: state.width }];
}
