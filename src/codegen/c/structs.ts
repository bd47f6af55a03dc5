/** Which C types a schema gets: their names, their members, and what lies behind a pointer. */

import { cached } from '../../common/collections.js';
import { quote } from '../../common/errors.js';
import { splitName } from '../../exi/grammar/names.js';
import type { SchemaData, SimpleTypeData, TypeReference } from '../../exi/grammar/schema-data.js';
import {
  elementsOf,
  isBuiltInValue,
  type Element,
  type Field,
  type Model,
  type Production,
  type Roots,
  type Structure,
  type Type,
  type Value,
} from '../model/model.js';
import { CScope, toWord } from './c-text.js';
import {
  BOOL,
  cannotGenerate,
  contentOf,
  ENUM,
  integerType,
  PAIR,
  POINTER,
  SCALARS,
  slotsOf,
  STRING,
  structExtent,
  unionExtent,
  type Alternative,
  type Choice,
  type Content,
  type CType,
  type Enum,
  type Extent,
  type List,
  type Member,
  type Single,
  type Struct,
} from './c-types.js';
import { relaxedRoots, type RelaxedRoot } from './fragment-roots.js';

/** Beyond these sizes, a member lies behind a pointer, so that memory follows the message. */
const INLINE_LIMITS = { optional: 64, child: 64, alternative: 512, required: 4096 };
/** Types that nest more deeply are treated like those that nest without end. */
export const MAX_NESTING = 128;
const MAX_STRUCT_SIZE = 0xfff0;

/** The elements of a choice that a union can hold: each alone in its branch, and at most once. */
function alternativesOf(structure: Structure): Element[] | undefined {
  if (structure.kind === 'element') return structure.max === 1 ? [structure] : undefined;
  const parts = structure.items.map(alternativesOf);
  if (parts.includes(undefined)) return undefined;
  const filled = parts.filter((part) => part!.length > 0);
  return structure.kind === 'choice' || filled.length <= 1
    ? (parts.flat() as Element[])
    : undefined;
}

/** With gaps for wildcards and abstract elements, most states are runs of these entries alone. */
function numberEntries({ type, members, entries, gaps }: Struct): void {
  for (const { productions } of type!.states) {
    let gap: Production[] = [];
    for (const production of productions) {
      const content = contentOf(production);
      if (content && !gaps.has(content)) gaps.set(content, gap);
      if (content) gap = [];
      else if (production.event !== 'end') gap.push(production);
    }
  }
  let next = 0;
  for (const { content } of members.flatMap(slotsOf)) {
    next += gaps.get(content)?.length ?? 0;
    entries.set(content, next++);
  }
}

export class Structs {
  /** Each after those that it holds by value. */
  readonly definitions: (Enum | List | Struct)[] = [];
  readonly document: Struct;
  readonly fragment: Struct;
  readonly relaxed: readonly RelaxedRoot[];
  private readonly scope = new CScope();
  private readonly schema: SchemaData;
  private readonly structs = new Map<Type, Struct>();
  private readonly named = new Map<object | string, Enum | List>();
  private readonly nillable = new Set<Type>();
  /** The types that an element has, or another type is derived from. */
  private readonly mentioned: Set<TypeReference>;
  private readonly begun = new Set<Struct>();
  private unfinished = 0;

  constructor(
    readonly model: Model,
    readonly prefix: string,
    /** Whether every element that may have xsi:type gets a place for it. */
    private readonly allCasts: boolean,
    /** Names that the files use for other things, without the prefix. */
    reserved: readonly string[],
  ) {
    this.schema = model.index.data;
    const bases = this.schema.types.map(({ base }) => base);
    this.mentioned = new Set(this.schema.elements.map(({ type }) => type).concat(bases));
    for (const word of reserved) this.name(word);
    const roots = [model.document, model.fragment].flatMap(elementsOf);
    const elements = model.types.flatMap((type) => type.elements);
    for (const { nil, type } of elements.concat(roots)) {
      if (nil === undefined) continue;
      this.nillable.add(type);
      const casts = model.settings.strict ? [] : this.placedCasts(type);
      for (const cast of casts) this.nillable.add(cast);
    }
    [this.document, this.fragment] = ['document', 'fragment'].map((word) => this.create(word));
    this.relaxed = relaxedRoots(model);
    this.layRoots(this.document, model.document.elements, 'choice');
    this.layRoots(this.fragment, model.fragment.elements, 'children', this.relaxed);
  }

  /** A new name at the top level of the files. */
  name(word: string): string {
    return this.scope.claim(`${this.prefix}_${word}`);
  }

  /**
   * Any element may have xsi:type, but a place for it makes a struct of a plain value. So an
   * element of a built-in type has one by default only if an extension can serve nothing else.
   */
  placedCasts(type: Type): readonly Type[] {
    const { derived, value } = type;
    const invites = (other: Type) =>
      isBuiltInValue(type)
        ? !other.isSimple && !this.mentioned.has(other.shape.type)
        : other !== type;
    return this.allCasts || value?.shape.kind === 'union' || derived.some(invites) ? derived : [];
  }

  private typeOf(content: Field): CType {
    if (content.kind === 'attribute') return this.valueType(content.value);
    const { type, value, start, nil } = content;
    const isPlain =
      value &&
      nil === undefined &&
      !type.shape.abstract &&
      type.attributes.length === 0 &&
      type.states[start].productions.length === 1 &&
      this.placedCasts(type).length === 0;
    return isPlain ? this.valueType(value) : this.structOf(type);
  }

  private valueType({ datatype, name }: Pick<Value, 'datatype' | 'name'>): CType {
    switch (datatype.kind) {
      case 'integer':
      case 'unsigned':
      case 'bounded':
        return integerType(datatype);
      case 'enumeration':
        return this.once(datatype.values, () => this.createEnum(datatype.values, name));
      case 'list': {
        const item = this.valueType({ datatype: datatype.item, name });
        const word = item.name.replace(new RegExp(`^(${this.prefix}|exi)_|_t$`, 'g'), '');
        return this.once(`${item.name} ${'origin' in item && item.origin}`, () => {
          return { kind: 'list', name: this.name(`${word}_list`), item, ...PAIR };
        });
      }
      case 'userDefined':
        throw cannotGenerate(`it has no representation ${quote(datatype.name)}`);
      default:
        return SCALARS[datatype.kind];
    }
  }

  private once(key: object | string, create: () => Enum | List): CType {
    return cached(this.named, key, () => {
      const type = create();
      this.definitions.push(type);
      return type;
    });
  }

  private createEnum(values: readonly string[], owner: string): Enum {
    const source = this.schema.types.find(
      (type): type is SimpleTypeData => type.kind === 'simple' && type.enumeration === values,
    )!;
    const name = this.name(toWord(source.name ? splitName(source.name).local : owner) || 'enum');
    const constants = values.map((value, index) => {
      const word = toWord(value) || (value === '' ? 'empty' : `value_${index}`);
      return this.scope.claim(`${name}_${word}`);
    });
    return { kind: 'enum', name, constants, values, source, ...ENUM };
  }

  private create(word: string, type?: Type): Struct {
    const hasNil = type !== undefined && this.nillable.has(type);
    return {
      kind: 'struct',
      name: this.name(word),
      type,
      members: [],
      entries: new Map(),
      gaps: new Map(),
      hasNil,
      size: 0,
      alignment: 1,
    };
  }

  private structOf(type: Type): Struct {
    return cached(this.structs, type, () => {
      const word = toWord(type.name) || 'type';
      return this.create(type.isSimple ? `${word}_element` : word, type);
    });
  }

  /** Whether a value of the type can lie within another, which a type within itself cannot. */
  private fits(type: CType, limit: number): boolean {
    if (type.kind === 'struct' && this.unfinished < MAX_NESTING) this.lay(type);
    return type.size > 0 && type.size <= limit;
  }

  /** The `later` roots get their names after the others. */
  private layRoots(
    struct: Struct,
    roots: Roots['elements'],
    form: Choice['form'],
    later: Roots['elements'] = [],
  ): void {
    const byCode = (some: Roots['elements']) => [...some].sort((a, b) => a.code - b.code);
    const contents = [...byCode(roots), ...later].map(({ element }) => element);
    const choice = this.choice(struct, '', form, contents, form === 'choice');
    for (const { code, element } of byCode([...roots, ...later])) struct.entries.set(element, code);
    const codeOf = ({ content }: Alternative) => struct.entries.get(content)!;
    const alternatives = [...choice.alternatives].sort((a, b) => codeOf(a) - codeOf(b));
    struct.members.push({ ...choice, alternatives });
    for (const each of this.structs.values()) this.lay(each);
    this.finish(struct);
  }

  private lay(struct: Struct): void {
    if (this.begun.has(struct)) return;
    this.begun.add(struct);
    this.unfinished++;
    const { members } = struct;
    const type = struct.type!;
    const casts = this.placedCasts(type);
    const hasChildren = type.shape.mixed || (!type.value && !type.structure);
    const isAll = !hasChildren && type.structure?.kind === 'all';

    const scope = new CScope();
    const own = {
      children: hasChildren,
      order: isAll,
      xsi_nil: struct.hasNil,
      xsi_type: casts.length > 0,
    };
    for (const [name, isThere] of Object.entries(own)) if (isThere) scope.claim(name);
    const fields = [...type.elements, ...type.attributes];
    const names = new Map(fields.map((field) => [field, scope.claim(this.memberName(field))]));
    const addSingle = (content: Field, required: boolean) => {
      const [name, held] = [names.get(content)!, this.typeOf(content)];
      const limit = required ? INLINE_LIMITS.required : INLINE_LIMITS.optional;
      let form: Single['form'] = required ? 'plain' : 'flagged';
      if (content.kind === 'element' && content.max > 1) form = 'list';
      else if (!this.fits(held, limit)) form = 'pointer';
      const flag = form === 'flagged' ? scope.claim(`has_${name}`) : undefined;
      members.push({ form, name, flag, content, type: held, required });
    };
    const addStructure = (structure: Structure, required: boolean): void => {
      if (structure.kind === 'element') return addSingle(structure, required && structure.min > 0);
      required &&= !structure.optional;
      const alternatives = structure.kind === 'choice' ? alternativesOf(structure) : undefined;
      if (alternatives && alternatives.length > 1) {
        const name = scope.claim(this.headOf(type, alternatives) ?? 'choice');
        members.push(this.choice(struct, name, 'choice', alternatives, required));
        return;
      }
      required &&= structure.kind !== 'choice' || structure.items.length === 1;
      for (const item of structure.items) addStructure(item, required);
    };

    for (const attribute of type.attributes) addSingle(attribute, attribute.required);
    if (type.value) {
      const [name, held] = [scope.claim('value'), this.valueType(type.value)];
      members.push({ form: 'plain', name, content: 'value', type: held, required: true });
    } else if (hasChildren) {
      const contents = type.shape.mixed ? [...type.elements, 'text' as const] : type.elements;
      members.push(this.choice(struct, 'children', 'children', contents, false));
    } else addStructure(type.structure!, true);

    numberEntries(struct);
    if (isAll) this.addOrder(struct, members.slice(type.attributes.length));
    if (casts.length > 0) struct.casts = this.castChoice(struct, casts);
    this.unfinished--;
    this.finish(struct);
  }

  private addOrder(struct: Struct, members: Member[]): void {
    if (members.some(({ form }) => form === 'list')) {
      throw cannotGenerate(`the xs:all of ${quote(struct.type!.name)} has a repeated element`);
    }
    const constant = ({ name }: Member) => this.scope.claim(`${struct.name}_order_${name}`);
    struct.order = new Map(members.map((member) => [member, constant(member)]));
  }

  private finish(struct: Struct): void {
    const extents = struct.members.flatMap((member): Extent[] => {
      if (member.form === 'list' || member.form === 'children') return [PAIR];
      if ('alternatives' in member) return [member];
      if (member.form === 'pointer') return [POINTER];
      return member.flag ? [BOOL, member.type] : [member.type];
    });
    if (struct.order) extents.push({ size: 2 * struct.order.size, alignment: 2 });
    if (struct.hasNil) extents.push(BOOL);
    if (struct.casts) extents.push(struct.casts);
    Object.assign(struct, structExtent(extents));
    if (struct.size > MAX_STRUCT_SIZE) throw cannotGenerate(`${struct.name} would exceed 64 kB`);
    this.definitions.push(struct);
  }

  private memberName({ name, key, kind }: Field): string {
    const isMarked = kind === 'attribute' && key[0] === '@';
    return this.memberWord(isMarked ? `${name.local} attribute` : name.local);
  }

  /** No member starts as the types and macros of the files do. */
  private memberWord(text: string): string {
    const word = toWord(text);
    const prefixes = new RegExp(`^(${this.prefix}|exi)_`, 'i');
    let safe = /^[A-Za-z]/.test(word) ? word : `x${word}`;
    while (prefixes.test(safe)) safe = safe.replace(prefixes, '$1');
    return safe;
  }

  /** The name of the substitution group that all these elements are in, if there is one. */
  private headOf({ shape }: Type, elements: readonly Element[]): string | undefined {
    const chains = elements.map(({ key }) => {
      const chain = [shape.members.find((member) => member.key === key)!.declaration];
      while (chain.at(-1)!.head !== undefined)
        chain.push(this.schema.elements[chain.at(-1)!.head!]);
      return chain;
    });
    const head = chains[0].find((each) => chains.every((chain) => chain.includes(each)));
    if (!head) return undefined;
    const word = this.memberWord(splitName(head.name).local);
    return head.abstract ? word : `${word}_group`;
  }

  private choice(
    struct: Struct,
    name: string,
    form: Choice['form'],
    contents: readonly Content[],
    required: boolean,
  ): Choice {
    const scope = new CScope();
    const limit = form === 'children' ? INLINE_LIMITS.child : INLINE_LIMITS.alternative;
    const alternatives = contents.map((content) => {
      const type = typeof content === 'string' ? STRING : this.typeOf(content);
      const name = scope.claim(typeof content === 'string' ? content : this.memberName(content));
      const constant = this.scope.claim(`${struct.name}_${name}`);
      return { name, constant, content, type, isPointer: !this.fits(type, limit) };
    });
    const suffix = form === 'children' ? 'child' : name;
    const typeName = suffix === '' ? struct.name : this.scope.claim(`${struct.name}_${suffix}`);
    return { form, name, required, ...this.union(typeName, alternatives) };
  }

  private castChoice(struct: Struct, casts: readonly Type[]): Choice<Type> {
    const scope = new CScope();
    const alternatives = casts.map((content) => {
      const word = this.memberWord(content.name);
      const constant = this.scope.claim(`${struct.name}_as_${word}`);
      const type = this.structOf(content);
      return { name: scope.claim(word), constant, content, type, isPointer: true };
    });
    const union = this.union(this.scope.claim(`${struct.name}_xsi_type`), alternatives);
    return { form: 'choice', name: 'xsi_type', required: false, ...union };
  }

  private union<Of>(typeName: string, alternatives: readonly Alternative<Of>[]) {
    const extents = alternatives.map(({ isPointer, type }) => (isPointer ? POINTER : type));
    const [kindName, none] = ['kind', 'none'].map((word) =>
      this.scope.claim(`${typeName}_${word}`),
    );
    return {
      typeName,
      kindName,
      none,
      alternatives,
      ...structExtent([ENUM, unionExtent(extents)]),
    };
  }
}
