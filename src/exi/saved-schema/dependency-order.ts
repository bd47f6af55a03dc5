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
