/**
 * An empty array for objects that come and go in a hot loop. V8 first takes `[]` for an array of
 * integers, and after one such surprise it never again inlines `push` at that place.
 */
export function createStack<Item>(): Item[] {
  const stack: unknown[] = [null];
  stack.pop();
  return stack as Item[];
}
