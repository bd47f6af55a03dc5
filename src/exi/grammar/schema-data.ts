/**
 * What coding and checking need of a schema, as plain data. The XSD compiler writes it, `exi compile`
 * saves it, and the coders unfold it into grammar states as a document reaches them.
 * It is a stored format: a change needs a new version and a migration.
 */

import type { Pattern } from '../pattern.js';

/** `{uri}local`, and `{}local` in no namespace. */
export type ExpandedName = string;

/** An index into `types`, or the local name of a built-in XSD type such as `int` or `anyType`. */
export type TypeReference = number | string;

/** A list of namespaces (empty string: no namespace), or `any` for `##any` and `##other`. */
export type WildcardData = 'any' | string[];

export interface SchemaData {
  /**
   * Every target namespace and every namespace that a wildcard lists, each with the local names of
   * its elements, attributes and types. What only an unused group declares is left out. Any order.
   */
  namespaces: { uri: string; localNames: string[] }[];
  /** Every element declaration, global and local. */
  elements: ElementData[];
  /** The global attribute declarations. */
  attributes: AttributeData[];
  types: (SimpleTypeData | ComplexTypeData)[];
  /** Model groups, shared by the particles that refer to them. They form no cycle. */
  groups: GroupData[];
  /** Saved in version 1, which holds only what decides the bytes: it cannot serve checks. */
  codingOnly?: true;
  /** Not saved. It comes with the schema, so that a bundle without patterns can leave it out. */
  createPattern?: (sources: readonly string[]) => Pattern;
}

export interface Documented {
  /** The text of xs:documentation. */
  documentation?: string;
}

/** Lexical values, as the schema spells them. */
export interface ValueConstraint {
  default?: string;
  fixed?: string;
}

/** Lexical values. */
export interface BoundsData {
  minInclusive?: string;
  minExclusive?: string;
  maxInclusive?: string;
  maxExclusive?: string;
}

export interface ElementData extends ValueConstraint, Documented {
  name: ExpandedName;
  type: TypeReference;
  global?: true;
  nillable?: true;
  abstract?: true;
  /** Index of the element whose substitution group this one joins. */
  head?: number;
}

export interface AttributeData extends ValueConstraint, Documented {
  name: ExpandedName;
  /** A simple type. */
  type: TypeReference;
  required?: true;
}

/** Holds only the facets that this step of the derivation declares. */
export interface SimpleTypeData extends Documented {
  kind: 'simple';
  name?: ExpandedName;
  /** A simple type; `anySimpleType` for a type made by `list` or `union`. */
  base: TypeReference;
  /** The item type, when this step is a `list`. */
  list?: TypeReference;
  /** Set when this step is a `union`. */
  union?: true;
  /** The member types of that union. */
  members?: TypeReference[];
  /** Inclusive bounds in decimal digits, for types derived from `integer` alone. */
  min?: string;
  max?: string;
  /** The bounds of any other type. */
  bounds?: BoundsData;
  /** The facet `length` sets both. */
  minLength?: number;
  maxLength?: number;
  totalDigits?: number;
  fractionDigits?: number;
  /** Lexical values, in schema order. */
  enumeration?: string[];
  /** For each of those values; empty where it has none. */
  enumerationDocumentation?: string[];
  whiteSpace?: 'preserve' | 'replace' | 'collapse';
  /** The pattern facets of this step. Versions 1 and 2 saved only that there are some. */
  pattern?: string[] | true;
  /** The characters those patterns allow, sorted, if they form a restricted set (section 7.1.10.1). */
  characters?: string;
  /** Set for a boolean whose patterns allow `0` and `1`, but no words. */
  numeric?: true;
}

/** Holds the effective attributes and content, with what the base type hands down. */
export interface ComplexTypeData extends Documented {
  kind: 'complex';
  name?: ExpandedName;
  base: TypeReference;
  /** Any order. */
  attributes: AttributeData[];
  attributeWildcard?: WildcardData;
  /** The namespaces that a wildcard of `any` does not allow. */
  except?: string[];
  /** The simple type of simple content. With neither this nor `particle`, content is empty. */
  value?: TypeReference;
  particle?: ParticleData;
  mixed?: true;
  abstract?: true;
}

export interface GroupData {
  compositor: 'sequence' | 'choice' | 'all';
  particles: ParticleData[];
}

/** Has exactly one of `element`, `group` and `wildcard`. */
export interface ParticleData extends Documented {
  min: number;
  /** 1 or more, or null for unbounded. A particle that cannot occur is left out. */
  max: number | null;
  element?: number;
  group?: number;
  wildcard?: WildcardData;
  /** The namespaces that a wildcard of `any` does not allow. */
  except?: string[];
}

/** Whether it has patterns that cannot be checked, since version 1 or 2 has saved it. */
export function lacksPatterns({ types }: SchemaData): boolean {
  return types.some((type) => type.kind === 'simple' && type.pattern === true);
}

/** For a schema that is built into a bundle. */
export function withoutDocumentation(data: SchemaData): SchemaData {
  const isProse = (key: string) => key === 'documentation' || key === 'enumerationDocumentation';
  return JSON.parse(JSON.stringify(data, (key, value) => (isProse(key) ? undefined : value)));
}
