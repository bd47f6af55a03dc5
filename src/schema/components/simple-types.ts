import type { SimpleTypeData } from '../../exi/grammar/schema-data.js';
import { describe, invalid, tokens, type XsdNode } from '../documents/xsd-node.js';
import { requireSimple, type Compilation, type TypeSource } from './compilation.js';
import { restrict } from './facets.js';

function derivationOf(node: XsdNode): XsdNode {
  const derivation = node.children.at(0);
  if (derivation) return derivation;
  throw invalid(node, `${describe(node)} needs an xs:restriction, xs:list or xs:union`);
}

/** The base of a restriction, the item type of a list, or the members of a union. */
export function sourcesOfSimpleType(compilation: Compilation, node: XsdNode): TypeSource[] {
  const derivation = derivationOf(node);
  const attribute = { union: 'memberTypes', list: 'itemType' }[derivation.tag] ?? 'base';
  let sources: TypeSource[];
  if (derivation.tag === 'union') {
    const names = tokens(derivation, attribute) ?? [];
    const named = names.map((name) => compilation.definitions.findType(derivation, name));
    sources = [...named, ...derivation.children];
  } else {
    const source = compilation.typeOf(derivation, attribute);
    sources = source ? [source] : [];
  }
  if (sources.length === 0) {
    throw invalid(derivation, `xs:${derivation.tag} needs ${attribute} or an xs:simpleType`);
  }
  return sources.map((source) => requireSimple(source, derivation));
}

export function buildSimpleType(compilation: Compilation, node: XsdNode): void {
  const index = compilation.indexOf(node);
  const derivation = derivationOf(node);
  const source = compilation.referenceTo(sourcesOfSimpleType(compilation, node)[0]);
  let type: SimpleTypeData = { kind: 'simple', base: 'anySimpleType' };
  if (derivation.tag === 'union') type.union = true;
  else if (derivation.tag === 'list') type.list = source;
  else type = restrict(compilation, source, derivation);
  if (compilation.definitions.isNamed(node)) type.name = compilation.declareName(node);
  compilation.data.types[index] = type;
}
