/** The model in the terms of `runtime/definition.ts`, with the functions of `functions.ts`. */

import { cached } from '../../common/collections.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { normalize, trim } from '../../exi/datatype/whitespace.js';
import { XML_NAMESPACE, XSI_NAMESPACE } from '../../exi/events.js';
import type { Name } from '../../exi/grammar/names.js';
import type { ExiOptions } from '../../exi/options.js';
import { faultOf, parseValue } from '../../objects/values.js';
import { headersOf } from '../model/build.js';
import {
  elementsOf,
  fieldsOf,
  hasAnyAttribute,
  hasEvent,
  isBuiltInValue,
  mayBeAbsent,
  type Code,
  type Element,
  type Field,
  type Model,
  type Production,
  type Roots,
  type State,
  type Structure,
  type Type,
  type Value,
} from '../model/model.js';
import { wordsFor } from './declarations.js';
import { isStraight, readMethod, writeMethod, type Identifiers } from './functions.js';
import { inlineMethods } from './inline.js';
import { code, join, Scope, type Source } from './source.js';

const OWN_NAMES =
  'exi schema codec encode encodeInto encodeFragment decode decodeFragment out input value given item';
const EVENT_KEYS = {
  value: '$value',
  text: '$text',
  end: '$end',
  anyAttribute: '$attributes',
  anyElement: '$any',
};

/**
 * Past this many fields, a module leaves out what adds most to a bundle for the least: `write`
 * functions, which gain only where keys are out of order, and xsi:type on built-in types.
 */
const MAX_SMALL_FIELDS = 200;

const unless = <Given>(value: Given, usual: Given) => (value === usual ? undefined : value);
const flag = (isSet: unknown) => (isSet ? true : undefined);
const unlessEmpty = (items: readonly unknown[]) => (items.length > 0 ? items : undefined);
const hasAny = (details: object) => Object.values(details).some((each) => each !== undefined);

/** Whether each value has a code of its own, and none can be taken for an empty one. */
function isPlainEnumeration({ shape, datatype }: Value): boolean {
  if (datatype.kind !== 'enumeration' || (shape.kind !== 'string' && shape.kind !== 'integer'))
    return false;
  const { values } = datatype;
  const keys = values.map((text) =>
    shape.kind === 'string' ? normalize(text, shape.whiteSpace) : Number(text),
  );
  return (
    new Set(keys).size === values.length &&
    values.length === shape.values?.length &&
    values.every(
      (text, at) =>
        trim(text) !== '' &&
        parseValue(shape, text, DEFAULT_LIMITS) === shape.values![at] &&
        !faultOf(shape, text),
    )
  );
}

function valueSource(value: Value): Source {
  const { shape, datatype } = value;
  const lexical = code`exi.lexical(${shape}, ${datatype})`;
  const signed = flag(datatype.kind === 'integer');
  const lengths = 'minLength' in shape && {
    minLength: unless(shape.minLength, 0),
    maxLength: unless(shape.maxLength, Infinity),
  };
  const facets = (all: object) => (hasAny(all) ? all : code``);
  if (datatype.kind === 'enumeration')
    return isPlainEnumeration(value)
      ? code`exi.enumeration(${datatype.width}, ${shape.values})`
      : lexical;
  if (shape.kind === 'string' && datatype.kind === 'string') {
    const whiteSpace = unless(shape.whiteSpace, 'preserve');
    const set = datatype.characters;
    const characters = set === undefined ? set : code`exi.characters(${set})`;
    return code`exi.string(${facets({ ...lengths, whiteSpace, characters, values: shape.values })})`;
  }
  if (shape.values) return lexical;
  switch (shape.kind) {
    case 'integer': {
      const { min, max } = shape;
      if (datatype.kind !== 'bounded') return code`exi.integer(${{ min, max, signed }})`;
      const isSame = datatype.min === BigInt(min) && datatype.max === BigInt(max);
      return isSame ? code`exi.integer(${{ min, max, width: datatype.width }})` : lexical;
    }
    case 'bigint':
      return datatype.kind === 'bounded'
        ? lexical
        : code`exi.bigInteger(${{ min: shape.min, max: shape.max, signed }})`;
    case 'boolean':
      return datatype.kind === 'boolean' && !datatype.patterned ? code`exi.boolean()` : lexical;
    case 'float':
      return shape.bounds ? code`exi.boundedFloat(${shape.bounds})` : code`exi.float()`;
    case 'binary':
      return code`exi.binary(${facets({ ...lengths })})`;
    default:
      return lexical;
  }
}

function layoutOf(structure: Structure, numbers: ReadonlyMap<unknown, number>): unknown {
  if (structure.kind === 'element') return numbers.get(structure);
  return [
    structure.kind + (structure.optional ? '?' : ''),
    ...structure.items.map((item) => layoutOf(item, numbers)),
  ];
}

function fieldOf(key: string, type: Source, details: object): unknown[] {
  return hasAny(details) ? [key, type, details] : [key, type];
}

/**
 * The types that the codec takes in xsi:type, each with those that it may stand for. A strict stream
 * cannot have one where no other type could stand, and their names would be a tenth of a module.
 */
function basesOfCasts({ types }: Model, isLarge: boolean): Map<Type, Type[]> {
  const bases = new Map<Type, Type[]>();
  for (const type of types) {
    if (!type.isCastable || (isLarge && isBuiltInValue(type))) continue;
    for (const other of type.derived) {
      const own = cached(bases, other, () => []);
      if (other !== type) own.push(type);
    }
  }
  return bases;
}

/** The runtime takes keys without a layout for a sequence that must be there. */
function isPlainSequence(structure: Structure): boolean {
  if (structure.kind !== 'sequence') return structure.kind === 'element';
  const { optional, items } = structure;
  return optional === items.every(mayBeAbsent) && items.every(isPlainSequence);
}

/** `numbers` has the number of each field, and under `value` that of simple content. */
function eventOf(
  { event, field, uri, next, resets, repeat }: Production,
  numbers?: ReadonlyMap<unknown, number>,
): unknown {
  const key = numbers?.get(field ?? event) ?? EVENT_KEYS[event as 'end'] ?? '$abstract';
  const details = { uri, resets: unlessEmpty(resets), ...repeat };
  if (hasAny(details)) return [key, next, details];
  return event === 'end' || key === next - 1 ? key : [key, next];
}

export function headers(options: ExiOptions): unknown[] {
  return headersOf(options, [false]).map(({ bytes, bitLength }) => [bytes, bitLength]);
}

/** The second argument of `exi.codec`. */
export function formatOf({ options, settings, byteAligned, keepsStrings }: Model): object {
  return {
    headers: headers(options),
    fragmentHeaders: headers({ ...options, fragment: true }),
    includeCookie: flag(settings.includeCookie),
    byteAligned: flag(byteAligned),
    tables: keepsStrings ? code`exi.tables` : undefined,
    valueMaxLength: unless(settings.valueMaxLength, Infinity),
    valuePartitionCapacity: unless(settings.valuePartitionCapacity, Infinity),
    emptyValues: unless(settings.emptyValues, 'end-element'),
  };
}

class Definitions implements Identifiers {
  readonly scope = new Scope(OWN_NAMES);
  private readonly constants: Source[] = [];
  private readonly identifiers = new Map<unknown, Source>();
  private isLarge = false;
  /** Elements of simple types share their states. Each has its place here, by its text. */
  private readonly simple = new Map<string, { index: number; definition: unknown }>();

  constructor(
    private readonly model: Model,
    private readonly language: 'ts' | 'js',
    private readonly frequent?: readonly string[],
  ) {}

  source(): Source {
    const complex = this.model.types.filter(({ isSimple }) => !isSimple);
    this.isLarge = complex.flatMap(fieldsOf).length > MAX_SMALL_FIELDS;
    for (const type of complex) this.identifiers.set(type, this.scope.declare(wordsFor(type)));
    const definitions = complex.map((type) => this.complex(type));
    const schema = this.schema();
    return join([join(this.constants), schema, ...definitions], '\n\n');
  }

  typed(annotation: Source): Source {
    return this.language === 'ts' ? code`: ${annotation}` : code``;
  }

  value(value: Value): Source {
    const words = value.isBuiltIn
      ? `xs ${value.name}`
      : value.isNamed
        ? value.name
        : `${value.name} Value`;
    return this.constant(value, words, () => code` = ${valueSource(value)}`);
  }

  private constant(owner: unknown, words: string, rest: () => Source): Source {
    return cached(this.identifiers, owner, () => {
      const name = this.scope.declare(words);
      this.constants.push(code`const ${name}${rest()};`);
      return name;
    });
  }

  private type(type: Type): Source {
    return type.isSimple ? this.value(type.value!) : this.identifiers.get(type)!;
  }

  private complex(type: Type): Source {
    const { shape, attributes, elements, structure } = type;
    const numbers = new Map([...fieldsOf(type), 'value'].map((field, at) => [field, at]));
    const definition = {
      content:
        shape.content === 'children' || shape.content === 'generic' ? shape.content : undefined,
      mixed: flag(shape.mixed),
      abstract: flag(shape.abstract),
      attributes: unlessEmpty(
        attributes.map((field) => {
          const details = {
            uri: unless(field.name.uri, ''),
            required: flag(field.required),
            partition: this.partition(field),
          };
          return fieldOf(field.key, this.value(field.value), details);
        }),
      ),
      elements: unlessEmpty(elements.map((element) => this.element(element))),
      value: type.value && this.value(type.value),
      layout: structure && !isPlainSequence(structure) ? layoutOf(structure, numbers) : undefined,
      states: type.states.map((state) => this.state(state, state.productions, numbers)),
      ...this.methods(type),
    };
    return code`function ${this.type(type)}()${this.typed(code`exi.ComplexDefinition`)} {\n  return ${definition};\n}`;
  }

  private methods(type: Type): object | undefined {
    if (this.frequent) return inlineMethods(type, this.frequent, this);
    if (!isStraight(type)) return undefined;
    return {
      write: this.isLarge ? undefined : writeMethod(type, this),
      read: readMethod(type, this),
    };
  }

  private element(element: Element): unknown[] {
    const { key, type, value, fixed, min, max, givenWith } = element;
    const mayBeEmpty = value && ['string', 'binary', 'list', 'union'].includes(value.shape.kind);
    return fieldOf(key, type.isSimple ? this.value(value!) : this.type(type), {
      fixed: flag(value && fixed !== undefined),
      value: value && !type.isSimple && fixed !== undefined ? this.value(value) : undefined,
      min: unless(min, 1),
      max: unless(max, 1),
      givenWith,
      ...this.starts(type, element),
      defaulted: flag(
        mayBeEmpty && (element.default ?? fixed) !== undefined && faultOf(value.shape, ''),
      ),
      partition: this.partition(element),
    });
  }

  private partition({ partition }: Field): number | undefined {
    return this.model.keepsStrings && partition > 0 ? partition : undefined;
  }

  private starts(type: Type, { start, nil }: Pick<Element, 'start' | 'nil'>): object {
    const place = (index: number) => (type.isSimple ? this.simpleState(type, index) : index);
    return { start: unless(place(start), 0), nil: nil === undefined ? nil : place(nil) };
  }

  private simpleState(type: Type, index: number): number {
    const { productions, ...codes } = type.states[index];
    // A simple type's states form a line, and its codes tell where each stands.
    const text = JSON.stringify([codes, productions.map(({ event }) => event)]);
    if (!this.simple.has(text)) {
      const entry = { index: this.simple.size, definition: undefined as unknown };
      this.simple.set(text, entry);
      const moved = productions.map((each) => ({
        ...each,
        next: each.next < 0 ? -1 : this.simpleState(type, each.next),
      }));
      entry.definition = this.state(type.states[index], moved);
    }
    return this.simple.get(text)!.index;
  }

  private state(
    state: State,
    productions: readonly Production[],
    numbers?: ReadonlyMap<unknown, number>,
  ): unknown[] {
    const second = (whole: Code | undefined) => whole && [whole[1].code, whole[1].width];
    const escapes = {
      end: hasEvent(state, 'value') ? second(state.undeclaredEnd) : undefined,
      type: second(state.xsiType),
      nil: second(state.xsiNil),
      attribute: second(state.undeclaredAttribute),
    };
    const definition = [state.width, productions.map((each) => eventOf(each, numbers))];
    if (!hasAny(escapes)) return definition;
    const rest = () => code`${this.typed(code`exi.Escapes`)} = ${escapes}`;
    return [...definition, this.constant(JSON.stringify(escapes), 'escapes', rest)];
  }

  private roots(width: number, roots: Roots['elements']): object {
    return {
      width,
      elements: roots.map(({ element }) => this.element(element)),
      codes: roots.map(({ code }) => code),
    };
  }

  /** Lists only the elements for which no other definition can stand. */
  private fragment(): object {
    const { document, fragment, types } = this.model;
    const parts = ['name', 'type', 'value', 'fixed', 'default', 'start', 'nil'] as const;
    const roots = new Map(elementsOf(fragment).map((element) => [element.key, element]));
    const isImplied = new Map<string, boolean>();
    for (const element of [...elementsOf(document), ...types.flatMap(({ elements }) => elements)]) {
      const { key } = element;
      const isSame =
        key[0] !== '{' && parts.every((part) => roots.get(key)?.[part] === element[part]);
      isImplied.set(key, isSame && isImplied.get(key) !== false);
    }
    const implied = new Set(
      fragment.elements.flatMap(({ code, element }) => (isImplied.get(element.key) ? code : [])),
    );
    const locals = new Set(elementsOf(fragment).flatMap(({ key, name }) => [key, name.local]));
    const codes = new Set(fragment.elements.map(({ code }) => code));
    const omitted = [...new Set([...fragment.omitted, ...isImplied.keys()])].filter(
      (key) => !locals.has(key),
    );
    return {
      ...this.roots(
        fragment.width,
        fragment.elements.filter(({ code }) => !implied.has(code)),
      ),
      end: fragment.end,
      gaps: [...Array(fragment.end).keys()].filter((code) => !codes.has(code)),
      omitted: unlessEmpty(omitted),
    };
  }

  private schema(): Source {
    const { settings, document, fragment, types, index, typedAttributes } = this.model;
    const casts = [...basesOfCasts(this.model, this.isLarge)].map(([type, bases]) => {
      const states = this.starts(type, type.cast!);
      const cast = [
        type.shape.key,
        type.cast!.name.id,
        this.type(type),
        bases.map((base) => this.type(base)),
        states,
      ];
      return cast.slice(0, hasAny(states) ? 5 : bases.length > 0 ? 4 : 3);
    });
    const hasWildcards = types.some(hasAnyAttribute);
    const isOpen = !settings.strict || hasWildcards;
    const partitions: number[] = [];
    const roots = [document, fragment].flatMap(elementsOf);
    for (const { partition, name } of [...roots, ...types.flatMap(fieldsOf)]) {
      if (partition >= 0) partitions[partition] = name.id;
    }
    // An undeclared attribute is hardly ever in a namespace that has no global ones.
    const uris = [...index.globalAttributes.keys()].map(({ uri }) => uri);
    const withAttributes = new Set(['', XML_NAMESPACE, XSI_NAMESPACE, ...uris]);
    const locals = (uri: string, names: readonly Name[]) =>
      names.length === 0 || hasWildcards || (isOpen && withAttributes.has(uri))
        ? names.map(({ local }) => local)
        : names.length;
    const definition = {
      strict: flag(settings.strict),
      document: this.roots(document.width, document.elements),
      fragment: this.fragment(),
      simple: [...this.simple.values()].map(({ definition }) => definition),
      casts: unlessEmpty(casts),
      names:
        isOpen || casts.length > 0
          ? index.names.namespaces.map(({ uri, names }) => [uri, locals(uri, names)])
          : undefined,
      partitions: isOpen && this.model.keepsStrings ? partitions : undefined,
      typedAttributes: isOpen ? unlessEmpty(typedAttributes.map(({ id }) => id)) : undefined,
    };
    return code`function schema()${this.typed(code`exi.SchemaDefinition`)} {\n  return ${definition};\n}`;
  }
}

/**
 * The constants and functions that code the schema's types, and the function `schema`.
 * With `frequent`, the only functions are those of `inline.ts` for the attributes of those keys.
 */
export function definitionsSource(
  model: Model,
  language: 'ts' | 'js',
  frequent?: readonly string[],
): Source {
  return new Definitions(model, language, frequent).source();
}
