import { quote } from '../../common/errors.js';
import type {
  ComplexTypeData,
  ExpandedName,
  GroupData,
  SchemaData,
  SimpleTypeData,
  TypeReference,
} from '../../exi/grammar/schema-data.js';
import { isLocalName } from '../../xml/syntax.js';
import {
  child,
  describe,
  invalid,
  isQualified,
  isTopLevel,
  requiredToken,
  token,
  type XsdNode,
} from '../documents/xsd-node.js';
import type { SizeBudget } from '../size-budget.js';
import type { AttributeSet } from './attributes.js';
import type { Definitions } from './definitions.js';

/** A type as the XSD gives it: its definition, or the name of a built-in one. */
export type TypeSource = XsdNode | string;

/** What the builders of components share: the output, and what is built so far. */
export class Compilation {
  readonly data: SchemaData = {
    namespaces: [],
    elements: [],
    attributes: [],
    types: [],
    groups: [],
  };
  /** The components to build. It grows as local ones are met. */
  readonly pending: Set<XsdNode>;
  /** Of each attribute group and complex type that is built. */
  readonly attributeSets = new Map<XsdNode, AttributeSet>();
  private readonly indices = new Map<XsdNode, number>();
  private readonly localNames = new Map<string, Set<string>>();

  constructor(
    readonly definitions: Definitions,
    readonly budget: SizeBudget,
  ) {
    this.pending = new Set(definitions);
  }

  /** The place of an element, type or model group in its list; reserved on the first call. */
  indexOf(node: XsdNode): number {
    let index = this.indices.get(node);
    if (index === undefined) {
      const { elements, types, groups } = this.data;
      const list = node.tag === 'element' ? elements : node.tag.endsWith('Type') ? types : groups;
      this.indices.set(node, (index = list.length++));
      this.pending.add(node);
    }
    return index;
  }

  referenceTo(type: TypeSource): TypeReference {
    return typeof type === 'string' ? type : this.indexOf(type);
  }

  /** For a component that XSD implies but the file does not spell out. */
  addGroup(group: GroupData): number {
    return this.data.groups.push(group) - 1;
  }

  addType(type: SimpleTypeData | ComplexTypeData): number {
    return this.data.types.push(type) - 1;
  }

  /** The type that `node` names in `attribute` or defines in place. */
  typeOf(node: XsdNode, attribute: string): TypeSource | undefined {
    const name = token(node, attribute);
    const inline = child(node, 'simpleType', 'complexType');
    if (name === undefined) return inline;
    if (inline) throw invalid(node, `${describe(node)} has both ${attribute} and xs:${inline.tag}`);
    return this.definitions.findType(node, name);
  }

  /** Enters a namespace in the string tables. */
  declareNamespace(uri: string): Set<string> {
    const names = this.localNames.get(uri) ?? new Set<string>();
    this.localNames.set(uri, names);
    return names;
  }

  /** Enters the name of an element, attribute or type in the string tables. */
  declareName(node: XsdNode): ExpandedName {
    const local = requiredToken(node, 'name');
    if (!isLocalName(local)) throw invalid(node, `${quote(local)} is not a valid name`);
    const uri = namespaceOf(node);
    this.budget.countExpansion(uri.length, node);
    this.declareNamespace(uri).add(local);
    return `{${uri}}${local}`;
  }

  finish(): SchemaData {
    const namespaces = [...this.localNames].map(([uri, names]) => ({
      uri,
      localNames: [...names],
    }));
    return { ...this.data, namespaces };
  }
}

export function namespaceOf(declaration: XsdNode): string {
  const { targetNamespace, qualifiesElements, qualifiesAttributes } = declaration.document;
  const byDefault = declaration.tag === 'element' ? qualifiesElements : qualifiesAttributes;
  const qualified = isTopLevel(declaration) || (isQualified(declaration, 'form') ?? byDefault);
  return qualified ? targetNamespace : '';
}

export function isSimple(type: TypeSource): boolean {
  return typeof type === 'string' ? type !== 'anyType' : type.tag === 'simpleType';
}

export function requireSimple(type: TypeSource, user: XsdNode): TypeSource {
  if (isSimple(type)) return type;
  const name = typeof type === 'string' ? `xs:${type}` : describe(type);
  throw invalid(user, `${describe(user)} needs a simple type, but ${name} is complex`);
}

/** Refuses what a reference cannot have beside `ref`, since it would be ignored. */
export function checkReference(node: XsdNode): void {
  const extra =
    ['name', 'type', 'form', 'nillable'].find((name) => node.attributes.has(name)) ??
    child(node, 'simpleType', 'complexType')?.tag;
  if (extra) throw invalid(node, `${describe(node)} has both ref and ${extra}`);
}
