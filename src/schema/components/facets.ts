import { locate, quote } from '../../common/errors.js';
import { limitExceeded, type Limits } from '../../common/limits.js';
import type { SimpleTypeData, TypeReference } from '../../exi/grammar/schema-data.js';
import {
  child,
  children,
  invalid,
  oneOf,
  requiredToken,
  type XsdNode,
} from '../documents/xsd-node.js';
import { charactersOfPattern } from '../pattern/pattern.js';
import { restrictedSet } from '../pattern/ranges.js';
import { builtinDerivesFrom } from './builtins.js';
import type { Compilation } from './compilation.js';

/** The type that the facets in `restriction` make of `base`. Only some facets matter to EXI. */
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
  }

  const enumeration = children(restriction, 'enumeration').map(valueOf);
  if (enumeration.length > 0) type.enumeration = enumeration;

  const whiteSpace = child(restriction, 'whiteSpace');
  const mode = whiteSpace && oneOf(whiteSpace, 'value', ['preserve', 'replace', 'collapse']);
  if (mode) type.whiteSpace = mode;

  const patterns = children(restriction, 'pattern');
  if (patterns.length > 0) type.pattern = true;
  if (patterns.length > 0 && builtinDerivesFrom(builtin, 'string')) {
    const characters = restrictedSet(patterns.flatMap((node) => readPattern(node, limits)));
    if (characters !== undefined) type.characters = characters;
  }
  return type;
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
  if (!/^[+-]?\d+$/.test(text)) {
    throw invalid(facet, `xs:${facet.tag} ${quote(text)} is not an integer, as its type requires`);
  }
  if (text.length > limits.digits) {
    throw limitExceeded(limits, 'digits', `a bound of ${text.length} digits`, facet);
  }
  if (facet.tag.endsWith('Inclusive')) return BigInt(text);
  return BigInt(text) + (side === 'min' ? 1n : -1n);
}
