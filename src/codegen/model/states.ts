/**
 * The engine's grammars as finite automata. The specification copies a particle once for each
 * occurrence. Here the engine unfolds a schema whose counts are cut short, so that one occurrence
 * stands for all below the minimum and one for all below the maximum, and counters tell when to
 * move on.
 */

import { cached } from '../../common/collections.js';
import { SchemaError } from '../../common/errors.js';
import type { Place } from '../../exi/grammar/content-model.js';
import { lineage } from '../../exi/grammar/counters.js';
import type { Name } from '../../exi/grammar/names.js';
import type { ElementData, ParticleData, SchemaData } from '../../exi/grammar/schema-data.js';
import { SchemaGrammars } from '../../exi/grammar/schema-grammars.js';
import { SchemaIndex } from '../../exi/grammar/schema-index.js';
import * as engine from '../../exi/grammar/state.js';
import type { Settings } from '../../exi/options.js';
import type { Code, Field, Production, State } from './model.js';

const { Terminal } = engine;

/** For one type. A thousand optional elements in a row have half as many. */
const MAX_PRODUCTIONS = 1_000_000;
/** For one type whose counts cannot be told by counters. */
const MAX_UNROLLED_STATES = 4096;

const EVENTS: Partial<Record<engine.Terminal, Production['event']>> = {
  [Terminal.Attribute]: 'attribute',
  [Terminal.Element]: 'element',
  [Terminal.Characters]: 'value',
  [Terminal.UntypedCharacters]: 'text',
  [Terminal.EndElement]: 'end',
  [Terminal.AnyAttribute]: 'anyAttribute',
  [Terminal.AttributeInNamespace]: 'anyAttribute',
  [Terminal.AnyElement]: 'anyElement',
  [Terminal.ElementInNamespace]: 'anyElement',
};

/** A schema's grammars, and for each particle that was cut, how many occurrences each stands for. */
export interface Unfolding {
  readonly grammars: SchemaGrammars;
  readonly spans: ReadonlyMap<ParticleData, readonly number[]>;
}

export function unfoldShort(data: SchemaData, settings: Settings): Unfolding {
  const spans = new Map<ParticleData, number[]>();
  const cut = (particle: ParticleData): ParticleData => {
    const { min, max } = particle;
    const own = [min - 1, max === null ? 0 : max - Math.max(min, 1)].filter((span) => span > 0);
    if (own.every((span) => span === 1)) return particle;
    const short = { ...particle, min: Math.min(min, 2), max: max && own.length + 1 };
    spans.set(short, own);
    return short;
  };
  const groups = data.groups.map((group) => ({ ...group, particles: group.particles.map(cut) }));
  const types = data.types.map((type) =>
    type.kind === 'complex' && type.particle ? { ...type, particle: cut(type.particle) } : type,
  );
  const index = new SchemaIndex({ ...data, groups, types });
  return { grammars: new SchemaGrammars(index, settings), spans };
}

export function beyondGenerators(code: SchemaError['code'], reason: string): SchemaError {
  return new SchemaError(code, `${reason}; encodeObject and decodeObject take it`);
}

function codeOf({ width }: engine.State, { code, tail = [] }: engine.Production): Code {
  const parts = [{ code, width }];
  for (let at = 0; at < tail.length; at += 2) parts.push({ code: tail[at], width: tail[at + 1] });
  return parts;
}

/** `place`, as it would be one occurrence of `repeated` earlier. */
function earlier(place: Place, repeated: Place): Place {
  if (place === repeated) return { ...place, occurrence: place.occurrence - 1 };
  return { ...place, parent: earlier(place.parent!, repeated) };
}

/** As in `(a{1,5}){3}`, which leaves open what occurrence an element belongs to. */
export class AmbiguousCount extends Error {}

interface FieldFinder {
  attribute(name: Name): Field | undefined;
  element(name: Name, declaration: ElementData): Field | undefined;
}

interface Pending {
  readonly state: engine.State;
  /** The places of the element that led here; none within the start tag. */
  readonly matched: readonly Place[];
}

/** Numbers the states of one type as its starts reach them. */
export class Automaton {
  readonly states: State[] = [];
  private readonly counters = new Map<string, number>();
  private readonly pending: Pending[] = [];
  private readonly ids = new Map<engine.State | string, number>();
  /** Each with the key of its `again`, which may not have an index yet. */
  private readonly repeats: [{ again: number }, string][] = [];
  private size = 0;

  constructor(
    private readonly unfolding: Unfolding,
    private readonly particle: ParticleData | undefined,
    private readonly fields: FieldFinder,
    private readonly typeName: string,
  ) {}

  /** The index of a state in the start tag. `explore` then describes it and all that follow. */
  add(state: engine.State): number {
    return this.idOf(state, { state, matched: [] });
  }

  explore(): void {
    const { states, pending } = this;
    while (states.length < pending.length) states.push(this.describe(states.length));
    for (const [repeat, key] of this.repeats.splice(0)) {
      if (!this.ids.has(key)) throw new AmbiguousCount();
      repeat.again = this.ids.get(key)!;
    }
  }

  private idOf(key: engine.State | string, entry: Pending): number {
    return cached(this.ids, key, () => this.pending.push(entry) - 1);
  }

  private describe(id: number): State {
    const { state, matched } = this.pending[id];
    const { contentModel, nextElements } = this.unfolding.grammars;
    const all = state.productions();
    const isUnrolled = this.unfolding.spans.size === 0 && this.unrolls(matched);
    if ((this.size += all.length) > MAX_PRODUCTIONS || (isUnrolled && id > MAX_UNROLLED_STATES)) {
      const reason = `the content of ${this.typeName} has too many states for generated code`;
      throw beyondGenerators('schema-too-complex', reason);
    }
    const choices =
      matched.length > 0
        ? contentModel.after(matched)
        : this.particle && contentModel.start(this.particle);
    const spans = choices?.spans ?? [];
    const wildcards = nextElements.wildcards(spans);
    const match = ({ name, uri }: engine.Production) =>
      name ? nextElements.matching(spans, name) : wildcards.get(uri)!;
    const undeclared = (terminal: engine.Terminal) => {
      const found = all.find((each) => each.terminal === terminal && each.tail);
      return found && codeOf(state, found);
    };
    return {
      width: state.width,
      productions: all.filter(({ tail }) => !tail).map((each) => this.production(each, id, match)),
      xsiType: undeclared(Terminal.XsiType),
      xsiNil: undeclared(Terminal.XsiNil),
      undeclaredEnd: undeclared(Terminal.EndElement),
      undeclaredText: undeclared(Terminal.UntypedCharacters),
      undeclaredAttribute: undeclared(Terminal.AnyAttribute),
    };
  }

  private unrolls(matched: readonly Place[]): boolean {
    return lineage(matched[0]).some(({ occurrence }) => occurrence > 1);
  }

  private production(
    production: engine.Production,
    from: number,
    match: (production: engine.Production) => Place[],
  ): Production {
    const { name, uri } = production;
    const event = EVENTS[production.terminal]!;
    if (event === 'end') return { event, next: -1, resets: [] };
    const { next } = production;
    if (event !== 'element' && event !== 'anyElement') {
      const isLoop = next === this.pending[from].state;
      const field = name && this.fields.attribute(name);
      return { event, field, name, uri, next: isLoop ? from : this.add(next), resets: [] };
    }
    const matched = match(production);
    const { index } = this.unfolding.grammars;
    const declared =
      name && index.substitutionGroup(matched[0].particle.element!).find((it) => it.name === name);
    const field = declared && this.fields.element(declared.name, declared.element);
    const id = this.idOf(this.keyOf(matched), { state: next, matched });
    const counting = this.counting(this.pending[from].matched, matched);
    return { event, field, declared, uri, next: id, ...counting };
  }

  private keyOf(matched: readonly Place[]): string {
    return this.unfolding.grammars.contentModel.stateKey(matched);
  }

  /** What the step from one element to the next does to the counters. */
  private counting(
    before: readonly Place[],
    after: readonly Place[],
  ): Pick<Production, 'resets' | 'repeat'> {
    const { spans } = this.unfolding;
    const isCounted = (place: Place) => spans.has(place.particle);
    if (after.length > 1 && after.flatMap(lineage).some(isCounted)) throw new AmbiguousCount();
    // An occurrence that goes on keeps its object.
    const old = lineage(before[0]);
    const begun = lineage(after[0])
      .reverse()
      .filter((place) => !old.includes(place));
    const outermost = begun[begun.length - 1];
    const isRepeat = old.some(({ path }) => path === outermost.path);
    const resets = (isRepeat ? begun.slice(0, -1) : begun)
      .filter(
        (place) => isCounted(place) && lineage(place.parent).some((it) => it.particle.max !== 1),
      )
      .map((place) => this.counterOf(place));

    const moves =
      isRepeat &&
      !old.some((it) => it.path === outermost.path && it.occurrence === outermost.occurrence);
    const times = (moves && spans.get(outermost.particle)?.[outermost.occurrence - 2]) || 1;
    if (times === 1) return { resets };
    const key = this.keyOf([earlier(after[0], outermost)]);
    const repeat = { counter: this.counterOf(outermost), times, again: -1 };
    this.repeats.push([repeat, key]);
    return { resets, repeat };
  }

  private counterOf({ path }: Place): number {
    return cached(this.counters, path, () => this.counters.size);
  }
}
