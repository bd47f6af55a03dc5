/** Holds the C codec to the general coder, on random schemas and on every machine. */
import { describe, expect, it, onTestFinished } from 'vitest';
import { randomSchema } from '../test/objects/random.js';
import { Project } from './c-codec/build.js';

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 0);
const SCALE = Number(process.env.SCALE ?? 1);
const OPTIONS = [
  {},
  { strict: true },
  { strict: true, alignment: 'byte-aligned', valuePartitionCapacity: 2 },
  { emptyValues: 'characters', valueMaxLength: 3, includeOptions: true },
  { alignment: 'byte-aligned', includeCookie: true },
  { valuePartitionCapacity: 0 },
  { valuePartitionCapacity: 1 },
];

function newProject() {
  const project = new Project();
  onTestFinished(() => project.remove());
  return project;
}

function addRandom(project, seed, instances, maxLength = Infinity) {
  const { schema, instance } = randomSchema(seed);
  const vectors = Array.from({ length: 4 * instances }, instance)
    .filter(({ xml }) => xml.length <= maxLength)
    .slice(0, instances)
    .map(({ object }) => object);
  if (vectors.length === 0) return 0;
  const options = { ...OPTIONS[seed % OPTIONS.length], schema };
  project.add(`seed${seed}`, options, { vectors });
  return vectors.length;
}

function faultsOf(results) {
  return results.filter(({ fault }) => fault !== '');
}

describe('random schemas give the bytes of encodeObject, and read them back', () => {
  let next = FIRST_SEED;
  it.each([
    ['sanitizers', 56, 6, 6000],
    ['Cortex-M4', 21, 4, 3000],
    ['big-endian ARM', 7, 4, 3000],
    ['AVR', 7, 3, 700],
    ['AVR', 7, 3, 700],
  ])('%s', { repeats: SCALE - 1 }, (machine, schemas, instances, maxLength) => {
    const project = newProject();
    let count = 0;
    for (const last = next + schemas; next < last; next++) {
      count += addRandom(project, next, instances, maxLength);
    }
    const results = project.check(machine);
    expect(faultsOf(results)).toEqual([]);
    expect(results).toHaveLength(count);
    expect(count).toBeGreaterThan(schemas);
  });
});
