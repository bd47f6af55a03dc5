import { limitExceeded, type Limits } from '../../common/limits.js';
import type { SchemaData, TypeReference } from '../grammar/schema-data.js';
import { walkDependencies } from './dependency-order.js';
import { corrupt } from './shape.js';

/** Bases, list items, heads and nested groups must come to an end, within the depth limit. */
export function checkChains(data: SchemaData, limits: Readonly<Limits>): void {
  const check = <T>(name: string, list: T[], links: (item: T) => (TypeReference | undefined)[]) =>
    walkDependencies(list.keys(), {
      dependenciesOf: (index) => links(list[index]).filter((link) => typeof link === 'number'),
      visit(index, depth) {
        if (depth <= limits.depth) return;
        throw limitExceeded(limits, 'depth', `a chain of ${name}`, { path: `/${name}/${index}` });
      },
      circular: (index) => corrupt(`/${name}/${index}`, `the ${name} form a cycle`),
    });

  check('types', data.types, (type) => [type.base, type.kind === 'simple' ? type.list : undefined]);
  check('elements', data.elements, ({ head }) => [head]);
  check('groups', data.groups, ({ particles }) => particles.map(({ group }) => group));
}
