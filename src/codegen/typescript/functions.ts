/** For each type whose keys come in one order, a function that writes it and one that reads it. */

import type { Element, Type, Value } from '../model/model.js';
import { access, code, join, Scope, type Source } from './source.js';

/** The runtime takes a code in one step up to this width. */
const MAX_WIDTH = 8;

export interface Identifiers {
  readonly scope: Scope;
  typed(annotation: Source): Source;
  value(value: Value): Source;
  /** The functions of the element's type, if it has them. */
  straight(element: Pick<Element, 'type' | 'fixed'>): { write: Source; read: Source } | undefined;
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
  const child = (element: Element): Part => {
    const { key, type, max } = element;
    if (type.isSimple) return simple(key, element.value!, max > 1);
    const own = names.straight(element);
    return {
      key,
      isArray: max > 1,
      write: (index, item) =>
        own ? code`${own.write}(out.start(${index}), ${item})` : code`out.field(${index}, ${item})`,
      read: own ? code`${own.read}(input.open())` : code`input.element()`,
    };
  };
  return [
    ...attributes.map(({ key, value }) => simple(key, value)),
    ...elements.map(child),
    ...(value ? [simple('$value', value)] : []),
  ];
}

export function writeFunction(type: Type, names: Identifiers): Source {
  const { write } = names.straight({ type, fixed: undefined })!;
  const parameters = code`out${names.typed(code`exi.Writer`)}, value${names.typed(code`exi.Fields`)}`;
  const head = code`function ${write}(${parameters})${names.typed(code`void`)}`;
  const parts = partsOf(type, names);
  if (parts.length === 0) return code`${head} {\n  out.element(value);\n}`;
  const scope = new Scope('', names.scope);
  const variables = parts.map(({ key }) =>
    scope.declare(key === '$value' ? 'content' : key.slice(key.lastIndexOf('}') + 1)),
  );
  const declarations = [];
  for (let at = 0; at < variables.length; at += 4)
    declarations.push(code`let ${join(variables.slice(at, at + 4), ', ')};`);
  const cases = parts.map(
    ({ key }, at) => code`case ${key}: ${variables[at]} = value[key]; break;`,
  );
  const writes = parts.map(({ isArray, write }, at) => {
    const variable = variables[at];
    if (!isArray) return code`if (${variable} !== undefined) ${write(at, variable)};`;
    return code`if (${variable} !== undefined) {\n  for (const item of out.items(${variable})) ${write(at, code`item`)};\n}`;
  });
  // xsi:nil comes before the attributes.
  const nil = type.value && code`if (${variables.at(-1)} === null) return out.element(value);`;
  return code`${head} {
  ${join(declarations)}
  for (const key in value) {
    if (!exi.owns(value, key)) continue;
    switch (key) {
      ${join(cases)}
      default: return out.element(value);
    }
  }
  ${join([nil, ...writes])}
  out.close(value);
}`;
}

export function readFunction(type: Type, names: Identifiers): Source {
  const { read } = names.straight({ type, fixed: undefined })!;
  const scope = new Scope('', names.scope);
  const lists: Source[] = [];
  const cases = partsOf(type, names).map(({ key, isArray, read }, at) => {
    const set = (item: Source) =>
      key === '__proto__'
        ? code`exi.setKey(value, ${key}, ${item})`
        : code`value${access(key)} = ${item}`;
    if (!isArray) return code`case ${at}: ${set(read)}; break;`;
    const list = scope.declare(key.slice(key.lastIndexOf('}') + 1));
    lists.push(code`const ${list}${names.typed(code`unknown[]`)} = [];`);
    return code`case ${at}:\n  if (${list}.push(${read}) === 1) ${set(list)};\n  break;`;
  });
  return code`function ${read}(input${names.typed(code`exi.Reader`)})${names.typed(code`unknown`)} {
  ${join([code`const value${names.typed(code`exi.Fields`)} = {};`, ...lists])}
  for (;;) {
    switch (input.next()) {
      ${join([...cases, code`default: return input.close(value);`])}
    }
  }
}`;
}
