/** The roots of fragments that signatures need: relaxed ones, and those of another schema. */

import { closure } from '../../common/collections.js';
import { UNTYPED } from '../../exi/datatype/string.js';
import { joinName } from '../../exi/grammar/names.js';
import { grammarsOf } from '../../exi/grammar/schema-grammars.js';
import { Terminal, type State } from '../../exi/grammar/state.js';
import { shapesOf } from '../../objects/shapes.js';
import type { Attribute, Element, Model, Roots, Type } from '../model/model.js';
import { cannotGenerate } from './c-types.js';
import { reachable } from './steps.js';

/** A name that is declared with several types has the grammar of section 8.5.3 in a fragment. */
export interface RelaxedRoot {
  readonly code: number;
  /** One of the declarations, which lends its struct. */
  readonly element: Element;
  /** The number of codes and the code of EE: in the start tag, and then in the content. */
  readonly counts: number[];
  readonly attributes: Map<Attribute, { code: number; isTyped: boolean }>;
}

function countsOf(state: State): number[] {
  return [state.codes.length, state.shortest[Terminal.EndElement]!.code];
}

/** Those that have a declaration of a string, with any attributes. The one with most lends its struct. */
export function relaxedRoots(model: Model): RelaxedRoot[] {
  const { index, settings, fragment, types } = model;
  const grammars = grammarsOf(index.data, settings);
  const omitted = new Set(fragment.omitted);
  const isString = (field: Element | Attribute) => field.value?.datatype.kind === 'string';
  const elements = types.flatMap((type) => type.elements).filter(isString);
  elements.push(...model.document.elements.map(({ element }) => element).filter(isString));
  elements.sort((a, b) => b.type.attributes.length - a.type.attributes.length);

  return shapesOf(index.data).fragmentRoots.flatMap(({ key, name }) => {
    const element = omitted.has(key) && elements.find((each) => each.name === name);
    if (!element) return [];
    const { code, start } = grammars.fragment.element(name.uri, name.local)!;
    const attributes: RelaxedRoot['attributes'] = new Map();
    for (const field of element.type.attributes) {
      const { code, datatype } = start.attribute(field.name.uri, field.name.local)!;
      const isTyped = datatype !== UNTYPED;
      if (!isTyped && !isString(field)) return [];
      attributes.set(field, { code, isTyped });
    }
    const content = start.after(start.shortest[Terminal.UntypedCharacters]!);
    const counts = [start, content].flatMap(countsOf);
    return { code, element: { ...element, key }, counts, attributes };
  });
}

/** All that decides the bits of an element, but for the names that xsi:type has. */
function codingOf(root: Element): string {
  const types = [...closure([root.type], (type) => type.elements.map((each) => each.type))];
  const describe = ({ states, value }: Type, start: number) => {
    const order = [...reachable(states, [start])];
    const numberOf = (state: number | undefined) => order.indexOf(state!);
    const lines = order
      .map((state) => states[state])
      .map((state) => [
        [state.width, state.xsiType?.[0], state.xsiNil, state.undeclaredEnd],
        state.productions.map(({ event, field, declared, uri, next, resets, repeat }) => {
          const name = field?.name ?? declared?.name;
          const own = field?.kind === 'element' ? types.indexOf(field.type) : field?.value.datatype;
          const counting = [resets, repeat?.times, numberOf(repeat?.again)];
          return [event, name && joinName(name), own, uri, numberOf(next), counting];
        }),
      ]);
    return [value?.datatype, lines];
  };
  const elements = [root, ...types.flatMap((type) => type.elements)];
  const all = elements.map(({ type, start }) => describe(type, start));
  return JSON.stringify(all, (_, value) => (typeof value === 'bigint' ? `${value}` : value));
}

/** The other schema's top level, with those of our elements that it codes as ours does. */
export function foreignRoots(model: Model, other: Model): Roots {
  const ours = new Map(
    model.fragment.elements.map(({ element }) => [joinName(element.name), element]),
  );
  const elements = other.fragment.elements.flatMap(({ code, element: theirs }) => {
    const element = ours.get(joinName(theirs.name));
    return element && codingOf(element) === codingOf(theirs) ? { code, element } : [];
  });
  if (elements.length === 0)
    throw cannotGenerate('the fragment schema declares no element as the main schema does');
  return { ...other.fragment, elements };
}
