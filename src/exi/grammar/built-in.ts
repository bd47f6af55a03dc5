import { Production, State, Terminal } from './state.js';
import {
  anyContent,
  commentAndInstruction,
  markupBits,
  namespaceAndSelfContained,
  type GrammarOptions,
} from './undeclared.js';

/** For each set of options, the two states that all element grammars start from. */
const templates: [startTag: State, content: State][] = [];

function createTemplates(options: GrammarOptions): [State, State] {
  return [
    new State().define([
      [
        new Production(Terminal.EndElement),
        new Production(Terminal.AnyAttribute),
        ...namespaceAndSelfContained(options),
        ...anyContent(options),
      ],
    ]),
    new State().define([new Production(Terminal.EndElement), anyContent(options)]),
  ];
}

/** StartTagContent of a new built-in element grammar (section 8.4.3). */
export function builtInElement(options: GrammarOptions): State {
  const template = (templates[markupBits(options)] ??= createTemplates(options));
  const startTag = new State(template[0]);
  startTag.content = new State(template[1]);
  return startTag;
}

/** SE(qname) productions of a schema, all with the same right-hand side. */
type DeclaredElements = (next: State) => Production[];

/** DocContent of sections 8.4.1 and 8.5.1. SD takes no bits, so it has no state. */
export function documentGrammar(options: GrammarOptions, roots?: DeclaredElements): State {
  const content = new State();
  const end = new State();
  end.define([new Production(Terminal.EndDocument), commentAndInstruction(options, end)]);
  return content.define([
    ...(roots?.(end) ?? []),
    new Production(Terminal.AnyElement, end),
    [
      options.preserve.dtd && new Production(Terminal.Doctype, content),
      commentAndInstruction(options, content),
    ],
  ]);
}

/** FragmentContent of sections 8.4.2 and 8.5.2. */
export function fragmentGrammar(options: GrammarOptions, elements?: DeclaredElements): State {
  const content = new State();
  content.learns = elements === undefined;
  return content.define([
    ...(elements?.(content) ?? []),
    new Production(Terminal.AnyElement, content),
    new Production(Terminal.EndDocument),
    commentAndInstruction(options, content),
  ]);
}
