/** The look-ups that walking a document by its shapes needs, and the checks of its structure. */

import { XSI_NAMESPACE, type QName } from '../exi/events.js';
import { ParticleContent } from '../exi/grammar/content-grammar.js';
import { displayName, splitName, type Name } from '../exi/grammar/names.js';
import type {
  ElementData,
  ParticleData,
  SchemaData,
  TypeReference,
  WildcardData,
} from '../exi/grammar/schema-data.js';
import { Terminal, type Production, type State } from '../exi/grammar/state.js';
import { conflictingKeys, expected, missingKey, within, wrongCount, wrongType } from './errors.js';
import {
  isOptional,
  membersOf,
  shapesOf,
  type AttributeShape,
  type Layout,
  type Member,
  type Shapes,
  type TypeShape,
} from './shapes.js';
import type { ValueShape } from './value-shapes.js';

export const XSI_TYPE = `{${XSI_NAMESPACE}}type`;
export const XSI_NIL = `{${XSI_NAMESPACE}}nil`;

/** About the bytes that a value, and an object or array, take in memory. */
export const VALUE_SIZE = 16;
export const OBJECT_SIZE = 64;

/** A member of one type. */
export interface Slot {
  readonly member: Member;
  /** Among the type's members. */
  readonly position: number;
  /** These two are filled on first use. */
  plan: Plan | undefined;
  value: ValueShape | undefined;
}

const GENERIC: TypeShape = {
  type: 'anyType',
  key: undefined,
  documentation: undefined,
  abstract: false,
  attributes: [],
  content: 'generic',
  value: undefined,
  members: [],
  layout: undefined,
  approximate: false,
  mixed: true,
};

/** How many members come before the first wildcard; undefined if there is none. */
function membersBeforeWildcard(layout: Layout): number | undefined {
  if (!('items' in layout)) return layout.kind === 'wildcard' ? 0 : undefined;
  let passed = 0;
  for (const item of layout.items) {
    const inner = membersBeforeWildcard(item);
    if (inner !== undefined) return passed + inner;
    passed += membersOf(item).length;
  }
  return undefined;
}

/** A type's shape, with its keys indexed. */
export class Plan {
  readonly slots = new Map<string, Slot>();
  readonly slotsByName = new Map<Name, Slot>();
  readonly attributes = new Map<string, AttributeShape>();
  readonly attributesByName = new Map<Name, AttributeShape>();
  readonly required: readonly AttributeShape[];
  readonly arrays: readonly Slot[];
  /** Without `$at`, what `$any` holds stands after this many members. */
  readonly wildcardPosition: number;
  /** EXI's grammar takes the members of an xs:all in any number, so they need counting. */
  readonly isAll: boolean;

  /** `order` is the first state of the children's grammar. */
  constructor(
    readonly shape: TypeShape,
    readonly order?: State,
  ) {
    const { members, attributes, layout } = shape;
    members.forEach((member, position) => {
      const slot = { member, position, plan: undefined, value: undefined };
      this.slots.set(member.key, slot);
      this.slotsByName.set(member.name, slot);
    });
    for (const attribute of attributes) {
      this.attributes.set(attribute.key, attribute);
      this.attributesByName.set(attribute.name, attribute);
    }
    this.required = attributes.filter(({ required }) => required);
    this.arrays = [...this.slots.values()].filter(({ member }) => member.max > 1);
    this.wildcardPosition = (layout && membersBeforeWildcard(layout)) ?? members.length;
    this.isAll = layout?.kind === 'all';
  }

  /** The keys that may come in a state of `order`. */
  keysAt(state: State): string[] {
    const keys = state.productions().flatMap(({ terminal, name }) => {
      if (name) return this.slotsByName.get(name)?.member.key ?? [];
      return terminal === Terminal.EndElement ? [] : '$any';
    });
    return [...new Set(keys)];
  }
}

export const GENERIC_PLAN = /* @__PURE__ */ new Plan(GENERIC);

const mappings = /* @__PURE__ */ new WeakMap<SchemaData, Mapping>();

export function mappingOf(data: SchemaData): Mapping {
  let mapping = mappings.get(data);
  if (!mapping) mappings.set(data, (mapping = new Mapping(shapesOf(data))));
  return mapping;
}

export class Mapping {
  private readonly plans = new Map<TypeReference, Plan>([['anyType', GENERIC_PLAN]]);
  private readonly tops: Plan[] = [];

  constructor(readonly shapes: Shapes) {}

  /** A document is like an element whose members are the roots. Without any, it is generic. */
  top(fragment: boolean): Plan {
    const known = this.tops[Number(fragment)];
    if (known) return known;
    const members = fragment ? this.shapes.fragmentRoots : this.shapes.roots;
    const plan =
      members.length > 0
        ? new Plan({ ...GENERIC, content: 'keys', members, mixed: false })
        : GENERIC_PLAN;
    return (this.tops[Number(fragment)] = plan);
  }

  plan(reference: TypeReference): Plan {
    let plan = this.plans.get(reference);
    if (plan) return plan;
    const { grammars, index } = this.shapes;
    const shape = this.shapes.type(reference);
    const type = index.type(reference);
    const hasChildren = type.kind === 'complex' && !shape.value;
    plan = new Plan(
      shape,
      hasChildren ? new ParticleContent(grammars, type.particle, false).firstState() : undefined,
    );
    this.plans.set(reference, plan);
    return plan;
  }

  planOf(slot: Slot): Plan {
    if (slot.plan) return slot.plan;
    const { declaration } = slot.member;
    const plan = this.plan(declaration.type);
    slot.value = this.valueOf(plan, declaration);
    return (slot.plan = plan);
  }

  valueOf({ shape }: Plan, declaration: ElementData | undefined): ValueShape | undefined {
    const fixed = declaration?.fixed;
    return shape.value && fixed !== undefined
      ? this.shapes.valueOf(shape.type, fixed)
      : shape.value;
  }

  find({ uri, local }: QName): Name | undefined {
    return this.shapes.index.names.find(uri, local);
  }

  typeNamed(name: QName): TypeReference | undefined {
    return this.shapes.index.namedTypes.get(this.find(name)!);
  }

  /** Refuses a type that cannot stand in for the declared one; `given` is how it was named. */
  checkCast(
    type: TypeReference | undefined,
    declared: TypeReference,
    given: unknown,
  ): TypeReference {
    const { shapes } = this;
    if (type !== undefined && shapes.isCast(type, declared)) return type;
    throw wrongType(
      given,
      shapes.castsOf(declared).map((cast) => shapes.type(cast).key!),
    );
  }

  /** EXI's grammars know no `##other`. This looks at all of a type's wildcards at once. */
  allowsElement({ shape }: Plan, uri: string): boolean {
    const { index } = this.shapes;
    const type = index.type(shape.type);
    const particles = new Set<ParticleData>(
      type.kind === 'complex' && type.particle ? [type.particle] : [],
    );
    for (const { wildcard, except, group } of particles) {
      if (allows(wildcard, except, uri)) return true;
      if (group !== undefined)
        index.data.groups[group].particles.forEach((each) => particles.add(each));
    }
    return false;
  }

  allowsAttribute({ shape }: Plan, uri: string): boolean {
    const type = this.shapes.index.type(shape.type);
    return type.kind === 'complex' && allows(type.attributeWildcard, type.except, uri);
  }
}

function allows(
  wildcard: WildcardData | undefined,
  except: string[] | undefined,
  uri: string,
): boolean {
  return wildcard === 'any' ? !except?.includes(uri) : wildcard?.includes(uri) === true;
}

/** The production that takes an element, by its name or as a wildcard. */
export function step(state: State, { uri, local }: QName): Production | undefined {
  return (
    state.element(uri, local) ??
    state.search(Terminal.ElementInNamespace, uri) ??
    state.shortest[Terminal.AnyElement]
  );
}

export function canEnd(state: State): boolean {
  return state.shortest[Terminal.EndElement] !== undefined;
}

/** Throws for the first key that is missing, too often there, or beside one that excludes it. */
export function checkLayout(
  layout: Layout,
  counts: ReadonlyMap<Member, number>,
  hasAny: boolean,
): void {
  const present = (item: Layout) => membersOf(item).find((member) => counts.has(member));
  if (
    !present(layout) &&
    (isOptional(layout) || (hasAny && membersBeforeWildcard(layout) !== undefined))
  )
    return;
  if (layout.kind === 'member') {
    const { key, min, max } = layout;
    const count = counts.get(layout) ?? 0;
    if (count === 0 && max === 1) throw missingKey([key]);
    if (count < min || count > max) throw within(wrongCount(count, min, max), key);
  } else if (layout.kind === 'wildcard') {
    throw missingKey(['$any']);
  } else if (layout.kind === 'choice') {
    const [first, second] = layout.items.filter(present);
    if (second) throw conflictingKeys(present(first)!.key, present(second)!.key);
    if (!first)
      throw missingKey(layout.members.length > 0 ? layout.members.map(({ key }) => key) : ['$any']);
    checkLayout(first, counts, hasAny);
  } else {
    for (const item of layout.items) checkLayout(item, counts, hasAny);
  }
}

/** `local` or `{uri}local`. A damaged stream's name must not pass for another, or for `$text`. */
export function genericKey(name: QName): string {
  if (!isLocal(name.local)) throw expected('an XML name', name.local);
  return displayName(name);
}

export function genericName(key: string): QName {
  const name = key[0] === '{' ? splitName(key) : { uri: '', local: key };
  if (!isLocal(name.local)) throw expected('a name, as "local" or "{uri}local"', key);
  return name;
}

function isLocal(local: string): boolean {
  return /^[A-Za-z_\xc0-\uffff][\w.\xb7\xc0-\uffff-]*$/.test(local);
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
