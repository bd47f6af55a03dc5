import type { Choices, Place } from './content-model.js';
import type { Name } from './names.js';
import type { ElementData, ParticleData } from './schema-data.js';
import type { SchemaGrammars } from './schema-grammars.js';
import { append } from './schema-index.js';
import { Production, State, Terminal } from './state.js';
import { defineContent } from './undeclared.js';

/** Beyond these, states are built for one use and dropped. */
const MAX_KEPT_OCCURRENCE = 64;
const MAX_KEPT_SIZE = 250_000;
/** Sizes count productions; a state itself weighs about this many. */
const STATE_SIZE = 8;

/** What follows the attributes of a type. */
export interface Content {
  /** New productions for the first event of the content, in event-code order. */
  firstProductions(): Production[];
  /** The state that has those productions and no attributes: the specification's `content2`. */
  firstState(): State;
}

function isFarIntoRepetition(place: Place | undefined): boolean {
  for (; place; place = place.parent) if (place.occurrence > MAX_KEPT_OCCURRENCE) return true;
  return false;
}

/** Element-only, mixed or empty content (section 8.5.4.1.3.2). */
export class ParticleContent implements Content {
  private readonly states = new Map<string, State>();
  private readonly first: Choices;
  private afterStartTag: State | undefined;
  private keptSize = 0;

  constructor(
    private readonly grammars: SchemaGrammars,
    particle: ParticleData | undefined,
    private readonly mixed: boolean,
  ) {
    this.first = particle ? grammars.contentModel.start(particle) : { places: [], canEnd: true };
  }

  firstProductions(): Production[] {
    return this.productions(this.first, () => this.firstState());
  }

  firstState(): State {
    return (this.afterStartTag ??= this.define(new State(), this.first));
  }

  private stateAfter(matched: Place[]): State {
    const { contentModel } = this.grammars;
    const key = matched.map((place) => contentModel.continuation(place)).join();
    const known = this.states.get(key);
    if (known) return known;
    const state = this.define(new State(), contentModel.after(matched));
    state.transient = this.keptSize > MAX_KEPT_SIZE || matched.some(isFarIntoRepetition);
    if (!state.transient) {
      this.states.set(key, state);
      this.keptSize += state.codes.length + STATE_SIZE;
    }
    return state;
  }

  private define(state: State, choices: Choices): State {
    return defineContent(
      state,
      this.grammars.options,
      this.productions(choices, () => state),
    );
  }

  /** In the order of section 8.5.4.3. Particles that match the same event share a production. */
  private productions({ places, canEnd }: Choices, self: () => State): Production[] {
    const declarations = new Map<Name, ElementData>();
    const byName = new Map<Name, Place[]>();
    const byUri = new Map<string, Place[]>();
    const wildcards: Place[] = [];
    for (const place of places) {
      const { element, wildcard } = place.particle;
      if (wildcard === 'any') wildcards.push(place);
      else if (wildcard) for (const uri of wildcard) append(byUri, uri, place);
      else {
        for (const member of this.grammars.index.substitutionGroup(element!)) {
          if (!declarations.has(member.name)) declarations.set(member.name, member.element);
          append(byName, member.name, place);
        }
      }
    }

    const after = (matched: Place[]) => () => this.stateAfter(matched);
    const productions: Production[] = [];
    for (const [name, matched] of byName) {
      const start = () => this.grammars.elementStart(declarations.get(name)!);
      productions.push(new Production(Terminal.Element, after(matched), { name, start }));
    }
    for (const [uri, matched] of byUri) {
      productions.push(new Production(Terminal.ElementInNamespace, after(matched), { uri }));
    }
    if (wildcards.length > 0)
      productions.push(new Production(Terminal.AnyElement, after(wildcards)));
    if (canEnd) productions.push(new Production(Terminal.EndElement));
    if (this.mixed) productions.push(new Production(Terminal.UntypedCharacters, self));
    return productions;
  }
}

/** Content whose first productions `create` gives. */
export function fixedContent(grammars: SchemaGrammars, create: () => Production[]): Content {
  let state: State | undefined;
  return {
    firstProductions: create,
    firstState: () => (state ??= defineContent(new State(), grammars.options, create())),
  };
}
