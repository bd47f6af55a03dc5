import type { ElementData, GroupData, ParticleData } from '../../exi/grammar/schema-data.js';
import {
  count,
  describe,
  documentationOf,
  flag,
  invalid,
  isAbstract,
  isTopLevel,
  needsVersion11,
  onlyChild,
  token,
  tokens,
  valueConstraintOf,
  type XsdNode,
} from '../documents/xsd-node.js';
import type { Compilation } from './compilation.js';
import { readWildcard } from './wildcards.js';

export function headOf({ definitions }: Compilation, element: XsdNode): XsdNode | undefined {
  const heads = tokens(element, 'substitutionGroup');
  if (!heads?.length) return undefined;
  if (heads.length > 1) throw needsVersion11(element, 'a substitutionGroup with several heads');
  return definitions.find('element', element, heads[0]);
}

export function buildElement(compilation: Compilation, node: XsdNode): void {
  const { elements } = compilation.data;
  const index = compilation.indexOf(node);
  const element: ElementData = {
    name: compilation.declareName(node),
    type: 'anyType',
    ...valueConstraintOf(node),
    ...documentationOf(node),
  };
  if (isTopLevel(node)) element.global = true;
  if (flag(node, 'nillable')) element.nillable = true;
  if (isAbstract(node)) element.abstract = true;
  const head = headOf(compilation, node);
  if (head) {
    element.head = compilation.indexOf(head);
    element.type = elements[element.head].type;
  }
  const type = compilation.typeOf(node, 'type');
  if (type) element.type = compilation.referenceTo(type);
  elements[index] = element;
}

/** The xs:sequence, xs:choice or xs:all of a top-level xs:group. */
export function bodyOf(group: XsdNode): XsdNode {
  return onlyChild(group, 'xs:sequence, xs:choice or xs:all');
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
    return { ...occurs, ...compilation.declareWildcard(readWildcard(node)) };
  }
  const declaration = compilation.declarationOf(node);
  const element = compilation.indexOf(declaration);
  return { ...occurs, element, ...(declaration !== node && documentationOf(node)) };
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
  const min = count(node, 'minOccurs') ?? 1;
  const max = token(node, 'maxOccurs') === 'unbounded' ? null : (count(node, 'maxOccurs') ?? 1);
  if (max !== null && min > max) {
    throw invalid(node, `minOccurs ${min} exceeds maxOccurs ${max} on ${describe(node)}`);
  }
  return { min, max };
}
