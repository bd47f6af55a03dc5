import { listSome, quote, shorten } from '../../common/errors.js';
import { representationName, type DatatypeDescription } from '../datatype/description.js';
import type { QName } from '../events.js';
import { displayName } from './names.js';
import { Terminal, type Production, type State } from './state.js';

/** In the order of `Terminal`; `%` stands for the name. */
const NOTATION = (
  'SE(%),SE(%),SE(*),EE,AT(%),AT(%),AT(*),AT(%) untyped,AT(*) untyped,AT(xsi:type),AT(xsi:nil),' +
  'CH,CH untyped,NS,SC,ER,CM,PI,DT,ED'
).split(',');

const MAX_LISTED = 8;
const MAX_LISTED_VALUES = 40;
const MAX_PATH_NAMES = 12;

/** In the specification's notation. */
export function describeProduction({ terminal, name, uri }: Production): string {
  return NOTATION[terminal].replace('%', () => name?.local ?? `{${uri}}*`);
}

/** Names from input may hold anything, and messages reach terminals. */
function printable(text: string): string {
  return shorten(text, 120).replace(/\p{C}/gu, '\ufffd');
}

export function describeName(name: QName): string {
  return printable(displayName(name));
}

/** What the schema allows in a state, in a user's words. */
export function describeExpected(state: State): string {
  const options = state.productions().flatMap(({ terminal, name, uri }) => {
    if (terminal === Terminal.Element) return `element ${describeName(name!)}`;
    if (terminal === Terminal.Attribute) return `attribute ${describeName(name!)}`;
    if (terminal === Terminal.ElementInNamespace) return `an element in ${printable(`{${uri}}`)}`;
    if (terminal === Terminal.AnyElement) return 'any element';
    if (terminal === Terminal.Characters) return 'a value';
    return terminal === Terminal.EndElement ? 'the end of the element' : [];
  });
  return listSome(options, MAX_LISTED, 'or');
}

/** The values of a representation, to follow "is not". */
export function describeValues(description: DatatypeDescription): string {
  if (description.kind === 'enumeration') {
    return `one of ${listSome(description.values, MAX_LISTED_VALUES, 'or', quote)}`;
  }
  return description.kind === 'list' && description.item.kind === 'enumeration'
    ? `a list whose items are each ${describeValues(description.item)}`
    : `a valid ${representationName(description)}`;
}

export function describePath(open: readonly { local: string }[]): string | undefined {
  if (open.length === 0) return undefined;
  const inner = open.slice(-MAX_PATH_NAMES).map(({ local }) => `/${printable(local)}`);
  return (open.length > MAX_PATH_NAMES ? '/...' : '') + inner.join('');
}
