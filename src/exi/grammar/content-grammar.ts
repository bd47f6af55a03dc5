import type { Datatype } from '../datatype/datatype.js';
import type { Choices, ContentModel, Place } from './content-model.js';
import { CountingMove, hasLargeCount, isFarIntoRepetition } from './counters.js';
import type { Name } from './names.js';
import type { NextElements } from './next-elements.js';
import type { ElementData, ParticleData, TypeReference } from './schema-data.js';
import type { SchemaIndex } from './schema-index.js';
import { Memory, Production, State, Terminal, type ProductionDetails, type Run } from './state.js';
import { defineContent, type Declared, type GrammarOptions } from './undeclared.js';

/** A state itself weighs about this many productions. */
const STATE_SIZE = 8;

/** What the grammar of one type needs from those of its schema. */
export interface GrammarContext {
  readonly options: GrammarOptions;
  readonly index: SchemaIndex;
  readonly contentModel: ContentModel;
  readonly nextElements: NextElements;
  readonly emptyContent: Content;
  elementStart(element: ElementData): State;
  datatype(reference: TypeReference): Datatype;
}

/** What follows the attributes of a type. */
export interface Content {
  /** New productions for the first event of the content, in event-code order. */
  firstProductions(): Declared;
  /** The state that has those productions and no attributes: the specification's `content2`. */
  firstState(): State;
}

/** Element-only, mixed or empty content (section 8.5.4.1.3.2). */
export class ParticleContent implements Content {
  private readonly states = new Map<string, State>();
  private readonly memory = new Memory();
  private readonly first: Choices;
  /** The names that several particles match. */
  private readonly sharedNames = new Set<Name>();
  private isCounted = false;
  private afterStartTag: State | undefined;

  constructor(
    private readonly grammars: GrammarContext,
    particle: ParticleData | undefined,
    private readonly mixed: boolean,
  ) {
    const model = grammars.contentModel;
    this.first = particle ? model.start(particle) : { spans: [], canEnd: true };
    if (particle) this.survey(particle, new Set(), new Map());
  }

  firstProductions(): Declared {
    return this.productions([], this.first, () => this.firstState());
  }

  firstState(): State {
    return (this.afterStartTag ??= this.define(new State(), [], this.first));
  }

  private survey(particle: ParticleData, names: Set<Name>, visits: Map<number, number>): void {
    const { index } = this.grammars;
    const { element, group } = particle;
    this.isCounted ||= hasLargeCount(particle);
    for (const { name } of element === undefined ? [] : index.substitutionGroup(element)) {
      (names.has(name) ? this.sharedNames : names).add(name);
    }
    // A third visit to a group would add nothing.
    if (group === undefined || visits.get(group) === 2) return;
    visits.set(group, (visits.get(group) ?? 0) + 1);
    for (const inner of index.data.groups[group].particles) this.survey(inner, names, visits);
  }

  private readonly stateAfter = (matched: Place[]): State => {
    const { contentModel } = this.grammars;
    const key = contentModel.stateKey(matched);
    const known = this.states.get(key);
    if (known) return known;
    const state = this.define(new State(), matched, contentModel.after(matched));
    state.transient =
      matched.some(isFarIntoRepetition) ||
      !this.memory.reserve(state.codes.entries.length + STATE_SIZE);
    if (!state.transient) this.states.set(key, state);
    return state;
  };

  private define(state: State, source: Place[], choices: Choices): State {
    const declared = this.productions(source, choices, () => state);
    return defineContent(state, this.grammars.options, declared);
  }

  /** In the order of section 8.5.4.3. Particles that match the same event share a production. */
  private productions(source: Place[], choices: Choices, self: () => State): Declared {
    const byUri = this.grammars.nextElements.wildcards(choices.spans);
    const any = byUri.get(undefined);
    byUri.delete(undefined);
    const productions: (Production | Run)[] = [this.elements(source, choices)];
    for (const [uri, matched] of byUri) {
      productions.push(
        this.production(Terminal.ElementInNamespace, source, () => matched, { uri }),
      );
    }
    if (any) productions.push(this.production(Terminal.AnyElement, source, () => any));
    if (choices.canEnd) productions.push(new Production(Terminal.EndElement));
    if (this.mixed) productions.push(new Production(Terminal.UntypedCharacters, self));
    return productions;
  }

  private elements(source: Place[], { spans }: Choices): Run {
    const { grammars } = this;
    const list = grammars.nextElements.list(spans, this.sharedNames);
    return {
      length: list.length,
      memory: this.memory,
      create: (index) => {
        const { name, element } = list.at(index);
        const match = () => grammars.nextElements.matching(spans, name);
        const start = () => grammars.elementStart(element);
        return this.production(Terminal.Element, source, match, { name, start });
      },
      indexOf(uri, local) {
        const name = grammars.index.names.find(uri, local);
        return name ? list.indexOf(name) : -1;
      },
    };
  }

  private production(
    terminal: Terminal,
    source: Place[],
    match: () => Place[],
    details: ProductionDetails = {},
  ): Production {
    if (this.isCounted) {
      details.move = () =>
        new CountingMove(this.grammars.contentModel, source, match(), this.stateAfter);
    }
    return new Production(terminal, () => this.stateAfter(match()), details);
  }
}

/** Content whose first productions `create` gives. */
export function fixedContent(grammars: GrammarContext, create: () => Declared): Content {
  let state: State | undefined;
  return {
    firstProductions: create,
    firstState: () => (state ??= defineContent(new State(), grammars.options, create())),
  };
}
