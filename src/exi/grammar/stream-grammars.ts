import type { Datatype } from '../datatype/datatype.js';
import { UNTYPED } from '../datatype/string.js';
import type { Settings } from '../options.js';
import { PrefixedNameTable } from '../tables/prefixed-name-table.js';
import { builtInElement, documentGrammar, fragmentGrammar } from './built-in.js';
import { DeclaredNames, type Name } from './names.js';
import { grammarsOf, type SchemaGrammars } from './schema-grammars.js';
import { Production, Terminal, type State } from './state.js';

/** What is learned counts toward `stringTableSize`, as the additions to the table of names do. */
const PRODUCTION_WEIGHT = 3;
const GRAMMAR_WEIGHT = 48;

let schemalessNames: DeclaredNames | undefined;

/** The grammars and names of one stream: the schema's, and what the stream has taught so far. */
export class StreamGrammars {
  readonly names: PrefixedNameTable;
  readonly declared: DeclaredNames;
  readonly xsiType: Name;
  readonly xsiNil: Name;
  private readonly builtIn = new Map<Name, State>();
  /** For each depth, how far the open element is into its repetitions. */
  private readonly counts: number[][] = [];

  constructor(
    private readonly settings: Settings,
    private readonly schema: SchemaGrammars | undefined = settings.schema &&
      grammarsOf(settings.schema, settings),
  ) {
    const declared = schema?.index.names ?? (schemalessNames ??= new DeclaredNames(undefined));
    this.declared = declared;
    this.names = new PrefixedNameTable(declared.table, settings.limits);
    this.xsiType = declared.xsiType;
    this.xsiNil = declared.xsiNil;
  }

  /** The same grammars with nothing learned, for a self-contained element. */
  fresh(): StreamGrammars {
    return new StreamGrammars(this.settings, this.schema);
  }

  firstState(fragment: boolean): State {
    if (this.schema) return fragment ? this.schema.fragment : this.schema.document;
    return fragment ? fragmentGrammar(this.settings) : documentGrammar(this.settings);
  }

  /** The state to go on in after the child that `production` starts at this depth. */
  afterElement(state: State, production: Production, depth: number): State {
    const { move } = production;
    return move ? move.take((this.counts[depth] ??= [])) : state.after(production);
  }

  /** The global element grammar, for an element that matched a wildcard. */
  elementStart(name: Name): State {
    let start = this.schema?.globalElementStart(name) ?? this.builtIn.get(name);
    if (!start) {
      this.names.weigh(GRAMMAR_WEIGHT);
      this.builtIn.set(name, (start = builtInElement(this.settings)));
    }
    return start;
  }

  typeStart(name: Name | undefined): State | undefined {
    return name && this.schema?.namedTypeStart(name);
  }

  /** Only schema-informed grammars type xsi:nil. */
  nilDatatype(): Datatype {
    return this.schema!.nilDatatype;
  }

  /** For an attribute that matched a wildcard of `state`. */
  attributeDatatype(state: State, name: Name | undefined): Datatype {
    return (!state.learns && name && this.schema?.globalAttributeDatatype(name)) || UNTYPED;
  }

  /** Section 8.4.3: an event that took a generic production gets a short code of its own. */
  learn(state: State, used: Production, name?: Name): void {
    let learned;
    if (used.terminal === Terminal.AnyElement) {
      const start = this.elementStart(name!);
      learned = new Production(Terminal.Element, state.after(used), { name, start });
    } else if (used.terminal === Terminal.AnyAttribute) {
      if (name === this.xsiType && state.attribute(name.uri, name.local)) return;
      learned = new Production(Terminal.Attribute, state.after(used), { name, datatype: UNTYPED });
    } else if (state.shortest[used.terminal]!.tail !== undefined) {
      learned = new Production(used.terminal, state.after(used));
    } else return;
    this.names.weigh(PRODUCTION_WEIGHT);
    state.learn(learned);
  }
}
