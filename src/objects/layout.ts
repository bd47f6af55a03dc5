/** Which keys may stand together, and how often. */

import { ValidationError } from '../common/errors.js';
import { conflictingKeys, missingKey, within, wrongCount } from './errors.js';

/** What the checks need of a member; see `shapes.ts`. */
interface Counted {
  readonly kind: 'member';
  readonly key: string;
  readonly min: number;
  readonly max: number;
}

/** A group that occurs at most once. A substitution group is a choice. */
export interface Group<Member extends Counted = Counted> {
  readonly kind: 'sequence' | 'choice' | 'all';
  /** Whether it may be left out as a whole: by its minOccurs, or since it may be empty. */
  readonly optional: boolean;
  readonly items: readonly KeyLayout<Member>[];
  /** Every member within it. */
  readonly members: readonly Member[];
}

export type KeyLayout<Member extends Counted = Counted> =
  Member | Group<Member> | { readonly kind: 'wildcard'; readonly optional: boolean };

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
    if (layout.items.length === 0) {
      const reason = 'the schema requires an abstract element here, and has none to stand for it';
      throw new ValidationError('missing-content', reason);
    }
    const [first, second] = layout.items.filter(present);
    if (second) throw conflictingKeys(present(first)!.key, present(second)!.key);
    if (!first)
      throw missingKey(layout.members.length > 0 ? layout.members.map(({ key }) => key) : ['$any']);
    checkLayout(first, counts, hasAny);
  } else {
    for (const item of layout.items) checkLayout(item, counts, hasAny);
  }
}
