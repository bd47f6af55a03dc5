import { cached } from '../../common/collections.js';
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
import { markupBits, NO_XSI, type GrammarOptions } from './undeclared.js';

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
    return cached(this.datatypes, reference, () =>
      createDatatype(describeDatatype(this.index, reference, this.options), this.options),
    );
  }

  private type(reference: TypeReference): TypeGrammar {
    return cached(this.types, reference, () => TypeGrammar.of(this, reference));
  }
}

interface Unfolded {
  readonly index: SchemaIndex;
  readonly byOptions: Map<number, SchemaGrammars>;
}

const unfolded = /* @__PURE__ */ new WeakMap<SchemaData, Unfolded>();

function unfold(schema: SchemaData): Unfolded {
  return { index: new SchemaIndex(schema), byOptions: new Map() };
}

function optionBits(settings: Settings): number {
  const { strict, canonical, utcTime, preserve } = settings;
  return (
    16 * markupBits(settings) +
    8 * +strict +
    4 * +canonical +
    2 * +utcTime +
    +preserve.lexicalValues
  );
}

/** Schema-informed grammars never change, so streams with like options share them. */
export function grammarsOf(schema: SchemaData, settings: Settings): SchemaGrammars {
  const { index, byOptions } = cached(unfolded, schema, unfold);
  const create = () => new SchemaGrammars(index, settings);
  // A stream's header can name any map, so keeping these would let input grow the cache.
  if (settings.datatypeRepresentationMap.length > 0) return create();
  return cached(byOptions, optionBits(settings), create);
}
