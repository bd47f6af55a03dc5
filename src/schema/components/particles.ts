import { quote } from '../../common/errors.js';
import type { GroupData, ParticleData } from '../../exi/grammar/schema-data.js';
import { describe, invalid, needsVersion11, token, type XsdNode } from '../documents/xsd-node.js';
import { checkReference, type Compilation } from './compilation.js';
import { readWildcard, wildcardData } from './wildcards.js';

/** The xs:sequence, xs:choice or xs:all of a top-level xs:group. */
export function bodyOf(group: XsdNode): XsdNode {
  const body = group.children.at(0);
  if (body) return body;
  throw invalid(group, `${describe(group)} needs an xs:sequence, xs:choice or xs:all`);
}

/** The model group that a particle stands for, if it is one and can occur. */
export function modelGroupOf({ definitions }: Compilation, node: XsdNode): XsdNode | undefined {
  if (node.tag === 'element' || node.tag === 'any' || readOccurs(node).max === 0) return undefined;
  return node.tag === 'group' ? bodyOf(definitions.find('group', node)) : node;
}

/** Undefined for a particle that cannot occur, which in XSD is no component at all. */
export function readParticle(compilation: Compilation, node: XsdNode): ParticleData | undefined {
  const occurs = readOccurs(node);
  if (occurs.max === 0) return undefined;
  const group = modelGroupOf(compilation, node);
  if (group) return { ...occurs, group: compilation.indexOf(group) };
  if (node.tag === 'any') {
    return { ...occurs, wildcard: wildcardData(compilation, readWildcard(node)) };
  }
  if (!node.attributes.has('ref')) return { ...occurs, element: compilation.indexOf(node) };
  checkReference(node);
  return { ...occurs, element: compilation.indexOf(compilation.definitions.find('element', node)) };
}

export function buildModelGroup(
  compilation: Compilation,
  node: XsdNode,
  compositor: GroupData['compositor'],
): void {
  const index = compilation.indexOf(node);
  const particles: ParticleData[] = [];
  for (const member of node.children) {
    const particle = readParticle(compilation, member);
    if (!particle) continue;
    if (compositor === 'all' && particle.max !== 1) {
      throw needsVersion11(member, `maxOccurs above 1 on ${describe(member)} in xs:all`);
    }
    if (isAllGroup(compilation, particle)) {
      throw invalid(member, `${describe(member)} is an xs:all, which cannot be nested`);
    }
    particles.push(particle);
  }
  compilation.data.groups[index] = { compositor, particles };
}

export function isAllGroup({ data }: Compilation, { group }: ParticleData): boolean {
  return group !== undefined && data.groups[group].compositor === 'all';
}

function readOccurs(node: XsdNode): { min: number; max: number | null } {
  const min = readCount(node, 'minOccurs');
  const max = token(node, 'maxOccurs') === 'unbounded' ? null : readCount(node, 'maxOccurs');
  if (max !== null && min > max) {
    throw invalid(node, `minOccurs ${min} exceeds maxOccurs ${max} on ${describe(node)}`);
  }
  return { min, max };
}

function readCount(node: XsdNode, attribute: string): number {
  const text = token(node, attribute) ?? '1';
  if (!/^\+?\d+$/.test(text)) {
    throw invalid(node, `${attribute}=${quote(text)} on ${describe(node)} is not a count`);
  }
  // No document is long enough to tell a larger count from this one.
  return Math.min(Number(text), Number.MAX_SAFE_INTEGER);
}
