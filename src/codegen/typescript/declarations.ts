/**
 * The module's types. Where encoding takes more than decoding gives (a number for a bigint, a
 * missing or read-only array), a type has a twin whose name ends in `Input`.
 */

import { cached, sum } from '../../common/collections.js';
import type { ValueShape } from '../../objects/value-shapes.js';
import {
  elementsOf,
  hasEvent,
  mayBeAbsent,
  type Element,
  type Field,
  type Model,
  type Roots,
  type State,
  type Structure,
  type Type,
  type Value,
} from '../model/model.js';
import { code, comment, join, propertyKey, Scope, type Source } from './source.js';

/** TypeScript multiplies the choices of a type out. Past this many forms, keys are just optional. */
const MAX_FORMS = 1000;

interface Property {
  readonly key: string;
  readonly type: Source;
  readonly optional: boolean;
  readonly documentation?: string;
  readonly element?: Element;
}

/** An object that has these properties, and is of each of these unions. */
interface Form {
  readonly properties: readonly Property[];
  readonly unions: readonly Source[];
  readonly count: number;
}

const needed = (key: string, type: Source): Property => ({ key, type, optional: false });
const castTo = ({ shape }: Type) => needed('$type', code`${shape.key}`);
const formOf = (...properties: Property[]): Form => ({ properties, unions: [], count: 1 });
const isFilled = ({ properties, unions }: Form) => properties.length + unions.length > 0;

function both(forms: readonly Form[]): Form {
  return {
    properties: forms.flatMap(({ properties }) => properties),
    unions: forms.flatMap(({ unions }) => unions),
    count: forms.reduce((product, { count }) => product * count, 1),
  };
}

function propertySource({ key, type, optional }: Property): Source {
  // An object that lacks such a key still has its prototype's.
  const inherited =
    optional && key !== '__proto__' && key in Object.prototype && code`exi.Inherited`;
  const types = join([type, inherited, optional && code`undefined`], ' | ');
  return code`${propertyKey(key)}${optional ? code`?` : code``}: ${types}`;
}

function block(properties: readonly Property[]): Source {
  if (properties.length === 0) return code`{}`;
  const lines = properties.map((each) =>
    join([comment(each.documentation), code`${propertySource(each)};`]),
  );
  return code`{\n  ${join(lines)}\n}`;
}

function formSource({ properties, unions }: Form): Source {
  if (properties.length === 0) return unions.length > 0 ? join(unions, ' & ') : code`exi.Empty`;
  const isShort =
    properties.length <= 2 &&
    properties.every(({ documentation, type }) => !documentation && !type.text.includes('\n'));
  return join(
    [
      isShort ? code`{ ${join(properties.map(propertySource), ', ')} }` : block(properties),
      ...unions,
    ],
    ' & ',
  );
}

function alternatives(sources: readonly Source[]): Source {
  if (sources.length === 0) return code`never`;
  const line = join(sources, ' | ');
  if (line.text.length < 70 && !line.text.includes('\n')) return line;
  return code`\n  ${join(sources.map((source) => code`| ${source}`))}`;
}

function oneOf(branches: readonly Form[], optional: boolean): Form {
  const inner = alternatives(branches.map(formSource));
  const end = inner.text.includes('\n') ? code`\n` : code``;
  const union = code`exi.${optional ? code`AtMostOneOf` : code`OneOf`}<${inner}${end}>`;
  const count = sum(branches.map(({ count }) => count)) + Number(optional);
  return {
    properties: [],
    unions: [branches.length === 1 && !optional ? formSource(branches[0]) : union],
    count,
  };
}

function alias(name: Source, type: Source, documentation?: string): Source {
  const gap = type.text.startsWith('\n') ? code`` : code` `;
  return join([comment(documentation), code`export type ${name} =${gap}${type};`]);
}

function arrayOf(item: Source, isInput: boolean): Source {
  const inner = /^[^<]*[|&]|^readonly|> [|&]/.test(item.text) ? code`(${item})` : item;
  return isInput ? code`readonly ${inner}[]` : code`${inner}[]`;
}

/** The enumeration or the fixed value, unless the same value has other spellings or none. */
function literals(
  { shape, datatype }: Pick<Value, 'shape'> & Partial<Value>,
  isInput: boolean,
): unknown[] | undefined {
  const { kind, values } = shape;
  if (!values || kind === 'binary' || kind === 'list') return undefined;
  if (kind === 'float') return values.every(Number.isFinite) ? [...values] : undefined;
  if (kind === 'bigint' && isInput)
    return [...values, ...values.map(Number).filter(Number.isSafeInteger)];
  const isOrdered = kind === 'decimal' || kind === 'moment' || kind === 'duration';
  return isOrdered && datatype?.kind !== 'enumeration' ? undefined : [...values];
}

function primitive(value: Pick<Value, 'shape'> & Partial<Value>, isInput: boolean): Source {
  const { shape } = value;
  const listed = literals(value, isInput);
  if (listed) return alternatives([...new Set(listed)].map((each) => code`${each}`));
  if (shape.kind === 'list') return arrayOf(primitive({ shape: shape.item }, isInput), isInput);
  if (shape.kind === 'bigint') return isInput ? code`bigint | number` : code`bigint`;
  if (shape.kind === 'integer' || shape.kind === 'float') return code`number`;
  return shape.kind === 'binary'
    ? code`Uint8Array`
    : shape.kind === 'boolean'
      ? code`boolean`
      : code`string`;
}

function takesMore({ kind }: ValueShape): boolean {
  return kind === 'bigint' || kind === 'list';
}

function isBare({ shape, attributes }: Type): boolean {
  return shape.content === 'value' && attributes.length === 0;
}

/** Those that the types show. Any simple type could be cast, and each would become a union. */
function shownCasts(type: Type): readonly Type[] {
  const isShown = !type.isSimple || type.shape.type === 'anySimpleType';
  return isShown && (type.shape.abstract || type.derived.some((other) => other !== type))
    ? type.derived
    : [];
}

function hasUnion(type: Type): boolean {
  return type.shape.abstract || shownCasts(type).length > 0;
}

/** What a complex type's identifier is made of. */
export function wordsFor({ name, shape }: Type): string {
  return shape.key === undefined ? `${name} Type` : name;
}

class Declarations {
  private readonly sources: Source[] = [];
  private readonly scope = new Scope(
    'Document DocumentInput Fragment FragmentInput FragmentRoot FragmentRootInput ' +
      'LooseDocument LooseFragment',
  );
  private readonly names = new Map<unknown, readonly [output: Source, input: Source]>();
  private readonly withInput = new Set<Type>();
  private readonly casts: ReadonlySet<Type>;
  private readonly pending: (() => void)[] = [];

  constructor(private readonly model: Model) {
    this.casts = new Set(model.types.flatMap(shownCasts));
    for (let size = -1; size < this.withInput.size;) {
      size = this.withInput.size;
      for (const type of model.types) if (this.needsInput(type)) this.withInput.add(type);
    }
  }

  declareAll(): Source {
    const { document, fragment } = this.model;
    this.sources.push(
      alias(
        code`Document`,
        this.roots(document, false),
        'What `decode` gives: one key, the name of the root.',
      ),
      alias(code`DocumentInput`, this.roots(document, true), 'What `encode` takes.'),
      alias(
        code`LooseDocument`,
        code`exi.Loose<DocumentInput>`,
        'A document in which any value may be `{ $text }`, as one from a careless peer may have.',
      ),
    );
    const last = [
      alias(code`FragmentRoot`, this.roots(fragment, false)),
      alias(code`FragmentRootInput`, this.roots(fragment, true)),
      code`export type Fragment = exi.OneOf<FragmentRoot | { $children: FragmentRoot[] }>;`,
      code`export type FragmentInput = exi.OneOf<\n  FragmentRootInput | { $children: readonly FragmentRootInput[] }\n>;`,
      code`export type LooseFragment = exi.Loose<FragmentInput>;`,
    ];
    for (const declare of this.pending) declare();
    return join([...this.sources, ...last], '\n\n');
  }

  private needsInput(type: Type): boolean {
    const values = [type.value, ...type.attributes.map(({ value }) => value)];
    const others = [...type.elements.map((element) => element.type), ...shownCasts(type)];
    return (
      type.shape.content === 'children' ||
      (type.shape.mixed && type.shape.content === 'keys') ||
      values.some((value) => value && takesMore(value.shape)) ||
      type.elements.some(({ max }) => max > 1) ||
      others.some((other) => this.withInput.has(other))
    );
  }

  private roots(roots: Roots, isInput: boolean): Source {
    const forms = elementsOf(roots).map((element) => formOf(this.property(element, isInput)));
    for (const key of roots.omitted) forms.push(formOf(needed(key, code`exi.Generic`)));
    return forms.length === 0 ? code`never` : formSource(oneOf(forms, false));
  }

  /** Names a type when it is first used, and declares it later, since types refer to each other. */
  private nameOf(
    owner: unknown,
    words: string,
    hasInput: boolean,
    isInput: boolean,
    declare: (name: Source, isInput: boolean) => Source,
  ): Source {
    const names = cached(this.names, owner, () => {
      const output = this.scope.declare(words, true);
      const input = hasInput ? this.scope.declare(`${output.text}Input`, true) : output;
      this.pending.push(() => {
        this.sources.push(declare(output, false));
        if (hasInput) this.sources.push(declare(input, true));
      });
      return [output, input] as const;
    });
    return names[Number(isInput)];
  }

  private value(value: Value, isInput: boolean): Source {
    const { name, isNamed, isBuiltIn, shape, documentation, enumerationDocumentation } = value;
    if (!isNamed || isBuiltIn) return primitive(value, isInput);
    return this.nameOf(value, name, takesMore(shape), isInput, (name, isInput) => {
      const listed = literals(value, false);
      if (!listed || !enumerationDocumentation || isInput)
        return alias(name, primitive(value, isInput), documentation);
      const lines = listed.map((each, at) =>
        join([comment(enumerationDocumentation[at]), code`| ${each}`]),
      );
      return alias(name, code`\n  ${join(lines)}`, documentation);
    });
  }

  private property(field: Field, isInput: boolean, isItem = false): Property {
    const { key } = field;
    const inner = field.kind === 'attribute' || field.type.isSimple ? field.value : undefined;
    const documentation =
      field.documentation ?? (inner?.isNamed === false ? inner.documentation : undefined);
    if (field.kind === 'attribute') {
      const type = this.value(field.value, isInput);
      return { key, documentation, type, optional: !field.required };
    }
    const item = this.element(field, isInput);
    if (isItem || field.max === 1)
      return { key, documentation, type: item, optional: !isItem && field.min === 0 };
    const optional = field.min === 0 && (isInput || field.givenWith !== undefined);
    return { key, documentation, type: arrayOf(item, isInput), optional, element: field };
  }

  private element({ type, value, nillable }: Element, isInput: boolean): Source {
    const own = hasUnion(type)
      ? this.union(type, isInput)
      : type.isSimple
        ? this.value(value!, isInput)
        : this.type(type, isInput);
    if (!nillable) return own;
    const nils = [type, ...shownCasts(type).filter((other) => other !== type)]
      .filter((each) => each !== type || each.attributes.length > 0)
      .map((each) => {
        const cast = each === type ? [] : [castTo(each)];
        const empty = needed('$value', code`null`);
        return formSource(formOf(...cast, ...this.attributes(each, isInput), empty));
      });
    return join([own, code`null`, ...nils], ' | ');
  }

  /** A type, or any that `$type` may put in its place. */
  private union(type: Type, isInput: boolean): Source {
    const words = `Any ${type.name}`;
    return this.nameOf(type.derived, words, this.withInput.has(type), isInput, (name, isInput) => {
      const casts = shownCasts(type).map((other) => this.cast(other, isInput));
      const own = type.shape.abstract
        ? []
        : [type.isSimple ? this.value(type.value!, isInput) : this.type(type, isInput)];
      return alias(name, alternatives([...own, ...casts]));
    });
  }

  private cast(type: Type, isInput: boolean): Source {
    const withType = (...more: Property[]) => formSource(formOf(castTo(type), ...more));
    if (type.shape.content === 'generic')
      return withType({ key: '$value', type: code`string`, optional: true });
    if (isBare(type)) return withType(needed('$value', this.value(type.value!, isInput)));
    return code`(${withType()} & ${this.type(type, isInput)})`;
  }

  private type(type: Type, isInput: boolean): Source {
    const { content, documentation } = type.shape;
    if (content === 'generic') return code`exi.Generic`;
    return this.nameOf(type, wordsFor(type), this.withInput.has(type), isInput, (name, isInput) => {
      if (isBare(type)) return alias(name, this.value(type.value!, isInput), documentation);
      const cast = this.casts.has(type) ? [{ ...castTo(type), optional: true }] : [];
      const form = both([
        formOf(...cast, ...this.attributes(type, isInput)),
        this.content(type, isInput),
      ]);
      const isOpen = this.isOpen(type);
      if (form.unions.length > 0 || form.properties.length === 0) {
        const parts = [isOpen && code`exi.Open`, (!isOpen || isFilled(form)) && formSource(form)];
        return alias(name, join(parts, ' & '), documentation);
      }
      const base = isOpen ? code` extends exi.Open` : code``;
      return join([
        comment(documentation),
        code`export interface ${name}${base} ${block(form.properties)}`,
      ]);
    });
  }

  /** A type without states is taken to have a wildcard. */
  private isOpen({ states }: Type): boolean {
    const hasWildcard = (state: State) =>
      hasEvent(state, 'anyAttribute') || hasEvent(state, 'anyElement');
    return !this.model.settings.strict || states.length === 0 || states.some(hasWildcard);
  }

  private attributes({ attributes }: Type, isInput: boolean): Property[] {
    return attributes.map((attribute) => this.property(attribute, isInput));
  }

  private content(owner: Type, isInput: boolean): Form {
    const { value, elements, structure, shape } = owner;
    if (value) return formOf(needed('$value', this.value(value, isInput)));
    const keys = structure && this.structure(structure, isInput, MAX_FORMS);
    if (keys && !shape.mixed) return keys;
    const items = elements.map((element) => formOf(this.property(element, isInput, true)));
    if (shape.mixed) items.push(formOf(needed('$text', code`string`)));
    if (this.isOpen(owner)) items.push(formOf(needed('$any', code`exi.Node`)));
    const type = arrayOf(formSource(oneOf(items, false)), isInput);
    const listed = formOf({ key: '$children', type, optional: isInput && !keys });
    return keys ? oneOf([keys, listed], false) : listed;
  }

  /** `room` is how many forms it may have. */
  private structure(structure: Structure, isInput: boolean, room: number): Form {
    if (structure.kind === 'element') return formOf(this.property(structure, isInput));
    const { kind, items } = structure;
    const forms: Form[] = [];
    let left = room;
    for (const item of items) {
      forms.push(this.structure(item, isInput, left));
      if (kind !== 'choice') left /= forms.at(-1)!.count;
    }
    const filled = forms.filter(isFilled);
    // A wildcard's branch has none of the keys.
    const optional = structure.optional || (kind === 'choice' && filled.length < forms.length);
    const loosen = (each: Property) => ({
      ...each,
      optional: isInput || !each.element || each.element.givenWith !== undefined,
    });
    const all = both(filled);
    const flat = { ...all, properties: all.properties.map(loosen) };
    if (kind === 'choice' && filled.length > 1) {
      const union = oneOf(filled, optional);
      return union.count <= room || room === MAX_FORMS ? union : this.loose(structure, isInput);
    }
    if (!optional) return all;
    // Decoding gives an empty array even where the rest of its group is left out.
    const rest = all.properties.filter(({ element }) => !element);
    const isLoose =
      all.unions.length === 0 && (rest.length <= 1 || rest.every((each) => each.optional));
    if (isLoose || items.every(mayBeAbsent)) return flat;
    if (all.count + 1 > room) return this.loose(structure, isInput);
    return both([
      formOf(...flat.properties.filter(({ element }) => element)),
      oneOf([{ ...all, properties: rest }], true),
    ]);
  }

  private loose(structure: Structure, isInput: boolean): Form {
    if (structure.kind === 'element')
      return formOf({ ...this.property(structure, isInput), optional: true });
    return both(structure.items.map((item) => this.loose(item, isInput)));
  }
}

export function declarations(model: Model): Source {
  return new Declarations(model).declareAll();
}
