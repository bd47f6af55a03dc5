import { fixedContent, ParticleContent, type Content } from './content-grammar.js';
import { compareNames, compareText, type Name } from './names.js';
import type { TypeReference, WildcardData } from './schema-data.js';
import type { SchemaGrammars } from './schema-grammars.js';
import { Production, State, Terminal } from './state.js';
import { defineStartTag, NO_XSI, type Xsi } from './undeclared.js';

interface AttributeUse {
  readonly name: Name;
  readonly type: TypeReference;
  readonly required: boolean;
}

/** The states of one type within the start tag (section 8.5.4.1.3), and its TypeEmpty twin. */
export class TypeGrammar {
  private readonly afterAttribute: State[] = [];
  private readonly starts = new Map<string, State>();
  private empty: TypeGrammar | undefined;

  private constructor(
    private readonly grammars: SchemaGrammars,
    private readonly uses: readonly AttributeUse[],
    private readonly wildcard: WildcardData | undefined,
    private readonly content: Content,
  ) {}

  static of(grammars: SchemaGrammars, reference: TypeReference): TypeGrammar {
    const simpleContent = (type: TypeReference) => {
      const datatype = grammars.datatype(type);
      const end = grammars.emptyContent.firstState();
      return fixedContent(grammars, () => [new Production(Terminal.Characters, end, { datatype })]);
    };
    const type = grammars.index.type(reference);
    if (type.kind === 'simple') {
      return new TypeGrammar(grammars, [], undefined, simpleContent(reference));
    }
    const uses = type.attributes
      .map((use) => ({
        name: grammars.index.names.get(use.name),
        type: use.type,
        required: use.required === true,
      }))
      .sort((a, b) => compareNames(a.name, b.name));
    const content =
      type.value === undefined
        ? new ParticleContent(grammars, type.particle, type.mixed === true)
        : simpleContent(type.value);
    return new TypeGrammar(grammars, uses, type.attributeWildcard, content);
  }

  start(xsi: Xsi): State {
    const key = this.grammars.options.strict ? `${xsi.castable} ${xsi.nillable}` : '';
    let state = this.starts.get(key);
    if (!state) {
      state = this.startTag(0, xsi);
      state.emptied = () => this.typeEmpty().start(NO_XSI);
      this.starts.set(key, state);
    }
    return state;
  }

  private typeEmpty(): TypeGrammar {
    const { grammars, uses, wildcard } = this;
    return (this.empty ??= new TypeGrammar(grammars, uses, wildcard, grammars.emptyContent));
  }

  /** The state in which the attribute uses from `first` on may still come. */
  private startTag(first: number, xsi?: Xsi): State {
    const state = new State();
    const declared: Production[] = [];
    let canSkipRest = true;
    for (let index = first; index < this.uses.length && canSkipRest; index++) {
      const { name, type, required } = this.uses[index];
      const next = () => (this.afterAttribute[index] ??= this.startTag(index + 1));
      const datatype = this.grammars.datatype(type);
      declared.push(new Production(Terminal.Attribute, next, { name, datatype }));
      canSkipRest = !required;
    }
    if (this.wildcard === 'any') declared.push(new Production(Terminal.AnyAttribute, state));
    else {
      for (const uri of [...new Set(this.wildcard)].sort(compareText)) {
        declared.push(new Production(Terminal.AttributeInNamespace, state, { uri }));
      }
    }
    const all = canSkipRest ? declared.concat(this.content.firstProductions()) : declared;
    return defineStartTag(state, this.grammars, all, () => this.content.firstState(), xsi);
  }
}
