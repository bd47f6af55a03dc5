import { quote } from '../../common/errors.js';
import { cached } from '../../common/collections.js';
import { joinName } from '../../exi/grammar/names.js';
import type {
  AttributeData,
  ComplexTypeData,
  ExpandedName,
  GroupData,
  SchemaData,
  SimpleTypeData,
  TypeReference,
  WildcardData,
} from '../../exi/grammar/schema-data.js';
import { isLocalName } from '../../common/xml-names.js';
import type { SizeBudget } from '../documents/parse.js';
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
import type { Definitions } from './definitions.js';
import type { Wildcard } from './wildcards.js';

/** A type as the XSD gives it: its definition, or the name of a built-in one. */
export type TypeSource = XsdNode | string;

export interface AttributeUse {
  declaration: XsdNode;
  data: AttributeData;
}

export interface AttributeSet {
  uses: Map<ExpandedName, AttributeUse>;
  wildcard: Wildcard | undefined;
}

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
  readonly pending = new Set<XsdNode>();
  /** Of each attribute group and complex type that is built. */
  readonly attributeSets = new Map<XsdNode, AttributeSet>();
  private readonly indices = new Map<XsdNode, number>();
  private readonly localNames = new Map<string, Set<string>>();

  constructor(
    readonly definitions: Definitions,
    readonly budget: SizeBudget,
  ) {}

  /** The place of an element, type or model group in its list; reserved on the first call. */
  indexOf(node: XsdNode): number {
    return cached(this.indices, node, () => {
      const { elements, types, groups } = this.data;
      const list = node.tag === 'element' ? elements : node.tag.endsWith('Type') ? types : groups;
      this.pending.add(node);
      return list.length++;
    });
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

  /** An element or attribute itself, or the declaration that it refers to. */
  declarationOf(node: XsdNode): XsdNode {
    if (!node.attributes.has('ref')) return node;
    // Beside `ref` these would be ignored.
    const extra =
      ['name', 'type', 'form', 'nillable'].find((name) => node.attributes.has(name)) ??
      child(node, 'simpleType', 'complexType')?.tag;
    if (extra) throw invalid(node, `${describe(node)} has both ref and ${extra}`);
    return this.definitions.find(node.tag === 'element' ? 'element' : 'attribute', node);
  }

  /** Enters a namespace in the string tables. */
  declareNamespace(uri: string): Set<string> {
    return cached(this.localNames, uri, () => new Set());
  }

  /** EXI treats every negation as any namespace (sections 8.5.4.1.3.2 and 8.5.4.1.7). */
  declareWildcard({ except, namespaces }: Wildcard): { wildcard: WildcardData; except?: string[] } {
    if (except)
      return { wildcard: 'any', ...(namespaces.length > 0 && { except: [...namespaces] }) };
    for (const uri of namespaces) this.declareNamespace(uri);
    return { wildcard: [...namespaces] };
  }

  /** Enters the name of an element, attribute or type in the string tables. */
  declareName(node: XsdNode): ExpandedName {
    const local = requiredToken(node, 'name');
    if (!isLocalName(local)) throw invalid(node, `${quote(local)} is not a valid name`);
    const uri = namespaceOf(node);
    this.budget.countExpansion(uri.length, node);
    this.declareNamespace(uri).add(local);
    return joinName({ uri, local });
  }

  /** What is built so far. */
  snapshot(): SchemaData {
    const { elements, attributes, types, groups } = this.data;
    const namespaces = [...this.localNames].map(([uri, names]) => ({
      uri,
      localNames: [...names],
    }));
    return {
      namespaces,
      elements: [...elements],
      attributes: [...attributes],
      types: [...types],
      groups: [...groups],
    };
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
