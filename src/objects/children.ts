/** The children that an object gives an element, in document order, and the check of that order. */

import { tally } from '../common/collections.js';
import type { QName } from '../exi/events.js';
import { checkInteger, checkObject, type Fields } from './checks.js';
import {
  conflictingKeys,
  expected,
  misplaced,
  missingKey,
  under,
  unknownChild,
  unknownKey,
  withinAll,
  type Path,
} from './errors.js';
import { genericName, onlyKey, readItems } from './keys.js';
import { checkLayout } from './layout.js';
import { GENERIC_PLAN, type Cursor, type Plan, type Slot } from './mapping.js';

/** An element, or text or markup under its `$` key. */
export interface Child {
  readonly slot: Slot | undefined;
  /** For an element. */
  readonly name: QName | undefined;
  readonly key: string;
  readonly value: unknown;
  /** The path before `key`, and the index after it, or -1. */
  readonly before: Path;
  readonly index: number;
}

const HERE: Path = [];
const MARKUP = ['$text', '$comment', '$pi', '$entity', '$doctype'];

export function declaredChild(slot: Slot, value: unknown, index = -1, before = HERE): Child {
  return { slot, name: slot.member.name, key: slot.member.key, value, before, index };
}

function genericChild(
  key: string,
  value: unknown,
  before: Path,
  isElement = !MARKUP.includes(key),
): Child {
  return {
    slot: undefined,
    name: isElement ? genericName(key) : undefined,
    key,
    value,
    before,
    index: -1,
  };
}

/** `plan` is that of the document. */
export function rootsOf(plan: Plan, document: Fields, isFragment: boolean): Child[] {
  if (isFragment && document.$children !== undefined)
    return listedChildren(plan, document[onlyKey(document)]);
  let children: Child[] = [];
  for (const key of Object.keys(document)) {
    if (key === '$any' || document[key] === undefined) continue;
    const slot = plan.slots.get(key);
    if (!slot && plan !== GENERIC_PLAN) throw unknownKey(key, [...plan.slots.keys()]);
    children.push(
      slot ? declaredChild(slot, document[key]) : genericChild(key, document[key], HERE, true),
    );
  }
  let elements = children;
  if (document.$any !== undefined) {
    children = withAny(children, document.$any, children.length);
    elements = children.filter(({ name }) => name);
  }
  if (elements.length > 1) throw conflictingKeys(elements[0].key, elements[1].key);
  if (elements.length === 1) return children;
  if (plan !== GENERIC_PLAN) throw missingKey([...plan.slots.keys()]);
  throw expected('an object with one key, the name of the root', document, 'one without');
}

export function listedChildren(plan: Plan, list: unknown): Child[] {
  const { members, mixed } = plan.shape;
  return readItems('$children', list, (item, path) => {
    const key = onlyKey(item);
    const slot = plan.slots.get(key);
    if (slot) return declaredChild(slot, item[key], -1, path);
    if (plan === GENERIC_PLAN || (key === '$text' && mixed))
      return genericChild(key, item[key], path);
    if (key !== '$any') throw unknownChild(key, members, mixed);
    return under([key], () => {
      const node = checkObject(item.$any);
      const inner = onlyKey(node);
      return genericChild(inner, node[inner], [...path, key]);
    });
  });
}

/** Puts each node of `$any` after as many children as its `$at` says. */
export function withAny(children: Child[], list: unknown, usual: number): Child[] {
  const places = { min: 0, max: children.length };
  const nodes = readItems('$any', list, (node, path) => {
    const key = onlyKey(node, '$at');
    const at = under(['$at'], () => checkInteger(places, node.$at ?? usual));
    return { at, child: genericChild(key, node[key], path) };
  });
  const all = nodes.concat(children.map((child, at) => ({ at, child })));
  return all.sort((a, b) => a.at - b.at).map(({ child }) => child);
}

/** The grammar decides. The layout can say better what is wrong with keys. */
export function checkChildren(
  plan: Plan,
  children: readonly Child[],
  cursor: Cursor,
  isListed: boolean,
): void {
  let departs = false;
  let stray: Child | undefined;
  cursor.state = plan.order;
  for (let at = 0; at < children.length && !stray; at++) {
    const { slot, name } = children[at];
    if (slot) stray = cursor.takeDeclared(slot.member.name) ? undefined : children[at];
    else if (name && !cursor.take(name)) departs = true;
  }
  // After an element that has no place, a stream's own grammar loses its way too.
  if (!stray && (departs || (cursor.canEnd && !plan.isAll))) return;
  const { layout } = plan.shape;
  if (layout && (!isListed || plan.isAll)) {
    const hasAny = children.some(({ slot, name }) => name && !slot);
    checkLayout(layout, tally(children.map(({ slot }) => slot?.member)), hasAny);
  }
  if (stray) throw withinAll(misplaced(stray.key, plan.keysAt(cursor.state)), stray.before);
  if (!cursor.canEnd) throw missingKey(plan.keysAt(cursor.state), isListed || !layout);
}
