import { append, cached, closure } from '../../common/collections.js';
import { BUILTIN_TYPES } from './builtin-types.js';
import { compareNames, DeclaredNames, type Name } from './names.js';
import type {
  ComplexTypeData,
  ElementData,
  SchemaData,
  SimpleTypeData,
  TypeReference,
} from './schema-data.js';

type TypeData = SimpleTypeData | ComplexTypeData;

export interface NamedElement {
  readonly name: Name;
  readonly element: ElementData;
}

/** The look-ups that grammars need in schema data. They do not depend on EXI options. */
export class SchemaIndex {
  readonly names: DeclaredNames;
  readonly globalElements = new Map<Name, ElementData>();
  readonly globalAttributes = new Map<Name, TypeReference>();
  readonly namedTypes = new Map<Name, TypeReference>();
  private readonly directSubstitutes = new Map<number, number[]>();
  private readonly substitutionGroups = new Map<number, readonly NamedElement[]>();
  private readonly typesWithNamedSubtypes = new Set<TypeReference>();

  constructor(readonly data: SchemaData) {
    this.names = new DeclaredNames(data);
    data.elements.forEach((element, index) => {
      if (element.global) this.globalElements.set(this.names.get(element.name), element);
      if (element.head !== undefined) append(this.directSubstitutes, element.head, index);
    });
    for (const { name, type } of data.attributes) {
      this.globalAttributes.set(this.names.get(name), type);
    }
    for (const [reference, type] of [...data.types.entries(), ...BUILTIN_TYPES]) {
      if (type.name === undefined) continue;
      this.namedTypes.set(this.names.get(type.name), reference);
      let base = type.base;
      for (; !this.typesWithNamedSubtypes.has(base); base = this.type(base).base) {
        this.typesWithNamedSubtypes.add(base);
      }
    }
  }

  type(reference: TypeReference): TypeData {
    return typeof reference === 'number'
      ? this.data.types[reference]
      : BUILTIN_TYPES.get(reference)!;
  }

  /** A simple type and its simple bases, most derived first. */
  derivation(reference: TypeReference): SimpleTypeData[] {
    const steps: SimpleTypeData[] = [];
    for (let type = this.type(reference); type.kind === 'simple'; type = this.type(type.base)) {
      steps.push(type);
    }
    return steps;
  }

  /** Whether strict grammars allow xsi:type (section 8.5.4.4.2). */
  isCastable(reference: TypeReference): boolean {
    return (
      this.typesWithNamedSubtypes.has(reference) ||
      this.derivation(reference).some((step) => step.union)
    );
  }

  /** An element and all that may stand in for it, sorted by name (section 8.5.4.1.6). */
  substitutionGroup(head: number): readonly NamedElement[] {
    return cached(this.substitutionGroups, head, () =>
      [...closure([head], (member) => this.directSubstitutes.get(member) ?? [])]
        .map((index) => this.data.elements[index])
        .map((element) => ({ name: this.names.get(element.name), element }))
        .sort((a, b) => compareNames(a.name, b.name)),
    );
  }
}
