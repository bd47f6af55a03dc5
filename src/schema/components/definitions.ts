import { describePosition, quote, SchemaError } from '../../common/errors.js';
import { cached } from '../../common/collections.js';
import { XSD_NAMESPACE, type QName } from '../../exi/events.js';
import { BUILTIN_TYPES } from '../../exi/grammar/builtin-types.js';
import type { SchemaFiles } from '../documents/collect.js';
import { resolveLocation } from '../documents/imports.js';
import type { SizeBudget } from '../documents/parse.js';
import {
  children,
  describe,
  invalid,
  isTopLevel,
  needsVersion11,
  requiredToken,
  resolveQName,
  type XsdNode,
} from '../documents/xsd-node.js';

/** The symbol spaces of XSD. Simple and complex types share one. */
export type Space = 'type' | 'element' | 'attribute' | 'group' | 'attributeGroup';

const SPACES: Record<string, Space | undefined> = {
  simpleType: 'type',
  complexType: 'type',
  element: 'element',
  attribute: 'attribute',
  group: 'group',
  attributeGroup: 'attributeGroup',
};

const TYPES_11 = [
  'anyAtomicType',
  'dateTimeStamp',
  'dayTimeDuration',
  'yearMonthDuration',
  'error',
];

interface Redefinition {
  original: XsdNode;
  key: string;
  /** The file that the xs:redefine names. */
  location: string;
}

/** The top-level definitions of all files, with redefinitions applied. */
export class Definitions {
  /** By namespace, then by `space local`. */
  private readonly table = new Map<string, Map<string, XsdNode>>();
  private readonly redefinitions = new Map<XsdNode, Redefinition>();
  private readonly replaced = new Set<XsdNode>();

  constructor(
    private readonly files: SchemaFiles,
    private readonly budget: SizeBudget,
  ) {
    for (const root of files.roots) root.children.forEach((node) => this.define(node));
    for (const redefine of files.roots.flatMap((root) => children(root, 'redefine'))) {
      const location = resolveLocation(requiredToken(redefine, 'schemaLocation'), redefine.file);
      redefine.children.forEach((node) => this.redefine(node, location));
    }
  }

  *[Symbol.iterator](): Iterator<XsdNode> {
    for (const namespace of this.table.values()) yield* namespace.values();
  }

  /** A redefined type lives on as the base of its successor, but without its name. */
  isNamed(node: XsdNode): boolean {
    return isTopLevel(node) && !this.replaced.has(node);
  }

  /** The definition that the QName `text`, written on `node`, refers to. */
  find(space: Space, node: XsdNode, text = requiredToken(node, 'ref')): XsdNode {
    const name = resolveQName(node, text);
    const key = `${space} ${name.local}`;
    this.budget.countExpansion(name.uri.length + name.local.length, node);
    const found = this.table.get(name.uri)?.get(key);
    if (!found) throw this.unresolved(space, node, text, name);
    if (this.redefinitions.size === 0) return found;

    // Within a redefinition its own name means the original (XSD 1.0 part 1, section 4.2.2).
    const owner = ownerOf(node);
    const own = this.redefinitions.get(owner);
    return own?.key === key && owner.document.targetNamespace === name.uri ? own.original : found;
  }

  /** A type's definition, or the name of a built-in type. */
  findType(node: XsdNode, text: string): XsdNode | string {
    const { uri, local } = resolveQName(node, text);
    return uri === XSD_NAMESPACE && BUILTIN_TYPES.has(local)
      ? local
      : this.find('type', node, text);
  }

  private namespaceOf({ document: { targetNamespace } }: XsdNode): Map<string, XsdNode> {
    return cached(this.table, targetNamespace, () => new Map());
  }

  private define(node: XsdNode): void {
    if (!SPACES[node.tag] || restatesBuiltin(node)) return;
    const namespace = this.namespaceOf(node);
    const earlier = namespace.get(keyOf(node));
    if (earlier) throw duplicate(node, earlier);
    namespace.set(keyOf(node), node);
  }

  private redefine(node: XsdNode, location: string): void {
    const namespace = this.namespaceOf(node);
    const original = namespace.get(keyOf(node));
    if (original?.tag !== node.tag) {
      throw invalid(node, `${describe(node)} redefines nothing: the other file lacks it`);
    }
    if (this.redefinitions.get(original)?.location === location) throw duplicate(node, original);
    this.redefinitions.set(node, { original, key: keyOf(node), location });
    this.replaced.add(original);
    namespace.set(keyOf(node), node);
  }

  private unresolved(space: Space, node: XsdNode, text: string, name: QName): SchemaError {
    if (space === 'type' && name.uri === XSD_NAMESPACE && TYPES_11.includes(name.local)) {
      return needsVersion11(node, `the type ${quote(text)}`);
    }
    const where = name.uri ? `the namespace ${quote(name.uri)}` : 'no namespace';
    const reason = `the ${space} ${quote(text)}, in ${where}, is not defined`;
    if (this.table.has(name.uri) || name.uri === XSD_NAMESPACE) {
      return new SchemaError('unresolved-reference', reason, node);
    }
    const open = this.files.openImports.get(name.uri);
    if (open) {
      const cause = `no file was found for the xs:import at ${describePosition(open)}`;
      return new SchemaError('missing-import', `${reason}: ${cause}`, node);
    }
    const hint = name.uri ? 'is an xs:import missing?' : 'is a prefix missing?';
    return new SchemaError('unresolved-reference', `${reason}; ${hint}`, node);
  }
}

function keyOf(node: XsdNode): string {
  return `${SPACES[node.tag]} ${requiredToken(node, 'name')}`;
}

/** The schema for schemas spells out the built-in types, which EXI knows by itself. */
function restatesBuiltin(node: XsdNode): boolean {
  if (node.document.targetNamespace !== XSD_NAMESPACE || SPACES[node.tag] !== 'type') return false;
  return BUILTIN_TYPES.has(requiredToken(node, 'name'));
}

/** The nearest declaration or top-level definition around a reference. */
function ownerOf(reference: XsdNode): XsdNode {
  let node = reference;
  while (node.parent && !isTopLevel(node) && node.tag !== 'element' && node.tag !== 'attribute') {
    node = node.parent;
  }
  return node;
}

function duplicate(node: XsdNode, earlier: XsdNode): SchemaError {
  const reason = `${describe(node)} is defined twice, also at ${describePosition(earlier)}`;
  return new SchemaError('duplicate-definition', reason, node);
}
