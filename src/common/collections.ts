/** What maps and arrays lack. */

/** The value for `key`, which `create` makes on first use. */
export function cached<Key, Value>(
  values: { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown },
  key: Key,
  create: (key: Key) => NoInfer<Value>,
): Value {
  let value = values.get(key);
  if (value === undefined) values.set(key, (value = create(key)));
  return value;
}

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

/** The greatest, or 0. */
export function most(numbers: readonly number[]): number {
  return numbers.reduce((a, b) => Math.max(a, b), 0);
}

/** Up to this many items, insertion is quicker than `sort`. */
const FEW_ITEMS = 16;

/** Leaves `items` as they are, and returns them if they are few and in order. */
export function sorted<Item>(
  items: readonly Item[],
  compare: (left: Item, right: Item) => number,
): readonly Item[] {
  if (items.length > FEW_ITEMS) return items.slice().sort(compare);
  let result = items as Item[];
  for (let index = 1; index < result.length; index++) {
    const item = result[index];
    for (let at = index; at > 0 && compare(result[at - 1], item) > 0; at--) {
      if (result === items) result = result.slice();
      result[at] = result[at - 1];
      result[at - 1] = item;
    }
  }
  return result;
}

/** `starts`, and all that `next` leads to from them, in the order in which they are met. */
export function closure<Item>(
  starts: Iterable<Item>,
  next: (item: Item) => Iterable<Item>,
): Set<Item> {
  const reached = new Set(starts);
  for (const item of reached) for (const other of next(item)) reached.add(other);
  return reached;
}

interface DependencyWalk<T> {
  dependenciesOf(item: T): readonly T[];
  /** Called once for each item, after those it depends on. `depth` counts its longest chain. */
  visit(item: T, depth: number): void;
  /** The error for an item that depends on itself. */
  circular(item: T): Error;
}

const OPEN = 0;

/** Walks without recursion, so a chain of any length is safe. `roots` may grow meanwhile. */
export function walkDependencies<T>(roots: Iterable<T>, walk: DependencyWalk<T>): void {
  const depths = new Map<T, number>();
  const stack: { item: T; dependencies: readonly T[]; next: number; depth: number }[] = [];
  const open = (item: T) => {
    depths.set(item, OPEN);
    stack.push({ item, dependencies: walk.dependenciesOf(item), next: 0, depth: 1 });
  };

  for (const root of roots) {
    if (!depths.has(root)) open(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      if (top.next === top.dependencies.length) {
        stack.pop();
        depths.set(top.item, top.depth);
        walk.visit(top.item, top.depth);
        continue;
      }
      const dependency = top.dependencies[top.next];
      const depth = depths.get(dependency);
      if (depth === OPEN) throw walk.circular(dependency);
      if (depth === undefined) {
        open(dependency);
      } else {
        top.depth = Math.max(top.depth, depth + 1);
        top.next++;
      }
    }
  }
}

/** How often each item is there. */
export function tally<Item>(items: readonly (Item | undefined)[]): Map<Item, number> {
  const counts = new Map<Item, number>();
  for (const item of items) if (item !== undefined) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}
