/** The look-ups that walking a document by its shapes needs. */

import { cached, closure } from '../common/collections.js';
import { XSI_NAMESPACE, type Attribute, type QName, type StartTag } from '../exi/events.js';
import { ParticleContent } from '../exi/grammar/content-grammar.js';
import type { Name } from '../exi/grammar/names.js';
import type {
  ElementData,
  SchemaData,
  TypeReference,
  WildcardData,
} from '../exi/grammar/schema-data.js';
import { Terminal, type Production, type State } from '../exi/grammar/state.js';
import { missingKey, wrongType } from './errors.js';
import { usualKeys } from './keys.js';
import { membersBeforeWildcard } from './layout.js';
import {
  shapesOf,
  type AttributeShape,
  type Member,
  type Shapes,
  type TypeShape,
} from './shapes.js';
import type { ValueShape } from './value-shapes.js';

/** A member of one type. */
export interface Slot {
  readonly member: Member;
  /** Among the type's members. */
  readonly position: number;
  /** These two are filled on first use. */
  plan: Plan | undefined;
  value: ValueShape | undefined;
}

/** An element without text then stands for its default or fixed value, not for an empty one. */
export function isDefaulted({ member: { declaration } }: Slot): boolean {
  return (declaration.default ?? declaration.fixed) !== undefined;
}

export function xsiAttribute({ attributes }: StartTag, name: string): Attribute | undefined {
  return attributes.find(({ uri, local }) => uri === XSI_NAMESPACE && local === name);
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

/** A type's shape, with its keys indexed. */
export class Plan {
  readonly slots = new Map<string, Slot>();
  readonly slotsByName = new Map<Name, Slot>();
  /** What each plain key of the object stands for. */
  readonly targets = new Map<string, Slot | AttributeShape>();
  readonly attributesByName = new Map<Name, AttributeShape>();
  readonly required: readonly AttributeShape[];
  readonly arrays: readonly Slot[];
  /** Without `$at`, what `$any` holds stands after this many members. */
  readonly wildcardPosition: number;
  /** EXI's grammar takes the members of an xs:all in any number, so they need counting. */
  readonly isAll: boolean;
  /** An element of this type is usually its value alone. */
  readonly isBare: boolean;

  /** `order` is the first state of the children's grammar. */
  constructor(
    readonly shape: TypeShape,
    readonly order?: State,
  ) {
    const { members, attributes, layout } = shape;
    members.forEach((member, position) => {
      const slot = {
        member,
        position,
        plan: undefined,
        value: undefined,
      };
      this.slots.set(member.key, slot);
      if (layout) this.targets.set(member.key, slot);
      this.slotsByName.set(member.name, slot);
    });
    for (const attribute of attributes) {
      this.targets.set(attribute.key, attribute);
      this.attributesByName.set(attribute.name, attribute);
    }
    this.required = attributes.filter(({ required }) => required);
    this.arrays = [...this.slots.values()].filter(({ member }) => member.max > 1);
    this.wildcardPosition = (layout && membersBeforeWildcard(layout)) ?? members.length;
    this.isAll = layout?.kind === 'all';
    const hasValue = shape.content === 'value' || shape.content === 'generic';
    this.isBare = hasValue && attributes.length === 0 && !shape.abstract;
  }

  /** For messages. */
  get keys(): string[] {
    const { content, members, attributes } = this.shape;
    return usualKeys(content, members, attributes);
  }

  /** The keys that may come in a state of `order`. */
  keysAt(state: State | undefined): string[] {
    const keys = state?.productions().flatMap(({ terminal, name }) => {
      if (name) return this.slotsByName.get(name)?.member.key ?? [];
      return terminal === Terminal.EndElement ? [] : '$any';
    });
    return [...new Set(keys)];
  }
}

export const GENERIC_PLAN = /* @__PURE__ */ new Plan(GENERIC);

/** A document is like an element whose members are the roots. Without any, it is generic. */
function topPlan(members: readonly Member[]): Plan {
  if (members.length === 0) return GENERIC_PLAN;
  return new Plan({ ...GENERIC, content: 'keys', members, mixed: false });
}

const mappings = /* @__PURE__ */ new WeakMap<SchemaData, Mapping>();

export function mappingOf(data: SchemaData): Mapping {
  return cached(mappings, data, () => new Mapping(shapesOf(data)));
}

export class Mapping {
  private readonly plans = new Map<TypeReference, Plan>([['anyType', GENERIC_PLAN]]);
  private readonly tops: Plan[] = [];

  constructor(readonly shapes: Shapes) {}

  top(fragment: boolean): Plan {
    return (this.tops[Number(fragment)] ??= topPlan(
      fragment ? this.shapes.fragmentRoots : this.shapes.roots,
    ));
  }

  plan(reference: TypeReference): Plan {
    return cached(this.plans, reference, () => {
      const { grammars, index } = this.shapes;
      const shape = this.shapes.type(reference);
      const type = index.type(reference);
      if (type.kind !== 'complex' || shape.value) return new Plan(shape);
      return new Plan(shape, new ParticleContent(grammars, type.particle, false).firstState());
    });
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

  checkRequired({ required }: Plan, attributes: readonly QName[]): void {
    if (required.length === 0) return;
    const given = new Set(attributes.map((attribute) => this.find(attribute)));
    const missing = required.find(({ name }) => !given.has(name));
    if (missing) throw missingKey([missing.key]);
  }

  /** EXI's grammars know no `##other`. This looks at all of a type's wildcards at once. */
  allowsElement({ shape }: Plan, uri: string): boolean {
    const { index } = this.shapes;
    const type = index.type(shape.type);
    if (type.kind !== 'complex' || !type.particle) return false;
    const particles = closure([type.particle], ({ group }) =>
      group === undefined ? [] : index.data.groups[group].particles,
    );
    return [...particles].some(({ wildcard, except }) => allows(wildcard, except, uri));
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

/** Follows the children of one element through their grammar. */
export class Cursor {
  /** Undefined where no child has a place. */
  state: State | undefined = undefined;
  private counts: number[] | undefined = undefined;

  get canEnd(): boolean {
    return this.state?.shortest[Terminal.EndElement] !== undefined;
  }

  /** The production for an element, by its name or as a wildcard. */
  find({ uri, local }: QName): Production | undefined {
    return this.state?.element(uri, local) ?? this.state?.wildcard(uri);
  }

  take(name: QName): Production | undefined {
    const production = this.find(name);
    if (production) this.follow(production);
    return production;
  }

  /** As `take`, but no wildcard stands in for the element. */
  takeDeclared({ uri, local }: QName): boolean {
    const production = this.state!.element(uri, local);
    if (production) this.follow(production);
    return production !== undefined;
  }

  follow(production: Production): void {
    this.state = production.move?.take((this.counts ??= [])) ?? production.next;
  }
}
