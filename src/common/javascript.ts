/** Ways around the pitfalls of JavaScript and of V8. */

/**
 * An empty array for objects that come and go in a hot loop. V8 first takes `[]` for an array of
 * integers, and after one such surprise it never again inlines `push` at that place.
 */
export function createStack<Item>(): Item[] {
  const stack: unknown[] = [null];
  stack.pop();
  return stack as Item[];
}

/** V8 keeps a sum of strings as a tree, at 32 bytes a part, until a character of it is read. */
export function flatten(text: string): string {
  text.charCodeAt(0);
  return text;
}

/**
 * The engine's one copy of a string, as it keeps for property names. Two such compare without
 * being read, and do not keep alive the input that they were cut from.
 */
export function intern(text: string): string {
  const holder: Record<string, true> = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0];
}

/** A plain assignment to `__proto__` would set the prototype. */
export function setKey(object: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== '__proto__') object[key] = value;
  else
    Object.defineProperty(object, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}
