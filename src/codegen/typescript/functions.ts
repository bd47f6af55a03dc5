/** For each type whose keys come in one order, a function that writes it and one that reads it. */

import type { Element, Type, Value } from '../model/model.js';
import { access, code, join, Scope, type Source } from './source.js';

/** The runtime takes a code in one step up to this width. */
const MAX_WIDTH = 8;
/** In what `given` returns. */
const MAX_BITS = 31;

export interface Identifiers {
  readonly scope: Scope;
  /** A type annotation, or nothing in JavaScript. */
  typed(annotation: Source): Source;
  value(value: Value): Source;
}

/** An attribute, an element or simple content, in the runtime's order. */
interface Part {
  readonly key: string;
  readonly isArray: boolean;
  write(index: number, item: Source): Source;
  readonly read: Source;
}

/** The runtime goes through all others by their definitions. */
export function isStraight({ shape, structure, attributes, states }: Type): boolean {
  const hasKeys = shape.content === 'value' ? attributes.length > 0 : shape.content === 'keys';
  return (
    hasKeys &&
    !shape.abstract &&
    !shape.mixed &&
    structure?.kind !== 'all' &&
    states.every(({ width }) => width <= MAX_WIDTH)
  );
}

function partsOf({ attributes, elements, value }: Type, names: Identifiers): Part[] {
  const simple = (key: string, value: Value, isArray = false): Part => ({
    key,
    isArray,
    write: (index, item) => code`${names.value(value)}.write(out, ${index}, ${item})`,
    read: code`${names.value(value)}.read(input)`,
  });
  const child = ({ key, type, max, value }: Element): Part =>
    type.isSimple
      ? simple(key, value!, max > 1)
      : {
          key,
          isArray: max > 1,
          write: (index, item) => code`out.child(${index}, ${item})`,
          read: code`input.child()`,
        };
  return [
    ...attributes.map(({ key, value }) => simple(key, value)),
    ...elements.map(child),
    ...(value ? [simple('$value', value)] : []),
  ];
}

export function writeMethod(type: Type, names: Identifiers): Source | undefined {
  const parts = partsOf(type, names);
  if (parts.length === 0 || parts.length > MAX_BITS) return undefined;
  const writes = parts.map(({ key, isArray, write }, at) => {
    const given = code`value${access(key)}`;
    const test = code`if (given & (1 << ${at}))`;
    return isArray
      ? code`${test} {\n  for (const item of out.items(${given})) ${write(at, code`item`)};\n}`
      : code`${test} ${write(at, given)};`;
  });
  // xsi:nil comes before the attributes.
  const nil = type.value ? code` || value?.$value === null` : code``;
  return code`(out, value) => {
  const given = out.given(value);
  if (given < 0${nil}) return out.element(value);
  ${join(writes)}
  out.close(value);
}`;
}

function assignment(key: string, item: Source): Source {
  // `__proto__` would set the prototype, and TypeScript takes the others for methods.
  return key in Object.prototype
    ? code`exi.setKey(value, ${key}, ${item})`
    : code`value${access(key)} = ${item}`;
}

export function readMethod(type: Type, names: Identifiers): Source | undefined {
  const parts = partsOf(type, names);
  if (parts.length === 0) return undefined;
  const scope = new Scope('', names.scope);
  const lists: Source[] = [];
  const cases = parts.map(({ key, isArray, read }, at) => {
    if (!isArray) return code`case ${at}: ${assignment(key, read)}; break;`;
    const list = scope.declare(key.slice(key.lastIndexOf('}') + 1));
    lists.push(code`const ${list}${names.typed(code`unknown[]`)} = [];`);
    return code`case ${at}:\n  if (${list}.push(${read}) === 1) ${assignment(key, list)};\n  break;`;
  });
  return code`(input) => {
  ${join([code`const value${names.typed(code`exi.Fields`)} = {};`, ...lists])}
  for (;;) {
    switch (input.next()) {
      ${join([...cases, code`default: return input.close(value);`])}
    }
  }
}`;
}
