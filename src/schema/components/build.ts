import { walkDependencies } from '../../common/collections.js';
import { SchemaError } from '../../common/errors.js';
import { limitExceeded } from '../../common/limits.js';
import type { SchemaData } from '../../exi/grammar/schema-data.js';
import type { SchemaFiles } from '../documents/collect.js';
import type { SizeBudget } from '../documents/parse.js';
import { describe, type XsdNode } from '../documents/xsd-node.js';
import { attributeData, attributeGroupsOf, readAttributes } from './attributes.js';
import { Compilation, type TypeSource } from './compilation.js';
import { buildComplexType, sourcesOfComplexType } from './complex-types.js';
import { Definitions } from './definitions.js';
import { bodyOf, buildElement, buildModelGroup, headOf, modelGroupOf } from './particles.js';
import { buildSimpleType, sourcesOfSimpleType } from './simple-types.js';

/** Builds every component once, each after those whose result it needs. */
export function buildComponents(files: SchemaFiles, budget: SizeBudget): SchemaData {
  const compilation = new Compilation(new Definitions(files, budget), budget);
  for (const { document } of files.roots) compilation.declareNamespace(document.targetNamespace);
  const { definitions, pending } = compilation;
  let used!: SchemaData;
  // A group counts only where a type uses it. The others are built afterwards, for their errors.
  function* components() {
    for (const node of definitions) {
      if (node.tag !== 'group' && node.tag !== 'attributeGroup') pending.add(node);
    }
    yield* pending;
    used = compilation.snapshot();
    for (const node of definitions) pending.add(node);
    yield* pending;
  }
  walkDependencies(components(), {
    dependenciesOf: (node) =>
      sourcesOf(compilation, node).filter((source) => typeof source === 'object'),
    visit(node, depth) {
      if (depth > budget.limits.depth) {
        const what = `the chain of definitions behind ${describeComponent(node)}`;
        throw limitExceeded(budget.limits, 'depth', what, node);
      }
      build(compilation, node);
    },
    circular(node) {
      const reason = `${describeComponent(node)} is defined in terms of itself`;
      return new SchemaError('circular-definition', reason, node);
    },
  });
  return used;
}

function describeComponent(node: XsdNode): string {
  return describe(node.parent?.tag === 'group' ? node.parent : node);
}

/** The type of an element is no source: it is only referred to, and may hold the element again. */
function sourcesOf(compilation: Compilation, node: XsdNode): (TypeSource | undefined)[] {
  switch (node.tag) {
    case 'simpleType':
      return sourcesOfSimpleType(compilation, node);
    case 'complexType':
      return sourcesOfComplexType(compilation, node);
    case 'element':
      return [headOf(compilation, node)];
    case 'attributeGroup':
      return attributeGroupsOf(compilation, node);
    case 'sequence':
    case 'choice':
      return node.children.map((particle) => modelGroupOf(compilation, particle));
    default:
      return [];
  }
}

function build(compilation: Compilation, node: XsdNode): void {
  switch (node.tag) {
    case 'simpleType':
      return buildSimpleType(compilation, node);
    case 'complexType':
      return buildComplexType(compilation, node);
    case 'element':
      return buildElement(compilation, node);
    case 'sequence':
    case 'choice':
    case 'all':
      return buildModelGroup(compilation, node, node.tag);
    case 'group':
      compilation.pending.add(bodyOf(node));
      return;
    case 'attribute':
      compilation.data.attributes.push(attributeData(compilation, node));
      return;
    case 'attributeGroup':
      compilation.attributeSets.set(node, readAttributes(compilation, node));
  }
}
