import { cached } from '../../common/collections.js';
import { UNTYPED } from '../datatype/string.js';
import {
  fixedContent,
  ParticleContent,
  type Content,
  type GrammarContext,
} from './content-grammar.js';
import { compareNames, compareText, type Name } from './names.js';
import type { TypeReference, WildcardData } from './schema-data.js';
import { Memory, Production, State, Terminal, type LazyState, type Run } from './state.js';
import { defineStartTag, NO_XSI, type Xsi } from './undeclared.js';

interface AttributeUse {
  readonly name: Name;
  /** Undefined for a value without a type. */
  readonly type: TypeReference | undefined;
  readonly required?: boolean;
}

/** Attributes in sorted order. Each state of a start tag has the productions of a run of them. */
export class AttributeUses {
  private readonly positions: ReadonlyMap<Name | undefined, number>;
  /** For each attribute, the first from there on that is required. */
  private readonly nextRequired: (number | undefined)[];
  private readonly memory = new Memory();

  constructor(
    private readonly grammars: GrammarContext,
    private readonly uses: readonly AttributeUse[],
  ) {
    this.positions = new Map(uses.map(({ name }, index) => [name, index]));
    this.nextRequired = new Array(uses.length + 1);
    for (let index = uses.length - 1; index >= 0; index--) {
      this.nextRequired[index] = uses[index].required ? index : this.nextRequired[index + 1];
    }
  }

  areOptionalFrom(first: number): boolean {
    return this.nextRequired[first] === undefined;
  }

  /** The attributes that may come next when the one at `first` may. */
  run(first: number, after: (index: number) => LazyState): Run {
    const { grammars, uses, positions, memory } = this;
    const end = (this.nextRequired[first] ?? uses.length - 1) + 1;
    return {
      length: end - first,
      memory,
      create(offset) {
        const { name, type } = uses[first + offset];
        const datatype = type === undefined ? UNTYPED : grammars.datatype(type);
        return new Production(Terminal.Attribute, after(first + offset), { name, datatype });
      },
      indexOf(uri, local) {
        const index = positions.get(grammars.index.names.find(uri, local)) ?? end;
        return index < end ? index - first : -1;
      },
    };
  }
}

/** The states of one type within the start tag (section 8.5.4.1.3), and its TypeEmpty twin. */
export class TypeGrammar {
  private readonly afterAttribute: State[] = [];
  private readonly starts = new Map<string, State>();
  private empty: TypeGrammar | undefined;

  private constructor(
    private readonly grammars: GrammarContext,
    private readonly uses: AttributeUses,
    private readonly wildcard: WildcardData | undefined,
    private readonly content: Content,
  ) {}

  static of(grammars: GrammarContext, reference: TypeReference): TypeGrammar {
    const simpleContent = (type: TypeReference) => {
      const datatype = grammars.datatype(type);
      const end = grammars.emptyContent.firstState();
      return fixedContent(grammars, () => [new Production(Terminal.Characters, end, { datatype })]);
    };
    const type = grammars.index.type(reference);
    if (type.kind === 'simple') {
      return new TypeGrammar(
        grammars,
        new AttributeUses(grammars, []),
        undefined,
        simpleContent(reference),
      );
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
    return new TypeGrammar(
      grammars,
      new AttributeUses(grammars, uses),
      type.attributeWildcard,
      content,
    );
  }

  start(xsi: Xsi): State {
    const key = this.grammars.options.strict ? `${xsi.castable} ${xsi.nillable}` : '';
    return cached(this.starts, key, () => {
      const state = this.startTag(0, xsi);
      state.emptied = () => this.typeEmpty().start(NO_XSI);
      return state;
    });
  }

  private typeEmpty(): TypeGrammar {
    const { grammars, uses, wildcard } = this;
    return (this.empty ??= new TypeGrammar(grammars, uses, wildcard, grammars.emptyContent));
  }

  /** The state in which the attribute uses from `first` on may still come. */
  private startTag(first: number, xsi?: Xsi): State {
    const state = new State();
    const after = (index: number) => () =>
      (this.afterAttribute[index] ??= this.startTag(index + 1));
    const declared: [Run, ...(Production | Run)[]] = [this.uses.run(first, after)];
    if (this.wildcard === 'any') declared.push(new Production(Terminal.AnyAttribute, state));
    else {
      for (const uri of [...new Set(this.wildcard)].sort(compareText)) {
        declared.push(new Production(Terminal.AttributeInNamespace, state, { uri }));
      }
    }
    const content = this.uses.areOptionalFrom(first) ? this.content.firstProductions() : [];
    return defineStartTag(
      state,
      this.grammars,
      [...declared, ...content],
      () => this.content.firstState(),
      xsi,
    );
  }
}
