/** What the tests of the C codec share: options, and codecs for features.xsd and random schemas. */
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { loadSchema } from '../../src/node.js';
import { randomSchema } from '../../test/objects/random.js';
import { HERE, Project } from './build.js';

export const FEATURES = loadSchema(join(HERE, 'features.xsd'));

export const OPTIONS = [
  {},
  { strict: true },
  { strict: true, alignment: 'byte-aligned', valuePartitionCapacity: 2 },
  { emptyValues: 'characters', valueMaxLength: 3, includeOptions: true },
  { alignment: 'byte-aligned', includeCookie: true },
  { valuePartitionCapacity: 0 },
  { valuePartitionCapacity: 1 },
];

export function newProject(): Project {
  const project = new Project();
  onTestFinished(() => project.remove());
  return project;
}

/** A random schema under one of the options, with instances whose XML is no longer than `size`. */
export function randomCase(seed: number, count: number, size: number) {
  const { schema, instance } = randomSchema(seed);
  const objects = Array.from({ length: 4 * count }, instance)
    .filter(({ xml }) => xml.length <= size)
    .slice(0, count)
    .map(({ object }) => object);
  return { name: `seed${seed}`, options: { ...OPTIONS[seed % OPTIONS.length], schema }, objects };
}

/** `depth` branches within one another, each reached through xsi:type. */
export function tree(depth: number, innermost = {}) {
  let branch = innermost;
  for (let level = 1; level < depth; level++) branch = { next: { $type: 'Branch', ...branch } };
  return { tree: branch };
}
