/**
 * What EXI needs to know of a schema, as plain data. The XSD compiler writes it, `exi compile`
 * saves it, and the coders unfold it into grammar states as a document reaches them.
 * It is a stored format: a change needs a new version and a migration.
 */

/** `{uri}local`, and `{}local` in no namespace. */
export type ExpandedName = string;

/** An index into `types`, or the local name of a built-in XSD type such as `int` or `anyType`. */
export type TypeReference = number | string;

/** A list of namespaces (empty string: no namespace), or `any` for `##any` and `##other`. */
export type WildcardData = 'any' | string[];

export interface SchemaData {
  /**
   * Every target namespace and every namespace that a wildcard lists, each with the local names of
   * all elements, attributes and types declared in it, used or not. Any order.
   */
  namespaces: { uri: string; localNames: string[] }[];
  /** Every element declaration, global and local. */
  elements: ElementData[];
  /** The global attribute declarations. */
  attributes: AttributeData[];
  types: (SimpleTypeData | ComplexTypeData)[];
  /** Model groups, shared by the particles that refer to them. They form no cycle. */
  groups: GroupData[];
}

export interface ElementData {
  name: ExpandedName;
  type: TypeReference;
  global?: true;
  nillable?: true;
  /** Index of the element whose substitution group this one joins. */
  head?: number;
}

export interface AttributeData {
  name: ExpandedName;
  /** A simple type. */
  type: TypeReference;
  required?: true;
}

/** Holds only the facets that this step of the derivation declares. */
export interface SimpleTypeData {
  kind: 'simple';
  name?: ExpandedName;
  /** A simple type; `anySimpleType` for a type made by `list` or `union`. */
  base: TypeReference;
  /** The item type, when this step is a `list`. */
  list?: TypeReference;
  /** Set when this step is a `union`. */
  union?: true;
  /** Inclusive bounds in decimal digits, for types derived from `integer` alone. */
  min?: string;
  max?: string;
  /** Lexical values, in schema order. */
  enumeration?: string[];
  whiteSpace?: 'preserve' | 'replace' | 'collapse';
  /** Set when this step has pattern facets. */
  pattern?: true;
  /** The characters those patterns allow, sorted, if they form a restricted set (section 7.1.10.1). */
  characters?: string;
}

/** Holds the effective attributes and content, with what the base type hands down. */
export interface ComplexTypeData {
  kind: 'complex';
  name?: ExpandedName;
  base: TypeReference;
  /** Any order. */
  attributes: AttributeData[];
  attributeWildcard?: WildcardData;
  /** The simple type of simple content. With neither this nor `particle`, content is empty. */
  value?: TypeReference;
  particle?: ParticleData;
  mixed?: true;
}

export interface GroupData {
  compositor: 'sequence' | 'choice' | 'all';
  particles: ParticleData[];
}

/** Has exactly one of `element`, `group` and `wildcard`. */
export interface ParticleData {
  min: number;
  /** 1 or more, or null for unbounded. A particle that cannot occur is left out. */
  max: number | null;
  element?: number;
  group?: number;
  wildcard?: WildcardData;
}
