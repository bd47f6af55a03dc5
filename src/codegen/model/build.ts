/** Joins the shapes of objects to the engine's grammars, for all that the roots reach. */

import { cached } from '../../common/collections.js';
import { listSome, OptionError, quote, SchemaError } from '../../common/errors.js';
import { bitWidth } from '../../exi/channel/widths.js';
import { describeDatatype, type DatatypeDescription } from '../../exi/datatype/description.js';
import { displayName, joinName, splitName, type Name } from '../../exi/grammar/names.js';
import type { ElementData, TypeReference } from '../../exi/grammar/schema-data.js';
import { SchemaGrammars } from '../../exi/grammar/schema-grammars.js';
import { Terminal, type State } from '../../exi/grammar/state.js';
import { encodeHeader } from '../../exi/header/write-header.js';
import { resolveOptions, type ExiOptions, type Settings } from '../../exi/options.js';
import { shapesOf, type Layout, type Member, type Shapes } from '../../objects/shapes.js';
import { isKept } from '../../exi/tables/strings.js';
import type { Attribute, Element, Header, Model, Roots, Structure, Type, Value } from './model.js';
import {
  AmbiguousCount,
  Automaton,
  beyondGenerators,
  unfoldShort,
  type Unfolding,
} from './states.js';

type Draft<Done> = { -readonly [Key in keyof Done]: Done[Key] };

function checkSupported(settings: Settings): void {
  const { preserve } = settings;
  const unsupported = {
    compression: settings.compression,
    'pre-compression': settings.hasChannels,
    preserve: Object.values(preserve).includes(true),
    selfContained: settings.hasSelfContained,
    datatypeRepresentationMap: settings.datatypeRepresentationMap.length > 0,
    canonical: settings.canonical,
    utcTime: settings.utcTime,
  };
  const [option] = Object.entries(unsupported).find(([, isSet]) => isSet) ?? [];
  if (option === undefined) return;
  const reason = `a generated codec cannot have ${option}; encodeObject and decodeObject take every option`;
  throw new OptionError('invalid-option', reason);
}

export function headerOf(options: ExiOptions): Header {
  const { bytes, bitLength } = encodeHeader(options);
  return { bytes: [...bytes], bitLength };
}

/** The header to write, and then the others that mean the same, for each choice of `cookies`. */
export function headersOf(options: ExiOptions, cookies: readonly boolean[]): Header[] {
  const all = [options.includeOptions, false, true].flatMap((includeOptions) =>
    cookies.map((includeCookie) => headerOf({ ...options, includeOptions, includeCookie })),
  );
  return [...new Map(all.map((header) => [JSON.stringify(header), header])).values()];
}

function holdsStrings(datatype: DatatypeDescription | undefined): boolean {
  return datatype?.kind === 'list' ? holdsStrings(datatype.item) : datatype?.kind === 'string';
}

function hasText({ shape, value }: Type): boolean {
  return shape.mixed || holdsStrings(value?.datatype);
}

class ModelBuilder {
  private readonly shapes: Shapes;
  private readonly short: Unfolding;
  private readonly unrolled: Unfolding;
  private readonly types = new Map<TypeReference, Draft<Type>>();
  /** The elements of each type. They decide what states it starts in. */
  private readonly uses = new Map<Type, Map<Draft<Element>, ElementData>>();
  private readonly values = new Map<string, Value>();
  private readonly partitions = new Map<Name, number>();
  private hasNillables = false;

  constructor(
    private readonly options: ExiOptions,
    private readonly settings: Settings,
    private readonly isPartial: boolean,
  ) {
    this.shapes = shapesOf(settings.schema!);
    this.short = unfoldShort(settings.schema!, settings);
    this.unrolled = { grammars: new SchemaGrammars(this.shapes.index, settings), spans: new Map() };
  }

  build(rootNames: readonly string[] | undefined): Model {
    const { shapes, options, settings } = this;
    const { grammars } = this.short;
    const chosen = rootNames?.map((name) => this.findRoot(name));
    const roots = shapes.roots.filter((root) => chosen?.includes(root) ?? true);
    const document = this.roots(grammars.document, roots, []);
    // A name whose declarations differ has the relaxed grammar of section 8.5.3 in a fragment.
    const declared = new Set(shapes.index.data.elements);
    const isTyped = ({ declaration }: Member) =>
      declared.has(declaration) || declaration.type !== 'anyType';
    const reached = this.reach();
    const isWanted = (root: Member) =>
      !chosen || chosen.some(({ name }) => name === root.name) || reached.has(root.name);
    const kept = shapes.fragmentRoots.filter(isWanted);
    const omitted = kept.filter((root) => !isTyped(root));
    const fragment = this.roots(grammars.fragment, kept.filter(isTyped), omitted);
    this.reach();

    for (const [type, uses] of this.uses) {
      if ([type, ...type.derived].some(hasText))
        for (const element of uses.keys()) element.partition = this.partitionOf(element.name);
      try {
        this.unfold(type);
      } catch (error) {
        if (!(this.isPartial && error instanceof SchemaError)) throw error;
      }
    }
    const { index } = shapes;
    const typedAttributes = [...index.globalAttributes].flatMap(([name, type]) => {
      const datatype = describeDatatype(index, type, settings);
      return datatype.kind === 'string' && datatype.characters === undefined ? [] : name;
    });
    return {
      options,
      settings,
      byteAligned: settings.alignment === 'byte-aligned',
      keepsStrings: isKept(settings, 1),
      index,
      header: headerOf({ ...options, fragment: false }),
      document,
      fragment,
      types: [...this.types.values()],
      typedAttributes,
      partitionCount: this.partitions.size,
    };
  }

  /** By key, `{uri}local`, or the name of an element that only fragments have at their top. */
  private findRoot(text: string): Member {
    const { roots, fragmentRoots } = this.shapes;
    const isMeant = ({ key, name }: Member) => key === text || joinName(name) === text;
    const found = roots.find(isMeant) ?? fragmentRoots.find(isMeant);
    if (found) return found;
    const keys = roots.map(({ key }) => key);
    const reason = `the schema has no element ${quote(text)}; its roots are ${listSome(keys, 40, 'and')}`;
    throw new OptionError('invalid-option', reason);
  }

  private roots(state: State, members: readonly Member[], omitted: readonly Member[]): Roots {
    const elements = members.map((member) => ({
      code: state.element(member.name.uri, member.name.local)!.code,
      element: this.element(member),
    }));
    return {
      width: state.width,
      elements,
      omitted: omitted.map(({ key }) => key),
      end: state.shortest[Terminal.EndDocument]?.code,
    };
  }

  /** Fills in each type that has been met, and those that it meets. Returns the elements' names. */
  private reach(): Set<Name> {
    for (const type of this.types.values()) {
      const { members, layout } = type.shape;
      if (type.elements.length > 0) continue;
      const elements = new Map(members.map((member) => [member, this.element(member)]));
      type.elements = [...elements.values()];
      type.structure = layout && structureOf(layout, elements);
    }
    return new Set(
      [...this.uses.values()].flatMap((uses) => [...uses.keys()].map(({ name }) => name)),
    );
  }

  private addCasts(type: Draft<Type>): void {
    const { index } = this.shapes;
    const reference = type.shape.type;
    if (this.settings.strict && !type.isCastable) return;
    type.derived = this.shapes.castsOf(reference).map((other) => {
      const derived = this.type(other, '');
      const name = index.names.get(index.type(other).name!);
      const namespace = index.names.byUri.get(name.uri)!;
      // Sections 7.3.2 and 7.3.3: a hit of the URI, then one of the local name.
      const qname = [
        { code: namespace.id + 1, width: bitWidth(index.names.namespaces.length + 1) },
        { code: 0, width: 8 },
        { code: name.localId, width: bitWidth(namespace.names.length) },
      ];
      derived.cast = { name, qname, start: -1, nil: undefined };
      return derived;
    });
  }

  private element(member: Member): Element {
    const { key, name, declaration, documentation, min, max, givenWith } = member;
    const { fixed } = declaration;
    const nillable = declaration.nillable === true;
    this.hasNillables ||= nillable;
    const type = this.type(declaration.type, name.local);
    const value = type.value && this.value(declaration.type, name.local, fixed);
    const element: Element = {
      ...{ kind: 'element', key, name, documentation, type, value, fixed, min, max, givenWith },
      ...{ default: declaration.default, nillable, partition: -1, start: -1, nil: undefined },
    };
    if (this.uses.get(type)!.set(element, declaration).size === 1) this.addCasts(type);
    return element;
  }

  private type(reference: TypeReference, owner: string): Draft<Type> {
    const known = this.types.get(reference);
    if (known) return known;
    const shape = this.shapes.type(reference);
    const data = this.shapes.index.type(reference);
    const name = data.name === undefined ? owner : splitName(data.name).local;
    const attributes = shape.attributes.map(({ key, name, required, declaration }): Attribute => {
      const { documentation, type, fixed } = declaration;
      const value = this.value(type, name.local, fixed);
      const partition = holdsStrings(value.datatype) ? this.partitionOf(name) : -1;
      return { kind: 'attribute', key, name, documentation, partition, required, value };
    });
    const type: Draft<Type> = {
      name,
      shape,
      isSimple: data.kind === 'simple',
      value: shape.value && this.value(reference, name, undefined),
      attributes,
      elements: [],
      structure: undefined,
      particle: data.kind === 'complex' ? data.particle : undefined,
      isCastable: this.shapes.index.isCastable(reference),
      derived: [],
      cast: undefined,
      states: [],
    };
    this.types.set(reference, type);
    this.uses.set(type, new Map());
    return type;
  }

  /** Of a simple type, or of a complex type's simple content. */
  private value(reference: TypeReference, owner: string, fixed: string | undefined): Value {
    const { index } = this.shapes;
    const outer = index.type(reference);
    const simple = outer.kind === 'complex' ? outer.value! : reference;
    return cached(this.values, JSON.stringify([simple, fixed]), () => {
      const [{ name, documentation, enumerationDocumentation }] = index.derivation(simple);
      const isNamed = name !== undefined && fixed === undefined;
      return {
        name: isNamed ? splitName(name).local : owner,
        isNamed,
        isBuiltIn: isNamed && typeof simple === 'string',
        documentation,
        enumerationDocumentation,
        shape: this.shapes.valueOf(simple, fixed),
        datatype: describeDatatype(index, simple, this.settings),
      };
    });
  }

  private partitionOf(name: Name): number {
    return cached(this.partitions, name, () => this.partitions.size);
  }

  private unfold(type: Draft<Type>): void {
    try {
      this.addStates(type, this.short);
    } catch (error) {
      if (!(error instanceof AmbiguousCount)) throw error;
      this.addStates(type, this.unrolled);
    }
  }

  private addStates(type: Draft<Type>, unfolding: Unfolding): void {
    const { grammars } = unfolding;
    const data = grammars.index.type(type.shape.type);
    // Each unfolding has name objects of its own, with the same numbers.
    const attributes = new Map(type.attributes.map((field) => [field.name.id, field]));
    const elements = new Map(type.elements.map((field) => [field.name.id, field]));
    const element = (name: Name, declaration: ElementData) => {
      const field = elements.get(name.id);
      const first = field && this.uses.get(field.type)!.get(field)!;
      if (first && this.settings.strict && first.nillable !== declaration.nillable) {
        const reason = `${type.name} has the element ${displayName(name)} both nillable and not`;
        throw beyondGenerators('cannot-specialise', reason);
      }
      return field;
    };
    const automaton = new Automaton(
      unfolding,
      data.kind === 'complex' ? data.particle : undefined,
      { attribute: (name) => attributes.get(name.id)!, element },
      type.name,
    );
    for (const [use, declaration] of this.uses.get(type)!) {
      const start = grammars.elementStart(declaration);
      use.start = automaton.add(start);
      use.nil = declaration.nillable && automaton.add(start.emptied!());
    }
    if (type.cast) {
      const start = grammars.namedTypeStart(grammars.index.names.get(data.name!))!;
      // A strict grammar has no xsi:nil after xsi:type.
      const mayBeNil = this.hasNillables && !this.settings.strict;
      const first = automaton.add(start);
      const nil = mayBeNil ? automaton.add(start.emptied!()) : undefined;
      type.cast = { ...type.cast, start: first, nil };
    }
    automaton.explore();
    type.states = automaton.states;
  }
}

function structureOf(layout: Layout, elements: ReadonlyMap<Member, Element>): Structure {
  if (layout.kind === 'member') return elements.get(layout)!;
  const { optional } = layout;
  // A wildcard holds nothing here: it is an empty sequence, or a choice that cannot be made.
  if (layout.kind === 'wildcard')
    return { kind: optional ? 'sequence' : 'choice', optional, items: [] };
  const items = layout.items.map((item) => structureOf(item, elements));
  return { kind: layout.kind, optional, items };
}

function modelOf(options: ExiOptions, roots: readonly string[] | undefined, isPartial: boolean) {
  const settings = resolveOptions(options);
  if (!settings.schema) throw new OptionError('invalid-option', 'a generated codec needs a schema');
  checkSupported(settings);
  return new ModelBuilder(options, settings, isPartial).build(roots);
}

/** `roots` keeps only what the elements of those names need, and changes no code. */
export function buildModel(options: ExiOptions, roots?: readonly string[]): Model {
  return modelOf(options, roots, false);
}

/** Where `buildModel` refuses a type, this gives it no states: a module hands such a type over. */
export function buildPartialModel(options: ExiOptions, roots?: readonly string[]): Model {
  return modelOf(options, roots, true);
}
