import { locate, quote } from '../../common/errors.js';
import { limitExceeded, type Limits } from '../../common/limits.js';
import { isInteger } from '../../exi/datatype/integer.js';
import { BUILTIN_TYPES } from '../../exi/grammar/builtin-types.js';
import type { SimpleTypeData, TypeReference } from '../../exi/grammar/schema-data.js';
import {
  child,
  children,
  documentationOf,
  invalid,
  oneOf,
  onlyChild,
  requiredToken,
  toCount,
  token,
  tokens,
  type XsdNode,
} from '../documents/xsd-node.js';
import { charactersOfPattern, restrictedSet } from '../pattern.js';
import { requireSimple, type Compilation, type TypeSource } from './compilation.js';

const BOUNDS = ['minInclusive', 'minExclusive', 'maxInclusive', 'maxExclusive'];
const COUNTS = ['minLength', 'maxLength', 'totalDigits', 'fractionDigits'] as const;

function derivationOf(node: XsdNode): XsdNode {
  return onlyChild(node, 'xs:restriction, xs:list or xs:union');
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
  const sources = sourcesOfSimpleType(compilation, node).map((each) =>
    compilation.referenceTo(each),
  );
  let type: SimpleTypeData = { kind: 'simple', base: 'anySimpleType' };
  if (derivation.tag === 'union') type = { ...type, union: true, members: sources };
  else if (derivation.tag === 'list') type.list = sources[0];
  else type = restrict(compilation, sources[0], derivation);
  if (compilation.definitions.isNamed(node)) type.name = compilation.declareName(node);
  compilation.data.types[index] = { ...type, ...documentationOf(node) };
}

/** The type that the facets in `restriction` make of `base`. */
export function restrict(
  compilation: Compilation,
  base: TypeReference,
  restriction: XsdNode,
): SimpleTypeData {
  const { limits } = compilation.budget;
  const type: SimpleTypeData = { kind: 'simple', base };
  let builtin = base;
  while (typeof builtin === 'number') builtin = compilation.data.types[builtin].base;

  if (builtinDerivesFrom(builtin, 'integer')) {
    const min = readBound(restriction, 'min', limits);
    const max = readBound(restriction, 'max', limits);
    if (min !== undefined) type.min = String(min);
    if (max !== undefined) type.max = String(max);
  } else {
    const bounds = restriction.children.filter(
      (facet) => BOUNDS.includes(facet.tag) && token(facet, 'value') !== undefined,
    );
    if (bounds.length > 0)
      type.bounds = Object.fromEntries(bounds.map((facet) => [facet.tag, valueOf(facet)]));
  }

  // These change no bytes, so one that is malformed is ignored.
  for (const name of COUNTS) {
    const facet =
      (name.endsWith('Length') && child(restriction, 'length')) || child(restriction, name);
    const value = facet && toCount(token(facet, 'value') ?? '');
    if (value !== undefined) type[name] = value;
  }

  const enumeration = children(restriction, 'enumeration');
  const meanings = enumeration.map((facet) => documentationOf(facet).documentation ?? '');
  if (enumeration.length > 0) type.enumeration = enumeration.map(valueOf);
  if (meanings.some(Boolean)) type.enumerationDocumentation = meanings;

  const whiteSpace = child(restriction, 'whiteSpace');
  const mode = whiteSpace && oneOf(whiteSpace, 'value', ['preserve', 'replace', 'collapse']);
  if (mode) type.whiteSpace = mode;

  const patterns = children(restriction, 'pattern');
  if (patterns.length > 0) type.pattern = patterns.map(valueOf);
  if (patterns.length > 0 && builtinDerivesFrom(builtin, 'string')) {
    const characters = restrictedSet(patterns.flatMap((node) => readPattern(node, limits)));
    if (characters !== undefined) type.characters = characters;
  }
  if (patterns.length > 0 && builtin === 'boolean') {
    if (patterns.every((node) => /^[01|[\]()\\d{}-]+$/.test(valueOf(node)))) type.numeric = true;
  }
  return type;
}

function builtinDerivesFrom(local: string, ancestor: string): boolean {
  if (local === ancestor || local === 'anyType') return local === ancestor;
  return builtinDerivesFrom(String(BUILTIN_TYPES.get(local)?.base ?? 'anyType'), ancestor);
}

function valueOf(facet: XsdNode): string {
  return requiredToken(facet, 'value');
}

function readPattern(facet: XsdNode, limits: Readonly<Limits>) {
  try {
    return charactersOfPattern(valueOf(facet), limits);
  } catch (error) {
    throw locate(error, facet);
  }
}

function readBound(restriction: XsdNode, side: 'min' | 'max', limits: Readonly<Limits>) {
  const [facet, second] = restriction.children.filter(
    ({ tag }) => tag === `${side}Inclusive` || tag === `${side}Exclusive`,
  );
  if (!facet) return undefined;
  if (second) throw invalid(second, `xs:${second.tag} cannot stand beside xs:${facet.tag}`);
  const text = valueOf(facet);
  if (!isInteger(text)) {
    throw invalid(facet, `xs:${facet.tag} ${quote(text)} is not an integer, as its type requires`);
  }
  if (text.length > limits.digits) {
    throw limitExceeded(limits, 'digits', `a bound of ${text.length} digits`, facet);
  }
  if (facet.tag.endsWith('Inclusive')) return BigInt(text);
  return BigInt(text) + (side === 'min' ? 1n : -1n);
}
