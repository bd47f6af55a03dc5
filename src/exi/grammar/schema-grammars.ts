import { BOOLEAN } from '../datatype/boolean.js';
import type { Datatype } from '../datatype/datatype.js';
import type { DateTimeOptions } from '../datatype/date-time.js';
import { describeDatatype, type DescriptionOptions } from '../datatype/description.js';
import { createDatatype } from '../datatype/select.js';
import type { Settings } from '../options.js';
import { documentGrammar, fragmentGrammar } from './built-in.js';
import { ParticleContent, type Content, type GrammarContext } from './content-grammar.js';
import { ContentModel } from './content-model.js';
import { ElementFragments } from './element-fragment.js';
import { compareNames, type Name } from './names.js';
import { NextElements } from './next-elements.js';
import type { ElementData, SchemaData, TypeReference } from './schema-data.js';
import { SchemaIndex } from './schema-index.js';
import { Production, Terminal, type State } from './state.js';
import { TypeGrammar } from './type-grammar.js';
import { NO_XSI, type GrammarOptions } from './undeclared.js';

/** A schema's grammars under one set of options (section 8.5), each built on first use. */
export class SchemaGrammars implements GrammarContext {
  readonly contentModel: ContentModel;
  readonly nextElements: NextElements;
  readonly emptyContent: Content;
  /** A datatype representation map does not apply to xsi:nil. */
  readonly nilDatatype: Datatype;
  private readonly types = new Map<TypeReference, TypeGrammar>();
  private readonly datatypes = new Map<TypeReference, Datatype>();
  private documentState: State | undefined;
  private fragmentState: State | undefined;

  constructor(
    readonly index: SchemaIndex,
    readonly options: GrammarOptions & DescriptionOptions & DateTimeOptions,
  ) {
    this.contentModel = new ContentModel(index.data.groups);
    this.nextElements = new NextElements(index, this.contentModel);
    this.emptyContent = new ParticleContent(this, undefined, false);
    this.nilDatatype = options.preserve.lexicalValues ? this.datatype('boolean') : BOOLEAN;
  }

  get document(): State {
    return (this.documentState ??= documentGrammar(this.options, (end) =>
      [...this.index.globalElements]
        .sort(([a], [b]) => compareNames(a, b))
        .map(([name, element]) => {
          const start = () => this.elementStart(element);
          return new Production(Terminal.Element, end, { name, start });
        }),
    ));
  }

  get fragment(): State {
    return (this.fragmentState ??= fragmentGrammar(this.options, (next) =>
      new ElementFragments(this).elementProductions(next),
    ));
  }

  elementStart({ type, nillable }: ElementData): State {
    const xsi = { castable: this.index.isCastable(type), nillable: nillable === true };
    return this.type(type).start(xsi);
  }

  globalElementStart(name: Name): State | undefined {
    const element = this.index.globalElements.get(name);
    return element && this.elementStart(element);
  }

  globalAttributeDatatype(name: Name): Datatype | undefined {
    const type = this.index.globalAttributes.get(name);
    return type === undefined ? undefined : this.datatype(type);
  }

  /** Where xsi:type leads, if the schema has that type. */
  namedTypeStart(name: Name): State | undefined {
    const type = this.index.namedTypes.get(name);
    return type === undefined ? undefined : this.type(type).start(NO_XSI);
  }

  datatype(reference: TypeReference): Datatype {
    let datatype = this.datatypes.get(reference);
    if (!datatype) {
      datatype = createDatatype(
        describeDatatype(this.index, reference, this.options),
        this.options,
      );
      this.datatypes.set(reference, datatype);
    }
    return datatype;
  }

  private type(reference: TypeReference): TypeGrammar {
    let grammar = this.types.get(reference);
    if (!grammar) this.types.set(reference, (grammar = TypeGrammar.of(this, reference)));
    return grammar;
  }
}

interface Unfolded {
  readonly index: SchemaIndex;
  readonly byOptions: Map<number, SchemaGrammars>;
}

const unfolded = /* @__PURE__ */ new WeakMap<SchemaData, Unfolded>();

function optionBits({ strict, hasSelfContained, preserve, canonical, utcTime }: Settings): number {
  const { comments, pis, dtd, prefixes, lexicalValues } = preserve;
  const flags = [strict, hasSelfContained, canonical, utcTime, comments, pis, dtd, prefixes];
  return flags.reduce((bits, flag) => bits * 2 + Number(flag), Number(lexicalValues));
}

/** Schema-informed grammars never change, so streams with like options share them. */
export function grammarsOf(schema: SchemaData, settings: Settings): SchemaGrammars {
  let entry = unfolded.get(schema);
  if (!entry) {
    entry = { index: new SchemaIndex(schema), byOptions: new Map() };
    unfolded.set(schema, entry);
  }
  // A stream's header can name any map, so keeping these would let input grow the cache.
  if (settings.datatypeRepresentationMap.length > 0)
    return new SchemaGrammars(entry.index, settings);
  const key = optionBits(settings);
  let grammars = entry.byOptions.get(key);
  if (!grammars) entry.byOptions.set(key, (grammars = new SchemaGrammars(entry.index, settings)));
  return grammars;
}
