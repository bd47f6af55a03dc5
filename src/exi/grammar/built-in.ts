import { Production, State, Terminal } from './state.js';
import {
  anyContent,
  commentAndInstruction,
  namespaceAndSelfContained,
  type GrammarOptions,
} from './undeclared.js';

function learningState(): State {
  const state = new State();
  state.learns = true;
  return state;
}

/** StartTagContent of a new built-in element grammar (section 8.4.3). */
export function builtInElement(options: GrammarOptions): State {
  const startTag = learningState();
  const content = learningState();
  content.define([new Production(Terminal.EndElement), anyContent(options, content)]);
  return startTag.define([
    [
      new Production(Terminal.EndElement),
      new Production(Terminal.AnyAttribute, startTag),
      ...namespaceAndSelfContained(options, startTag),
      ...anyContent(options, content),
    ],
  ]);
}

/** SE(qname) productions of a schema, all with the same right-hand side. */
export type DeclaredElements = (next: State) => Production[];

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
  const content = elements ? new State() : learningState();
  return content.define([
    ...(elements?.(content) ?? []),
    new Production(Terminal.AnyElement, content),
    new Production(Terminal.EndDocument),
    commentAndInstruction(options, content),
  ]);
}
