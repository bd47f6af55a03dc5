import type { Settings } from '../options.js';
import type { DeclaredNames } from './names.js';
import {
  Production,
  Terminal,
  type LazyState,
  type Run,
  type State,
  type UnprunedTree,
} from './state.js';

/** The options that decide which productions exist. */
export type GrammarOptions = Pick<Settings, 'strict' | 'hasSelfContained' | 'preserve'>;

/** A number for the options that decide which productions there are for markup. */
export function markupBits({ preserve, hasSelfContained }: GrammarOptions): number {
  const { comments, pis, dtd, prefixes } = preserve;
  return +comments + 2 * +pis + 4 * +dtd + 8 * +prefixes + 16 * +hasSelfContained;
}

/** The productions that a schema gives a state, in event-code order. */
export type Declared = readonly (Production | Run)[];

/** What xsi attributes a strict grammar allows (section 8.5.4.4.2). */
export interface Xsi {
  readonly castable: boolean;
  readonly nillable: boolean;
}

/** For the grammars that xsi:type and xsi:nil lead to: only an element's own has those two. */
export const NO_XSI: Xsi = { castable: false, nillable: false };

export function commentAndInstruction(
  { preserve }: GrammarOptions,
  next?: LazyState,
): UnprunedTree {
  return [
    preserve.comments && new Production(Terminal.Comment, next),
    preserve.pis && new Production(Terminal.ProcessingInstruction, next),
  ];
}

export function namespaceAndSelfContained(options: GrammarOptions, state?: State): UnprunedTree {
  return [
    options.preserve.prefixes && new Production(Terminal.Namespace, state),
    options.hasSelfContained && new Production(Terminal.SelfContained),
  ];
}

/** The ChildContentItems of section 8.4.3, which section 8.5.4.4.1 repeats. */
export function anyContent(options: GrammarOptions, next?: LazyState): UnprunedTree {
  return [
    new Production(Terminal.AnyElement, next),
    new Production(Terminal.UntypedCharacters, next),
    options.preserve.dtd && new Production(Terminal.EntityReference, next),
    commentAndInstruction(options, next),
  ];
}

function missingEnd(declared: Declared): Production | false {
  const hasEnd = declared.some(
    (entry) => entry instanceof Production && entry.terminal === Terminal.EndElement,
  );
  return !hasEnd && new Production(Terminal.EndElement);
}

function untypedAttributes(attributes: Run): Run {
  return {
    ...attributes,
    create(index) {
      const typed = attributes.create(index);
      return new Production(Terminal.UntypedAttribute, () => typed.next, { name: typed.name });
    },
  };
}

/** Defines a state within the start tag. `xsi` is given for the element's first state alone. */
export function defineStartTag(
  state: State,
  { options, index: { names } }: { options: GrammarOptions; index: { names: DeclaredNames } },
  declared: readonly [attributes: Run, ...Declared],
  content: LazyState,
  xsi: Xsi | undefined,
): State {
  const { strict } = options;
  const xsiProductions = xsi && [
    (!strict || xsi.castable) && new Production(Terminal.XsiType, state, { name: names.xsiType }),
    (!strict || xsi.nillable) && new Production(Terminal.XsiNil, state, { name: names.xsiNil }),
  ];
  if (strict) return state.define([...declared, xsiProductions ?? []]);
  return state.define([
    ...declared,
    [
      missingEnd(declared),
      ...(xsiProductions ?? []),
      new Production(Terminal.AnyAttribute, state),
      [untypedAttributes(declared[0]), new Production(Terminal.AnyUntypedAttribute, state)],
      ...(xsi ? namespaceAndSelfContained(options, state) : []),
      ...anyContent(options, content),
    ],
  ]);
}

/** Defines a state after the start tag. */
export function defineContent(state: State, options: GrammarOptions, declared: Declared): State {
  if (options.strict) return state.define([...declared]);
  return state.define([...declared, [missingEnd(declared), ...anyContent(options, state)]]);
}
