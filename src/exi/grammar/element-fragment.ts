import { append } from '../../common/collections.js';
import { fixedContent, type Content, type GrammarContext } from './content-grammar.js';
import { compareNames, type Name } from './names.js';
import type { ElementData } from './schema-data.js';
import { Production, State, Terminal, type LazyState } from './state.js';
import { AttributeUses } from './type-grammar.js';
import { defineStartTag, NO_XSI, type Xsi } from './undeclared.js';

/** Each distinct name in order, with its declaration unless those of that name differ. */
type ByName<Declaration> = [Name, Declaration | undefined][];

/** Section 8.5.3: whether two declarations of one name have one grammar in a fragment. */
export function areAlike(left: ElementData, right: ElementData): boolean {
  return left.type === right.type && left.nillable === right.nillable;
}

/** The grammars for elements met outside their context (sections 8.5.2 and 8.5.3). */
export class ElementFragments {
  private readonly elements: ByName<ElementData>;
  private relaxed: State | undefined;

  constructor(private readonly grammars: GrammarContext) {
    this.elements = this.groupByName(grammars.index.data.elements, areAlike);
  }

  elementProductions(next: LazyState): Production[] {
    return this.elements.map(([name, element]) => {
      const start = () =>
        element ? this.grammars.elementStart(element) : (this.relaxed ??= this.relaxedStart());
      return new Production(Terminal.Element, next, { name, start });
    });
  }

  private relaxedStart(): State {
    const { grammars } = this;
    const { attributes: globals, types } = grammars.index.data;
    const locals = types.flatMap((type) => (type.kind === 'complex' ? type.attributes : []));
    const byName = this.groupByName(globals.concat(locals), (a, b) => a.type === b.type);
    const uses = byName.map(([name, attribute]) => ({ name, type: attribute?.type }));
    const attributes = new AttributeUses(grammars, uses);

    const content: Content = fixedContent(grammars, () => {
      const next = () => content.firstState();
      return [
        ...this.elementProductions(next),
        new Production(Terminal.AnyElement, next),
        new Production(Terminal.EndElement),
        new Production(Terminal.UntypedCharacters, next),
      ];
    });
    const empty = this.startTag(attributes, grammars.emptyContent, NO_XSI);
    const start = this.startTag(attributes, content, { castable: true, nillable: true });
    start.emptied = empty.emptied = () => empty;
    return start;
  }

  private startTag(attributes: AttributeUses, content: Content, xsi: Xsi): State {
    const state = new State();
    const any = new Production(Terminal.AnyAttribute, state);
    return defineStartTag(
      state,
      this.grammars,
      [attributes.run(0, () => state), any, ...content.firstProductions()],
      () => content.firstState(),
      xsi,
    );
  }

  private groupByName<Declaration extends { name: string }>(
    declarations: Declaration[],
    agree: (a: Declaration, b: Declaration) => boolean,
  ): ByName<Declaration> {
    const groups = new Map<Name, Declaration[]>();
    for (const each of declarations) append(groups, this.grammars.index.names.get(each.name), each);
    return [...groups]
      .sort(([a], [b]) => compareNames(a, b))
      .map(([name, [first, ...rest]]) => [
        name,
        rest.every((other) => agree(first, other)) ? first : undefined,
      ]);
  }
}
