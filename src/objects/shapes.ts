/** How a schema's types look as objects. The run-time mapping and the generators both read this. */

import { cached, closure, sum, tally } from '../common/collections.js';
import { SchemaError } from '../common/errors.js';
import { areAlike } from '../exi/grammar/element-fragment.js';
import { compareNames, displayName, joinName, type Name } from '../exi/grammar/names.js';
import type {
  AttributeData,
  ComplexTypeData,
  ElementData,
  ParticleData,
  SchemaData,
  TypeReference,
} from '../exi/grammar/schema-data.js';
import { grammarsOf, type SchemaGrammars } from '../exi/grammar/schema-grammars.js';
import type { SchemaIndex } from '../exi/grammar/schema-index.js';
import { resolveOptions } from '../exi/options.js';
import type { Content } from './keys.js';
import { isOptional, membersOf, type Group, type KeyLayout } from './layout.js';
import { valueShape, type ValueShape } from './value-shapes.js';

export interface AttributeShape {
  readonly key: string;
  readonly name: Name;
  readonly declaration: AttributeData;
  readonly required: boolean;
  readonly value: ValueShape;
}

/** An element that may stand in a type or a document. An abstract one is never a member. */
export interface Member {
  readonly kind: 'member';
  readonly key: string;
  readonly name: Name;
  readonly declaration: ElementData;
  readonly documentation: string | undefined;
  /** How often it occurs where its group is there. Above a `max` of 1, its key holds an array. */
  readonly min: number;
  readonly max: number;
  /**
   * Decoding gives an array even when it is empty. Within a choice it does so only beside one of
   * these keys, which share its branch.
   */
  readonly givenWith?: readonly string[];
}

export type Layout = KeyLayout<Member>;

export interface TypeShape {
  readonly type: TypeReference;
  /** What `$type` calls it; undefined for an anonymous type. */
  readonly key: string | undefined;
  readonly documentation: string | undefined;
  readonly abstract: boolean;
  /** In EXI's order. */
  readonly attributes: readonly AttributeShape[];
  /**
   * - `value`: the value itself, or `$value` beside attributes or `$type`
   * - `keys`: a key for each member that is there; `$children` if `mixed` content has text
   * - `children`: always `$children`, whose items hold one element each and never an array
   * - `generic`: xs:anyType
   */
  readonly content: Content;
  /** For `value`. `Shapes.valueOf` adds an element's fixed value. */
  readonly value: ValueShape | undefined;
  /** Each name once, in schema order. */
  readonly members: readonly Member[];
  /** For `keys`. */
  readonly layout: Group<Member> | undefined;
  /** The layout allows more than the schema does, as for `(a{2}){1,3}` or `(a, any)+`. */
  readonly approximate: boolean;
  readonly mixed: boolean;
}

interface Declared {
  readonly name: Name;
  readonly element: ElementData;
  readonly documentation?: string;
}

/** What a particle holds, at any depth. */
interface Census {
  readonly elements: Map<Name, Declared>;
  hasWildcard: boolean;
  /** Keys cannot hold its order. */
  isOrdered: boolean;
  /** The fewest children, and the fewest and most that are no wildcard's. */
  fewest: number;
  min: number;
  max: number;
  hasChoice: boolean;
}

const cache = /* @__PURE__ */ new WeakMap<SchemaData, Shapes>();

export function shapesOf(data: SchemaData): Shapes {
  return cached(cache, data, () => new Shapes(data));
}

function countLocals(names: readonly Name[]): Map<string, number> {
  return tally(names.map(({ local }) => local));
}

/** Local names, and `{uri}local` for those that clash. */
function keysOf(names: readonly Name[]): (name: Name) => string {
  const counts = countLocals(names);
  return (name) => (counts.get(name.local)! > 1 ? joinName(name) : name.local);
}

function member(declared: Declared, key: string, min = 1, max = 1): Member {
  const { name, element, documentation = element.documentation } = declared;
  return { kind: 'member', key, name, declaration: element, documentation, min, max };
}

function group(kind: Group['kind'], optional: boolean, items: Layout[]): Group<Member> {
  optional ||= kind === 'choice' ? items.some(isOptional) : items.every(isOptional);
  return { kind, optional, items, members: items.flatMap(membersOf) };
}

/** For a name that is declared twice: it allows what either declaration does. */
function loosest(first: ElementData, other: ElementData): ElementData {
  const element = { ...first, nillable: first.nillable || other.nillable };
  if (first.fixed === other.fixed && first.default === other.default) return element;
  // Any default lets the element be empty.
  return { ...element, fixed: undefined, default: first.default ?? first.fixed ?? '' };
}

/** The innermost choice comes first, and decides. */
function setBranch(members: readonly Member[]): void {
  const givenWith = members.map(({ key }) => key);
  for (const each of members)
    if (each.max > 1 && !each.givenWith) Object.assign(each, { givenWith });
}

/** Each shape is made on first use. A shape names the types of its members, so none is circular. */
export class Shapes {
  /** The strict ones, which hold just what the schema declares. */
  readonly grammars: SchemaGrammars;
  readonly index: SchemaIndex;
  /** The roots of a document. */
  readonly roots: readonly Member[];
  /** The named types by what `$type` calls them. */
  readonly typesByKey = new Map<string, TypeReference>();
  private readonly typeKeys = new Map<TypeReference, string>();
  private readonly types = new Map<TypeReference, TypeShape>();
  private readonly values = new Map<TypeReference, ValueShape>();
  private readonly censuses = new Map<ParticleData, Census>();
  private fragmentMembers: readonly Member[] | undefined;

  constructor(data: SchemaData) {
    if (data.codingOnly) {
      const reason =
        'the saved schema has version 1, which lacks what objects, checks and generated code need; ' +
        'compile the XSD again';
      throw new SchemaError('unsupported-version', reason);
    }
    this.grammars = grammarsOf(data, resolveOptions({ strict: true }));
    this.index = this.grammars.index;
    this.roots = this.topLevel(
      [...this.index.globalElements].map(([name, element]) => ({ name, element })),
    );
    // The schema's own types come first, and take a local name from a built-in one.
    const named = [...this.index.namedTypes];
    const own = countLocals(
      named.flatMap(([name, type]) => (typeof type === 'number' ? name : [])),
    );
    for (const [name, type] of named) {
      const clashes = (own.get(name.local) ?? 0) > (typeof type === 'number' ? 1 : 0);
      const key = clashes ? joinName(name) : name.local;
      this.typeKeys.set(type, key);
      this.typesByKey.set(key, type);
    }
  }

  /** The roots of a fragment: every element. One whose declarations differ is of xs:anyType. */
  get fragmentRoots(): readonly Member[] {
    if (this.fragmentMembers) return this.fragmentMembers;
    const byName = new Map<Name, Declared>();
    for (const element of this.index.data.elements) {
      const name = this.index.names.get(element.name);
      const first = byName.get(name)?.element;
      if (!first) byName.set(name, { name, element });
      else if (!areAlike(first, element)) {
        byName.set(name, {
          name,
          element: { name: element.name, type: 'anyType', nillable: true },
        });
      } else {
        const abstract = first.abstract && element.abstract;
        byName.set(name, { name, element: { ...loosest(first, element), abstract } });
      }
    }
    return (this.fragmentMembers = this.topLevel([...byName.values()]));
  }

  type(reference: TypeReference): TypeShape {
    return cached(this.types, reference, () => this.createType(reference));
  }

  /** Of a simple type, or of a complex type's simple content. */
  valueOf(reference: TypeReference, fixed?: string): ValueShape {
    const create = () => {
      const type = this.index.type(reference);
      const simple = type.kind === 'complex' ? type.value! : reference;
      return valueShape(this.index, simple, fixed, (part) => this.valueOf(part));
    };
    return fixed === undefined ? cached(this.values, reference, create) : create();
  }

  /** What `$type` may name on an element of this type, itself included if it has a name. */
  castsOf(declared: TypeReference): TypeReference[] {
    return [...this.typeKeys.keys()].filter((type) => this.isCast(type, declared));
  }

  isCast(type: TypeReference, declared: TypeReference): boolean {
    const data = this.index.type(type);
    if (data.kind === 'complex' && data.abstract) return false;
    const allowed = closure([declared], (each) =>
      this.index.derivation(each).flatMap(({ members }) => members ?? []),
    );
    let base = type;
    while (!allowed.has(base) && base !== 'anyType') base = this.index.type(base).base;
    return allowed.has(base);
  }

  private topLevel(all: Declared[]): Member[] {
    const concrete = all.filter(({ element }) => !element.abstract);
    const keyOf = keysOf(concrete.map(({ name }) => name));
    return concrete.map((declared) => member(declared, keyOf(declared.name)));
  }

  private createType(reference: TypeReference): TypeShape {
    const type = this.index.type(reference);
    const complex = type.kind === 'complex' ? type : undefined;
    const isSimple = !complex || complex.value !== undefined;
    const children = isSimple ? undefined : this.children(complex.particle);
    const members = children?.members ?? [];
    const content = isSimple ? 'value' : children?.layout ? 'keys' : 'children';
    return {
      type: reference,
      key: this.typeKeys.get(reference),
      documentation: type.documentation,
      abstract: complex?.abstract === true,
      attributes: complex ? this.attributes(complex, members) : [],
      content: reference === 'anyType' ? 'generic' : content,
      value: isSimple ? this.valueOf(reference) : undefined,
      members,
      layout: children?.layout,
      approximate: children?.approximate === true,
      mixed: complex?.mixed === true,
    };
  }

  private attributes(type: ComplexTypeData, members: readonly Member[]): AttributeShape[] {
    const names = type.attributes.map(({ name }) => this.index.names.get(name));
    const own = countLocals(names);
    const elements = countLocals(members.map(({ name }) => name));
    const keyOf = (name: Name) => {
      if (own.get(name.local)! > 1) return `@${displayName(name)}`;
      return elements.has(name.local) ? `@${name.local}` : name.local;
    };
    return type.attributes
      .map((declaration, at) => ({
        key: keyOf(names[at]),
        name: names[at],
        declaration,
        required: declaration.required === true,
        value: this.valueOf(declaration.type, declaration.fixed),
      }))
      .sort((a, b) => compareNames(a.name, b.name));
  }

  private children(
    root: ParticleData | undefined,
  ): Pick<TypeShape, 'members' | 'layout' | 'approximate'> {
    if (!root) return { members: [], layout: group('sequence', true, []), approximate: false };
    const { elements, isOrdered } = this.census(root);
    const keyOf = keysOf([...elements.keys()]);
    if (isOrdered) {
      const members = [...elements.values()].map((each) => member(each, keyOf(each.name)));
      return { members, layout: undefined, approximate: false };
    }

    let approximate = false;
    const lay = (particle: ParticleData): Layout => {
      const census = this.census(particle);
      const declared = [...census.elements.values()];
      const optional = particle.min === 0;
      if (declared.length === 0) {
        if (census.hasWildcard) return { kind: 'wildcard', optional: census.fewest === 0 };
        if (census.fewest === 0) return group('sequence', false, []);
        // The grammar of xs:all takes no children as well, so the layout has to refuse that.
        const isAll = this.index.data.groups[particle.group!]?.compositor === 'all';
        const nothing = group('choice', false, []);
        return isAll ? group('all', false, [nothing]) : nothing;
      }
      if (particle.group === undefined && declared.length > 1) {
        return group(
          'choice',
          optional,
          declared.map((each) => member(each, keyOf(each.name))),
        );
      }
      if (particle.group === undefined || particle.max !== 1) {
        const only = member(declared[0], keyOf(declared[0].name), census.min, census.max);
        approximate ||=
          particle.group !== undefined && (census.hasWildcard || census.fewest > 1 || optional);
        if (census.hasChoice) setBranch([only]);
        if (!census.hasWildcard) return only;
        return group('sequence', false, [only, { kind: 'wildcard', optional: true }]);
      }
      const { compositor, particles } = this.index.data.groups[particle.group];
      const items = particles.map(lay);
      if (compositor === 'choice' && items.length > 1) items.map(membersOf).forEach(setBranch);
      // The grammar of xs:all lets even a lone member repeat or stay away (section 8.5.4.1.8.3).
      const isOneBranch = compositor === 'choice' && items.length === 1;
      return group(isOneBranch ? 'sequence' : compositor, optional, items);
    };
    const top = lay(root);
    const layout = 'items' in top ? top : group('sequence', false, [top]);
    return { members: layout.members, layout, approximate };
  }

  private census(particle: ParticleData): Census {
    return cached(this.censuses, particle, () => {
      const census = this.censusOfTerm(particle);
      census.isOrdered ||= particle.max !== 1 && census.elements.size > 1;
      census.fewest *= particle.min;
      census.min *= particle.min;
      census.max &&= census.max * (particle.max ?? Infinity);
      return census;
    });
  }

  private censusOfTerm({ element, group, documentation }: ParticleData): Census {
    const elements = new Map<Name, Declared>();
    const census = { elements, hasWildcard: false, isOrdered: false, hasChoice: false };
    if (element !== undefined) {
      for (const each of this.index.substitutionGroup(element)) {
        const isHead = each.element === this.index.data.elements[element];
        if (!each.element.abstract)
          elements.set(each.name, isHead ? { ...each, documentation } : each);
      }
      return { ...census, fewest: 1, min: 1, max: 1 };
    }
    if (group === undefined) return { ...census, hasWildcard: true, fewest: 1, min: 0, max: 0 };

    const { compositor, particles } = this.index.data.groups[group];
    const parts = particles.map((particle) => this.census(particle));
    const isChoice = compositor === 'choice' && parts.length > 1;
    census.hasChoice = isChoice;
    for (const part of parts) {
      census.hasWildcard ||= part.hasWildcard;
      census.hasChoice ||= part.hasChoice;
      census.isOrdered ||= part.isOrdered;
      for (const [name, declared] of part.elements) {
        const first = elements.get(name);
        if (first) census.isOrdered = true;
        elements.set(
          name,
          first ? { ...first, element: loosest(first.element, declared.element) } : declared,
        );
      }
    }
    const total = (count: 'fewest' | 'min' | 'max', ofChoice: typeof Math.min) => {
      const counts = parts.map((part) => part[count]);
      return isChoice ? counts.reduce((a, b) => ofChoice(a, b)) : sum(counts);
    };
    return {
      ...census,
      fewest: total('fewest', Math.min),
      min: total('min', Math.min),
      max: total('max', Math.max),
    };
  }
}
