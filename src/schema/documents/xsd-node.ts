import { quote, SchemaError, type Position } from '../../common/errors.js';
import { parseBoolean } from '../../exi/datatype/boolean.js';
import { XML_NAMESPACE, type QName } from '../../exi/events.js';
import type { Documented, ValueConstraint } from '../../exi/grammar/schema-data.js';

/** One schema file, as read for one target namespace. */
export interface XsdDocument {
  readonly location: string | undefined;
  /** For a chameleon, the namespace of the document that includes it. */
  targetNamespace: string;
  /** Declares no target namespace, and takes on the includer's. */
  chameleon: boolean;
  qualifiesElements: boolean;
  qualifiesAttributes: boolean;
}

/** An element of a schema file, other than an annotation. */
export interface XsdNode extends Position {
  readonly tag: string;
  /** White space is collapsed, except in a pattern, an enumeration, `default` and `fixed`. */
  readonly attributes: ReadonlyMap<string, string>;
  /** The prefixes that this very element declares. */
  readonly prefixes: ReadonlyMap<string, string> | undefined;
  readonly children: XsdNode[];
  readonly parent: XsdNode | undefined;
  readonly document: XsdDocument;
  /** The text of its xs:documentation elements, as written. */
  documentation: string;
}

export function invalid(node: XsdNode, reason: string): SchemaError {
  return new SchemaError('invalid-schema', reason, node);
}

export function needsVersion11(node: XsdNode, construct: string): SchemaError {
  const reason = `${construct} is XSD 1.1, and EXI is defined on XSD 1.0`;
  return new SchemaError('unsupported-construct', reason, node);
}

/** Such as `xs:element "order"`. */
export function describe(node: XsdNode): string {
  const name = token(node, 'name') ?? token(node, 'ref');
  return name === undefined ? `xs:${node.tag}` : `xs:${node.tag} ${quote(name)}`;
}

export function child(node: XsdNode, ...tags: string[]): XsdNode | undefined {
  return node.children.find(({ tag }) => tags.includes(tag));
}

/** For an element that must hold one of `expected`, and can hold nothing else. */
export function onlyChild(node: XsdNode, expected: string): XsdNode {
  if (node.children.length > 0) return node.children[0];
  throw invalid(node, `${describe(node)} needs an ${expected}`);
}

export function children(node: XsdNode, tag: string): XsdNode[] {
  return node.children.filter((candidate) => candidate.tag === tag);
}

export function isTopLevel({ parent }: XsdNode): boolean {
  return parent?.tag === 'schema' || parent?.tag === 'redefine';
}

export function token(node: XsdNode, attribute: string): string | undefined {
  return node.attributes.get(attribute);
}

export function tokens(node: XsdNode, attribute: string): string[] | undefined {
  return token(node, attribute)?.split(' ').filter(Boolean);
}

export function requiredToken(node: XsdNode, attribute: string): string {
  const value = token(node, attribute);
  if (value === undefined) {
    throw invalid(node, `${describe(node)} lacks the attribute ${attribute}`);
  }
  return value;
}

export function oneOf<const T extends string>(
  node: XsdNode,
  attribute: string,
  allowed: readonly T[],
): T | undefined {
  const value = token(node, attribute);
  if (value === undefined) return undefined;
  const match = allowed.find((candidate) => candidate === value);
  if (match !== undefined) return match;
  const expected = allowed.join(', ');
  throw invalid(node, `${attribute}=${quote(value)} on ${describe(node)}: use one of ${expected}`);
}

export function flag(node: XsdNode, attribute: string): boolean | undefined {
  const value = oneOf(node, attribute, ['true', 'false', '1', '0']);
  return value === undefined ? undefined : parseBoolean(value);
}

/** It changes no bytes, so a malformed value is ignored. */
export function isAbstract(node: XsdNode): boolean {
  return parseBoolean(token(node, 'abstract') ?? '') === true;
}

/** No document is long enough to tell a larger count from the largest safe integer. */
export function toCount(text: string): number | undefined {
  return /^\+?\d+$/.test(text) ? Math.min(Number(text), Number.MAX_SAFE_INTEGER) : undefined;
}

export function count(node: XsdNode, attribute: string): number | undefined {
  const text = token(node, attribute);
  if (text === undefined) return undefined;
  const value = toCount(text);
  if (value !== undefined) return value;
  throw invalid(node, `${attribute}=${quote(text)} on ${describe(node)} is not a count`);
}

/** Without the indentation of the file, and with one empty line between paragraphs. */
export function documentationOf(node: XsdNode): Documented {
  const lines = node.documentation.split('\n').map((line) => line.trim());
  const documentation = lines
    .join('\n')
    .trim()
    .replace(/\n{3,}/g, '\n\n');
  return documentation ? { documentation } : {};
}

export function valueConstraintOf(node: XsdNode): ValueConstraint {
  const fixed = token(node, 'fixed');
  if (fixed !== undefined) return { fixed };
  return node.attributes.has('default') ? { default: token(node, 'default') } : {};
}

export function isQualified(node: XsdNode, attribute: string): boolean | undefined {
  const form = oneOf(node, attribute, ['qualified', 'unqualified']);
  return form === undefined ? undefined : form === 'qualified';
}

/** The name that the QName `text` stands for at `node`. */
export function resolveQName(node: XsdNode, text: string): QName {
  const colon = text.indexOf(':');
  const prefix = colon < 0 ? '' : text.slice(0, colon);
  let uri = prefix === 'xml' ? XML_NAMESPACE : undefined;
  for (let scope: XsdNode | undefined = node; scope && uri === undefined; scope = scope.parent) {
    uri = scope.prefixes?.get(prefix);
  }
  if (uri === undefined && prefix !== '') {
    const reason = `the prefix of ${quote(text)} is not declared`;
    throw new SchemaError('unresolved-reference', reason, node);
  }
  const { chameleon, targetNamespace } = node.document;
  return { uri: uri || (chameleon ? targetNamespace : ''), local: text.slice(colon + 1) };
}
