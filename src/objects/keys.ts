/** Which keys may stand together, and the keys of the generic form. Generated code shares this. */

import { ExiError, quote } from '../common/errors.js';
import { setKey } from '../common/javascript.js';
import { XSI_NAMESPACE, type QName } from '../exi/events.js';
import { displayName, splitName } from '../exi/grammar/names.js';
import { conflictingKeys, expected, missingKey, within, wrongCount } from './errors.js';

export const XSI_TYPE = `{${XSI_NAMESPACE}}type`;
export const XSI_NIL = `{${XSI_NAMESPACE}}nil`;

/** What the checks need of a member and of a layout; see `shapes.ts`. */
export interface Counted {
  readonly kind: 'member';
  readonly key: string;
  readonly min: number;
  readonly max: number;
}

export type KeyLayout<Member extends Counted = Counted> =
  | Member
  | { readonly kind: 'wildcard'; readonly optional: boolean }
  | {
      readonly kind: 'sequence' | 'choice' | 'all';
      readonly optional: boolean;
      readonly items: readonly KeyLayout<Member>[];
      readonly members: readonly Member[];
    };

export function isOptional(layout: KeyLayout): boolean {
  return layout.kind === 'member' ? layout.min === 0 : layout.optional;
}

export function membersOf<Member extends Counted>(layout: KeyLayout<Member>): readonly Member[] {
  return layout.kind === 'member' ? [layout] : layout.kind === 'wildcard' ? [] : layout.members;
}

/** How many members come before the first wildcard; undefined if there is none. */
export function membersBeforeWildcard(layout: KeyLayout): number | undefined {
  if (!('items' in layout)) return layout.kind === 'wildcard' ? 0 : undefined;
  let passed = 0;
  for (const item of layout.items) {
    const inner = membersBeforeWildcard(item);
    if (inner !== undefined) return passed + inner;
    passed += membersOf(item).length;
  }
  return undefined;
}

/** Throws for the first key that is missing, too often there, or beside one that excludes it. */
export function checkLayout(
  layout: KeyLayout,
  counts: ReadonlyMap<Counted, number>,
  hasAny: boolean,
): void {
  const present = (item: KeyLayout) => membersOf(item).find((member) => counts.has(member));
  if (
    !present(layout) &&
    (isOptional(layout) || (hasAny && membersBeforeWildcard(layout) !== undefined))
  )
    return;
  if (layout.kind === 'member') {
    const { key, min, max } = layout;
    const count = counts.get(layout) ?? 0;
    if (count === 0 && max === 1) throw missingKey([key]);
    if (count < min || count > max) throw within(wrongCount(count, min, max), key);
  } else if (layout.kind === 'wildcard') {
    throw missingKey(['$any']);
  } else if (layout.kind === 'choice') {
    const [first, second] = layout.items.filter(present);
    if (second) throw conflictingKeys(present(first)!.key, present(second)!.key);
    if (!first)
      throw missingKey(layout.members.length > 0 ? layout.members.map(({ key }) => key) : ['$any']);
    checkLayout(first, counts, hasAny);
  } else {
    for (const item of layout.items) checkLayout(item, counts, hasAny);
  }
}

/** `local` or `{uri}local`. A damaged stream's name must not pass for another, or for `$text`. */
export function genericKey(name: QName): string {
  if (!isLocal(name.local)) {
    throw new ExiError('invalid-value', `${quote(name.local)} is not an XML name`);
  }
  return displayName(name);
}

export function genericName(key: string): QName {
  const name = key[0] === '{' ? splitName(key) : { uri: '', local: key };
  if (!isLocal(name.local)) throw expected('a name, as "local" or "{uri}local"', key);
  return name;
}

function isLocal(local: string): boolean {
  return /^[A-Za-z_\xc0-\uffff][\w.\xb7\xc0-\uffff-]*$/.test(local);
}

export function givenKeys(fields: Record<string, unknown>): string[] {
  return Object.keys(fields).filter((key) => fields[key] !== undefined);
}

export function single(key: string, value: unknown): Record<string, unknown> {
  const object = {};
  setKey(object, key, value);
  return object;
}
