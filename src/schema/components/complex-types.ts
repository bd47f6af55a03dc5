import { BUILTIN_TYPES } from '../../exi/grammar/builtin-types.js';
import type { ComplexTypeData, ParticleData } from '../../exi/grammar/schema-data.js';
import {
  child,
  documentationOf,
  flag,
  invalid,
  isAbstract,
  needsVersion11,
  onlyChild,
  requiredToken,
  type XsdNode,
} from '../documents/xsd-node.js';
import {
  attributeGroupsOf,
  builtAttributes,
  inheritAttributes,
  readAttributes,
} from './attributes.js';
import { isSimple, type AttributeSet, type Compilation, type TypeSource } from './compilation.js';
import { isAllGroup, modelGroupOf, readParticle } from './particles.js';
import { restrict } from './simple-types.js';
import { ANY_NAMESPACE } from './wildcards.js';

// The mapping from XML to components follows XSD 1.0 part 1, section 3.4.2.

type Content = Pick<ComplexTypeData, 'value' | 'particle' | 'mixed'>;

interface Derivation {
  /** xs:extension or xs:restriction; the type itself where it restricts anyType implicitly. */
  body: XsdNode;
  base: TypeSource;
  simple: boolean;
  mixed: boolean;
}

function derivationOf({ definitions }: Compilation, node: XsdNode): Derivation {
  const mixed = flag(node, 'mixed') ?? false;
  const content = child(node, 'simpleContent', 'complexContent');
  if (!content) return { body: node, base: 'anyType', simple: false, mixed };
  const body = onlyChild(content, 'xs:extension or xs:restriction');
  return {
    body,
    base: definitions.findType(body, requiredToken(body, 'base')),
    simple: content.tag === 'simpleContent',
    mixed: flag(content, 'mixed') ?? mixed,
  };
}

function particleIn(body: XsdNode): XsdNode | undefined {
  return child(body, 'group', 'all', 'choice', 'sequence');
}

export function sourcesOfComplexType(compilation: Compilation, node: XsdNode) {
  const { body, base } = derivationOf(compilation, node);
  const particle = particleIn(body);
  const content = particle ? modelGroupOf(compilation, particle) : child(body, 'simpleType');
  return [base, content, ...attributeGroupsOf(compilation, body)];
}

export function buildComplexType(compilation: Compilation, node: XsdNode): void {
  const index = compilation.indexOf(node);
  const derivation = derivationOf(compilation, node);
  const { body, base } = derivation;
  const attributes = readAttributes(compilation, body);
  inheritAttributes(compilation, body, attributes, attributesOfBase(compilation, derivation));
  compilation.attributeSets.set(node, attributes);

  const type: ComplexTypeData = {
    kind: 'complex',
    base: compilation.referenceTo(base),
    attributes: Array.from(attributes.uses.values(), ({ data }) => data),
    ...(derivation.simple ? simpleContent : complexContent)(compilation, derivation),
    ...documentationOf(node),
  };
  if (attributes.wildcard) {
    const { wildcard, except } = compilation.declareWildcard(attributes.wildcard);
    type.attributeWildcard = wildcard;
    if (except) type.except = except;
  }
  if (isAbstract(node)) type.abstract = true;
  if (compilation.definitions.isNamed(node)) type.name = compilation.declareName(node);
  compilation.data.types[index] = type;
}

function attributesOfBase(compilation: Compilation, { base, body }: Derivation): AttributeSet {
  if (typeof base !== 'string') return builtAttributes(compilation, base, body);
  return { uses: new Map(), wildcard: base === 'anyType' ? ANY_NAMESPACE : undefined };
}

function contentOfBase(compilation: Compilation, base: TypeSource): Content {
  const reference = compilation.referenceTo(base);
  const type =
    typeof reference === 'number'
      ? compilation.data.types[reference]
      : BUILTIN_TYPES.get(reference);
  if (type?.kind !== 'complex') return { value: reference };
  const { value, particle, mixed } = type;
  return value === undefined ? elementContent(particle, mixed) : { value };
}

function elementContent(particle: ParticleData | undefined, mixed = false): Content {
  if (!particle) return {};
  return mixed ? { particle, mixed } : { particle };
}

function simpleContent(compilation: Compilation, { body, base }: Derivation): Content {
  const inherited = contentOfBase(compilation, base);
  const inline = child(body, 'simpleType');
  if (inherited.value === undefined && !(inherited.mixed && inline)) {
    throw invalid(body, 'xs:simpleContent needs a base type with simple content');
  }
  if (body.tag === 'extension') return inherited;
  if (isSimple(base)) {
    throw invalid(body, 'xs:simpleContent cannot restrict a simple type; use xs:extension');
  }
  const value = inline ? compilation.indexOf(inline) : (inherited.value ?? 'anySimpleType');
  return { value: compilation.addType(restrict(compilation, value, body)) };
}

function complexContent(compilation: Compilation, { body, base, mixed }: Derivation): Content {
  if (isSimple(base)) {
    throw invalid(body, 'xs:complexContent cannot derive from a simple type; use xs:simpleContent');
  }
  const own = explicitParticle(compilation, body);
  const inherited = body.tag === 'extension' ? contentOfBase(compilation, base) : {};
  if (!own && !mixed) return inherited;
  if (inherited.value !== undefined) {
    throw invalid(body, 'xs:extension cannot add elements or mixed text to simple content');
  }
  const parts = [inherited.particle, own].filter((part) => part !== undefined);
  if (parts.length === 1) return elementContent(parts[0], mixed);
  if (parts.some((part) => isAllGroup(compilation, part))) {
    throw needsVersion11(body, 'an xs:extension that joins an xs:all to other content');
  }
  const group = compilation.addGroup({ compositor: 'sequence', particles: parts });
  return elementContent({ min: 1, max: 1, group }, mixed);
}

function explicitParticle(compilation: Compilation, body: XsdNode): ParticleData | undefined {
  const node = particleIn(body);
  const particle = node && readParticle(compilation, node);
  if (!particle || node.tag === 'group' || node.children.length > 0) return particle;
  return node.tag === 'choice' && particle.min > 0 ? particle : undefined;
}
